"""The plug is pulled ten times, each at a random moment within one stage of an update."""

import os
import random
import time

import pytest

from tests.images.booted.kiosk import updates_file
from tests.images.booted.machine import until
from tests.images.booted.quick_start import hurry

SEED = int(os.environ.get("SEED", "6"))
STAGES = [
    ("download", 0),
    ("switch", 8),
    ("download", 0),
    ("install", 4),
    ("start", 40),
    ("download", 0),
    ("switch", 8),
    ("install", 4),
    ("proving", 30),
    ("kept", 1),
]
"""Each cut comes up to so many seconds after its stage begins, or at any byte of a download."""


def switch_on(kiosk):
    """It is left on the version that it wakes up with, until that has been checked."""
    kiosk.switch_on()
    status = kiosk.wait_for_status(format=1)
    kiosk.wait_until_working(status["good"])
    return status


@pytest.fixture(scope="module")
def kiosk(flashed):
    hurry(flashed)
    flashed.save("updates.toml", updates_file("24h"))
    switch_on(flashed)
    flashed.write_in_the_register()
    return flashed


def begin_update(kiosk):
    writing = "import sys; open('/run/updates.toml', 'wb').write(bytes.fromhex(sys.argv[1]))"
    kiosk.python(writing, updates_file("10s").hex())
    kiosk.sh("mount --bind /run/updates.toml /boot/firmware/lineclear/updates.toml")
    kiosk.sh("systemctl restart lineclear-keeper")
    kiosk.look_now()


def wait_for(stage, kiosk, site, version, size, chance):
    def ledger_has(name):
        return f'"{name}":"{version}"' in kiosk.sh("cat /var/lib/lineclear-keeper/ledger.json")

    if stage in ("download", "install"):
        wanted = size * (chance.uniform(0.05, 0.9) if stage == "download" else 1)
        until(lambda: site.server.sent >= wanted, 900, "the download", 0.1)
    elif stage in ("switch", "kept"):
        until(lambda: ledger_has("good" if stage == "kept" else "trying"), 1500, stage, 1)
    else:
        kiosk.wait_for_status(version=version)
        if stage == "proving":
            kiosk.wait_until_ready()


@pytest.mark.parametrize("cut", range(len(STAGES)))
def test_after_a_power_cut_the_kiosk_works_and_its_register_is_whole(kiosk, site, cut):
    (stage, within_s), chance = STAGES[cut], random.Random(f"{SEED} {cut}")
    good, version, records = kiosk.status()["good"], f"90.{cut}", kiosk.records()
    size = site.publish(version).stat().st_size
    if stage == "download":
        kiosk.let_the_robot_work()
    begin_update(kiosk)
    wait_for(stage, kiosk, site, version, size, chance)
    time.sleep(after_s := chance.uniform(0, within_s))
    kiosk.cut_power()
    print(f"SEED={SEED}: cut {after_s:.1f} s into {stage}, with {site.server.sent} bytes sent.")
    site.clear()

    status = switch_on(kiosk)
    print(f"It woke with {status['good']}, and {len(records['register'])} entries to keep.")
    kiosk.check_records_are_whole(records)
    assert status["good"] in {"proving": (good, version), "kept": [version]}.get(stage, [good])
    assert status["refused"] == []
    assert ".#" not in kiosk.sh("ls -A /var/lib/lineclear-keeper/images")
    if stage in ("switch", "start"):
        assert status["attempt"]["outcome"] == "interrupted"
