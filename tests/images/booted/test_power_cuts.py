"""The plug is pulled ten times, each at a random moment within one stage of an update."""

import os
import random
import time

import pytest

from tests.images.booted.kiosk import SETTINGS, updates_file
from tests.images.booted.machine import until
from tests.images.booted.quick_start import hurry

SEED = int(os.environ.get("SEED", "6"))
SCREENS_REPORT = "/run/lineclear/screen.json"
STAGES = [
    ("download", 4),
    ("switch", 8),
    ("download", 4),
    ("install", 4),
    ("start", 40),
    ("download", 4),
    ("switch", 8),
    ("install", 4),
    ("proving", 30),
    ("kept", 1),
]
"""Each cut comes up to so many seconds into its stage, or after a random byte of a download."""


def switch_on(kiosk):
    """It is kept in use, so that it stays on the version that it wakes up with."""
    kiosk.switch_on()
    kiosk.sh(f"mkdir -p /run/lineclear; echo '{{\"used_at\": 1e9}}' > {SCREENS_REPORT}")
    status = kiosk.wait_for_status(format=1)
    kiosk.wait_until_working(status["good"])
    return status


@pytest.fixture(scope="module")
def kiosk(flashed):
    hurry(flashed)
    flashed.save("updates.toml", updates_file("10s"))
    flashed.save("settings.toml", SETTINGS)
    switch_on(flashed)
    flashed.write_in_the_register()
    return flashed


def wait_for(stage, kiosk, site, version, size, chance):
    def ledger_has(name):
        return f'"{name}":"{version}"' in kiosk.first_line("/var/lib/lineclear-keeper/ledger.json")

    if stage in ("download", "install"):
        wanted = size * (chance.uniform(0.05, 0.7) if stage == "download" else 1)
        until(lambda: site.server.sent >= wanted, 900, "the download", 0.1)
    elif stage in ("switch", "kept"):
        until(lambda: ledger_has("good" if stage == "kept" else "trying"), 1500, stage, 0.5)
    else:
        kiosk.wait_for_status(version=version)
        if stage == "proving":
            kiosk.wait_until_ready()


@pytest.mark.parametrize("cut", range(len(STAGES)))
def test_after_a_power_cut_the_kiosk_works_and_its_register_is_whole(kiosk, site, cut):
    (stage, within_s), chance = STAGES[cut], random.Random(f"{SEED} {cut}")
    good, version, records = kiosk.status()["good"], f"90.{cut}", kiosk.records()
    # The last download's thread may have counted a few more bytes as it died.
    site.clear()
    size = site.publish(version).stat().st_size
    kiosk.look_now()
    until(lambda: site.server.sent, 600, "the download to begin", 0.1)
    kiosk.sh(f"rm {SCREENS_REPORT}")
    wait_for(stage, kiosk, site, version, size, chance)
    if stage == "download":
        kiosk.let_the_robot_work()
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
