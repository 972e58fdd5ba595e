"""The Pi's own card. QEMU does not run the Pi's firmware, so its files are checked by reading."""

import json
import re
import struct

import pytest

from images.__main__ import OUT, card_image
from images.card import MIB
from images.debian import mirrors
from images.wheel import own_version
from kiosk.fleet.releases import Release
from tests.images.booted.kiosk import SETTINGS
from tests.images.booted.machine import boot_partition, run

ARCHITECTURE = "arm64"
RELEASE = Release(own_version(), ARCHITECTURE)
CARD = card_image(RELEASE)

_LGPIO = """
import gpiozero.pins.lgpio, lgpio
chip = lgpio.gpiochip_open(0)
lgpio.gpio_claim_output(chip, 6)
print([(lgpio.gpio_write(chip, 6, it), lgpio.gpio_read(chip, 6))[1] for it in (1, 0)])
"""


@pytest.fixture(scope="module")
def boot(tmp_path_factory):
    run("mcopy", "-s", "-i", boot_partition(CARD), "::*", folder := tmp_path_factory.mktemp("boot"))
    return folder


def test_the_boot_partition_has_what_the_firmware_needs(boot):
    table = json.loads(run("sfdisk", "--json", CARD))["partitiontable"]
    assert (table["label"], table["partitions"][0]["type"]) == ("dos", "c")
    described = run("minfo", "-i", boot_partition(CARD), "::").decode()
    assert 'disk type="FAT32   "' in described
    assert int(re.search(r"big size: (\d+)", described)[1]) <= table["partitions"][0]["size"]
    assert (boot / "start4.elf").read_bytes()[:4] == b"\x7fELF"
    assert (boot / "fixup4.dat").stat().st_size > 1000

    lines = [it for it in (boot / "config.txt").read_text().splitlines() if it[:1] not in "#"]
    assert max(map(len, lines)) <= 98
    config = dict(re.split("[= ]", it, maxsplit=1) for it in lines)
    assert (config["arm_64bit"], config["upstream_kernel"]) == ("1", "1")
    slot = boot / config["os_prefix"]
    assert (slot / config["kernel"]).read_bytes()[56:60] == b"ARM\x64"
    assert (slot / config["initramfs"].split()[0]).stat().st_size > MIB
    tree = (slot / "bcm2711-rpi-4-b.dtb").read_bytes()
    assert struct.unpack(">II", tree[:8]) == (0xD00DFEED, len(tree))
    assert b"raspberrypi,4-model-b\0" in tree
    (command_line,) = (slot / "cmdline.txt").read_text().splitlines()
    assert f"root=PARTUUID={table['id'][2:]}-02 " in command_line
    used = sum(it.stat().st_size for it in boot.rglob("*"))
    assert 2 * used < table["partitions"][0]["size"] * 512


def test_nothing_of_the_building_computer_and_no_private_key_is_in_the_images(tmp_path):
    run("unsquashfs", "-d", tmp_path / "application", OUT / RELEASE.name)
    table = json.loads(run("sfdisk", "--json", CARD))["partitiontable"]["partitions"]
    for name, partition in (("system", table[1]), ("data", table[3])):
        (tmp_path / name).mkdir()
        place = f"{CARD}?offset={partition['start'] * 512}"
        run("debugfs", "-R", f"rdump / {tmp_path / name}", place)
    assert (tmp_path / "system/etc/fstab").exists()
    assert (tmp_path / "data/lib/dpkg/status").exists()
    private = re.compile(rb"(?m)^-----BEGIN [A-Z ]*PRIVATE KEY")
    ours = [str(OUT.parent).encode(), *(f"{it} trixie".encode() for it in mirrors())]
    for path in tmp_path.rglob("*"):
        if path.is_file() and not path.is_symlink() and path.stat().st_size < 5 * MIB:
            content = path.read_bytes()
            assert not any(it in content for it in ours), path
            assert b"\0" in content or not private.search(content), path
    assert not list(tmp_path.glob("*/etc/apt/*")) + list(tmp_path.glob("*/etc/pip.conf"))
    run("rm", "-r", tmp_path)


@pytest.fixture(scope="module")
def kiosk(flashed):
    flashed.save("settings.toml", SETTINGS)
    flashed.switch_on()
    flashed.wait_until_working(RELEASE.version)
    return flashed


def test_its_own_root_and_application_boot_to_a_healthy_station(kiosk):
    assert kiosk.sh("uname -m") == "aarch64"
    runs = kiosk.runs()
    kiosk.screenshot("pi-card")
    kiosk.ask({"do": "open", "kind": "neale-ball", "people": ["X"]})
    steps = ("X insert sm-key", "X press plunger", "X release plunger")
    kiosk.ask(*({"do": "act", "step": it} for it in steps))
    assert kiosk.ask()["Y"]["strokes"] == "1"
    assert kiosk.status()["faults"] == []
    assert kiosk.sh("systemctl --failed --no-legend") == ""
    assert kiosk.runs() == runs


def test_lgpio_drives_a_pin_with_the_stations_own_rights(kiosk):
    """The virt machine has a GPIO chip, though not the Pi's."""
    pid = kiosk.sh("systemctl show --value -p MainPID lineclear-station")
    user = "--setuid $(id -u lineclear) --setgid $(getent group gpio | cut -d: -f3)"
    printed = kiosk.sh(
        "echo $$ > /sys/fs/cgroup/system.slice/lineclear-station.service/cgroup.procs; "
        f"nsenter --target {pid} --mount --root --wdns=/tmp {user} python3 -c '{_LGPIO}'"
    )
    assert printed == "[1, 0]"


def test_the_drivers_for_the_pis_card_display_and_wifi_are_there(kiosk):
    early = kiosk.sh("cat /lib/modules/*/modules.builtin")
    early += kiosk.sh("lsinitramfs /boot/firmware/a/initrd.img")
    for module in ("sdhci-iproc", "mmc_block", "gpio-regulator", "fixed", "ext4"):
        assert f"/{module}.ko" in early
    kiosk.sh("modinfo -n vc4 v3d bcm2835_wdt genet brcmfmac hid-multitouch xhci-pci exfat")
    kiosk.sh("cd /lib/firmware/brcm; ls -L brcmfmac43455-sdio.bin *43455*,4-model-b.txt")
    pid = kiosk.sh("systemctl show --value -p MainPID lineclear-station")
    kiosk.sh(f"cd /proc/{pid}/root/usr/lib/*/dri; ls vc4_dri.so v3d_dri.so")
