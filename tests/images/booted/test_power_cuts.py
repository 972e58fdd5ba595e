"""The plug is pulled ten times, each at a random moment of another tenth of an update."""

import os
import random
import time

from tests.images.booted.kiosk import updates_file
from tests.images.booted.quick_start import hurry

SEED, CUTS = int(os.environ.get("SEED", "6")), 10


def switch_on(kiosk):
    """It is left on the version that it wakes up with, until that has been checked."""
    kiosk.save("updates.toml", updates_file("24h"))
    kiosk.switch_on()
    status = kiosk.wait_for_status(format=1)
    kiosk.wait_until_working(status["good"])
    return status


def begin_update(kiosk, site, version):
    site.clear()
    site.publish(version)
    kiosk.python(
        "import sys; open('/run/updates.toml', 'wb').write(bytes.fromhex(sys.argv[1]))",
        updates_file("10s").hex(),
    )
    kiosk.sh("mount --bind /run/updates.toml /boot/firmware/lineclear/updates.toml")
    kiosk.let_the_robot_work()
    kiosk.sh("systemctl restart lineclear-keeper; lineclear update")


def test_after_each_power_cut_the_kiosk_works_and_its_register_is_whole(flashed, site):
    kiosk, chance, caught = flashed, random.Random(SEED), []
    hurry(kiosk)
    switch_on(kiosk)
    kiosk.write_in_the_register()
    begin_update(kiosk, site, "90.0")
    began = time.monotonic()
    kiosk.wait_for_status(good="90.0")
    whole_s, records = time.monotonic() - began, kiosk.records()
    kiosk.sh("umount /boot/firmware/lineclear/updates.toml")
    print(f"SEED={SEED}. A whole update takes {whole_s:.0f} s.")

    for cut in range(CUTS):
        good, version = kiosk.status()["good"], f"90.{cut + 1}"
        begin_update(kiosk, site, version)
        time.sleep(after_s := (cut + chance.random()) / CUTS * whole_s)
        caught.append(kiosk.status()["doing"])
        kiosk.cut_power()
        status = switch_on(kiosk)
        print(f"Cut after {after_s:.0f} s, while {caught[-1] or 'idle'}: {status['good']} runs.")
        records = kiosk.check_records_are_whole(records)
        assert status["good"] in (good, version)
        assert status["refused"] == []
        assert ".#" not in kiosk.sh("ls -A /var/lib/lineclear-keeper/images")
    assert {"fetching", "trying"} <= set(caught)

    begin_update(kiosk, site, "91.0")
    kiosk.wait_for_status(good="91.0")
    kiosk.wait_until_working("91.0")
    kiosk.check_records_are_whole(records)
