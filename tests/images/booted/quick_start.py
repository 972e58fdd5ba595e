"""A shorter way to the same root, for the tests that boot or update again and again.

The card's own initramfs looks for every device, which is slow under emulation. The tests of the
first boot and of the Pi's card do use it.
"""

import lzma
import shutil

from images import system
from tests.images.booted.machine import run

_MODULES = ("virtio_blk", "crc32c_generic", "crc16", "mbcache", "jbd2", "ext4")
_INIT = f"""#!/bin/sh
for module in {" ".join(_MODULES)}; do /bin/insmod /$module.ko; done
/bin/mount -t devtmpfs dev /dev
/bin/mount -t ext4 -o ro /dev/vda2 /root
/bin/mount -t devtmpfs dev /root/dev
/bin/mount -t proc proc /root/proc
/bin/mount -t sysfs sys /root/sys
/bin/mount -t tmpfs -o mode=755 run /root/run
exec /bin/run-init /root /usr/lib/lineclear/init
"""
_FEWER_DEVICES = """[Service]
ExecStart=
ExecStart=udevadm trigger -c add -s block -s virtio* -s input -s net -s pci
"""


def hurry(machine):
    root, early = system.with_kernel("amd64"), machine.folder / "early"
    shutil.copytree(root / "usr/lib/klibc/bin", early / "bin")
    for folder in ("dev", "root", "usr/lib"):
        (early / folder).mkdir(parents=True)
    (early / "lib").symlink_to("usr/lib")
    shutil.copy(next(root.glob("usr/lib/klibc-*.so")), early / "usr/lib")
    for name in _MODULES:
        module = next(root.glob(f"usr/lib/modules/*/kernel/**/{name}.ko.xz"))
        (early / f"{name}.ko").write_bytes(lzma.decompress(module.read_bytes()))
    (early / "init").write_text(_INIT)
    (early / "init").chmod(0o755)
    packed = run("sh", "-c", "find . | cpio --create --format=newc", cwd=early)
    (machine.folder / "initrd.img").write_bytes(packed)
    machine.credentials["unit-dropin.systemd-udev-trigger.service"] = _FEWER_DEVICES
    machine.more_words.append("module_blacklist=cfg80211")
    # There is neither a name server nor a time server to be reached.
    machine.more_words += [f"systemd.mask=systemd-{it}.service" for it in ("resolved", "timesyncd")]
