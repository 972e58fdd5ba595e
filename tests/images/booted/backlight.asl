// Gives QEMU's PC a display panel, so that Linux makes a real device in /sys/class/backlight.
DefinitionBlock ("", "SSDT", 2, "LINECL", "PANEL", 1) {
    External (\_SB.PCI0.S00, DeviceObj)
    Scope (\_SB.PCI0.S00) {
        Method (_DOS, 1) {}
        Name (_DOD, Package () { 0x80010400 })
        Device (LCD0) {
            Name (_ADR, 0x0400)
            Name (LEVL, 100)
            Name (_BCL, Package () { 100, 100, 0, 50, 100 })
            Method (_BCM, 1) { LEVL = Arg0 }
            Method (_BQC) { Return (LEVL) }
        }
    }
}
