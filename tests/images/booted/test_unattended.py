"""Nobody comes for a day and a night: the show plays, the screen goes dark, and releases arrive."""

from pathlib import Path

import pytest

from images.wheel import own_version
from tests.images.booted.kiosk import needs_screen, updates_file
from tests.images.booted.machine import run, until
from tests.images.booted.quick_start import hurry

pytestmark = needs_screen

SETTINGS = """language = "hi"
[exhibit]
ask-after = "20s"
answer-within = "1s"
open = "09:00-17:00"
"""
DATA = "/var/lib/lineclear"
LIT, UNLIT = "0", "4"


@pytest.fixture(scope="module")
def kiosk(flashed):
    hurry(flashed)
    flashed.restart_at_once("screen")
    flashed.save("updates.toml", updates_file("60s"))
    flashed.save("settings.toml", SETTINGS.encode())
    run("iasl", "-p", panel := flashed.folder / "panel", Path(__file__).with_name("backlight.asl"))
    flashed.more_words.append("acpi_backlight=video")
    flashed.switch_on("-acpitable", f"file={panel}.aml")
    flashed.sh("date --set 'tomorrow 10:00'; modprobe video")
    flashed.wait_until_working(own_version())
    return flashed


def backlight(kiosk):
    return kiosk.first_line("/sys/class/backlight/acpi_video0/bl_power")


def wait_for_phase(kiosk, phase):
    until(lambda: kiosk.ask(about="visit").get("phase") == phase, 600, phase, 8)


def is_black(kiosk):
    return kiosk.picture().convert("L").getextrema()[1] < 8


def check_the_watchdog_is_fed_and_nothing_restarts(kiosk):
    asking = "systemctl show --value --property=WatchdogTimestampMonotonic lineclear-screen"
    runs, fed_at = kiosk.runs(), kiosk.sh(asking)
    until(lambda: kiosk.sh(asking) != fed_at, 300, "the screen's next beat", 5)
    assert kiosk.sh("systemctl show --value --property=StatusText lineclear-screen") == ""
    assert kiosk.runs() == runs


def test_the_show_plays_in_hindi(kiosk):
    wait_for_phase(kiosk, "show")
    check_the_watchdog_is_fed_and_nothing_restarts(kiosk)
    first = kiosk.screenshot("show-in-hindi")
    until(lambda: kiosk.picture() != first, 120, "the show to move")
    sentences = [it for it in kiosk.seen()[0] if " " in it]
    assert any("\N{DEVANAGARI DANDA}" in it for it in sentences), sentences
    assert backlight(kiosk) == LIT


def test_the_show_does_not_put_an_update_off_and_nor_does_the_dark_fail_it(kiosk, site):
    site.publish("90.1")
    kiosk.look_now()
    kiosk.wait_for_status(version="90.1")
    kiosk.sh("date --set 22:00")
    until(lambda: backlight(kiosk) == UNLIT, 900, "closing time", 0.5)
    assert kiosk.status()["doing"] == "trying"
    assert kiosk.wait_for_status(tried="90.1", doing="")["attempt"]["outcome"] == "kept"


def test_a_dark_screen_feeds_its_watchdog(kiosk):
    until(lambda: is_black(kiosk), 300, "the screen to go black")
    check_the_watchdog_is_fed_and_nothing_restarts(kiosk)
    assert is_black(kiosk)
    assert backlight(kiosk) == UNLIT


def test_a_blank_release_is_found_out_even_at_night(kiosk, site):
    good = kiosk.status()["good"]
    site.publish("90.2", "blank")
    kiosk.look_now()
    attempt = kiosk.wait_for_status(tried="90.2", doing="")["attempt"]
    assert (attempt["outcome"], attempt["part"]) == ("blank", "screen")
    kiosk.wait_until_ready()
    assert kiosk.status()["version"] == good


def test_a_touch_lights_it_again(kiosk):
    until(lambda: backlight(kiosk) == UNLIT and is_black(kiosk), 300, "the dark")
    kiosk.touch(400, 240)
    until(lambda: backlight(kiosk) == LIT, 120, "the backlight", 0.5)
    until(kiosk.has_picture, 120, "the picture", 0.5)


def test_damaged_records_are_restored_from_the_backup_inside_the_unit(kiosk):
    kiosk.sh("systemctl stop lineclear-screen")
    kiosk.write_in_the_register()
    kiosk.sh("systemctl stop lineclear-station")
    before = kiosk.records()
    kiosk.sh(f"cd {DATA}; rm -f *-wal *-shm; head -c 9999 /dev/urandom 1<> lineclear.sqlite3")
    kiosk.sh("systemctl start lineclear-station")
    kiosk.check_records_are_whole(before)
    assert kiosk.sh(f"stat -c %U {DATA}/damaged-*.sqlite3 {DATA}/backup") == "lineclear\nlineclear"
