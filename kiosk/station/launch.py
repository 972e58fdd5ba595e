"""Runs the station in this process, and keeps a screen going beside it in another."""

import gc
import os
import signal
import subprocess
import sys
import time
from dataclasses import asdict
from pathlib import Path

import msgspec
import structlog

from kiosk.errors import LineClearError
from kiosk.settings import Settings
from kiosk.station.protocol import NO_DISPLAY, Brief
from kiosk.station.station import Options, Station, claim
from kiosk.station.stopper import Stopper

NO_DISPLAY_CURE = (
    "There is no display to draw on. Run it from a desktop or the Pi's own console, or set "
    "DISPLAY. To run without a screen, add --no-screen."
)
_LONGEST_BACKOFF_S, _HEALTHY_S = 30, 20

log = structlog.get_logger()


def video_driver() -> str:
    """The SDL driver to use. It is always named, since SDL would otherwise draw off screen."""
    if chosen := os.environ.get("SDL_VIDEODRIVER"):
        return chosen
    if os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        return "x11" if os.environ.get("DISPLAY") else "wayland"
    if connected_card() is None:
        raise LineClearError(NO_DISPLAY_CURE)
    return "kmsdrm"


def connected_card(drm: Path = Path("/sys/class/drm")) -> int | None:
    """The graphics card with a display plugged in. Card numbers change from boot to boot."""
    for status in sorted(drm.glob("card*-*/status")):
        if status.read_text().strip() == "connected":
            return int(status.parent.name.removeprefix("card").partition("-")[0])
    return None


class ScreenProcess:
    """The screen, started again whenever it dies. If its window is closed, the kiosk stops."""

    def __init__(self, settings: Settings, folder: Path) -> None:
        self._environment = os.environ | {"SDL_VIDEODRIVER": video_driver()}
        if (card := connected_card()) is not None:
            self._environment.setdefault("SDL_KMSDRM_DEVICE_INDEX", str(card))
        place, display = str(folder.absolute()), asdict(settings.display)
        encoded = msgspec.json.encode(
            Brief(place, settings.language, os.getpid(), **display, usb_folder=settings.usb_folder)
        ).decode()
        self._command = [sys.executable, "-P", "-m", "kiosk.screen", encoded]
        self._process: subprocess.Popen[bytes] | None = None
        self._starts_at = self._backoff_s = 0.0

    def tend(self) -> bool:
        """Start it if that is due, and say whether to go on."""
        now = time.monotonic()
        if self._process is None:
            if now >= self._starts_at:
                self._process = subprocess.Popen(self._command, env=self._environment)
                self._starts_at = now
                log.info("screen started", pid=self._process.pid)
        elif (status := self._process.poll()) is not None:
            if status == NO_DISPLAY and not self._backoff_s:
                raise LineClearError(NO_DISPLAY_CURE)
            if status == 0:
                return False
            healthy = now - self._starts_at > _HEALTHY_S
            self._backoff_s = 0.1 if healthy else min(self._backoff_s * 2 + 0.1, _LONGEST_BACKOFF_S)
            self._process, self._starts_at = None, now + self._backoff_s
            log.warning("screen died", status=status)
        return True

    def stop(self) -> None:
        """End it, even if it is frozen."""
        if self._process:
            self._process.kill()
            self._process.wait()


def tune_for_latency() -> None:
    """Keep a pin's callback from waiting on the station's own thread, or on the collector."""
    sys.setswitchinterval(0.0001)
    gc.freeze()


def run(settings: Settings, options: Options, stopper: Stopper) -> None:
    """Run until asked to stop."""
    screen = ScreenProcess(settings, options.folder) if options.has_screen else None
    with claim(options.folder):
        try:
            if screen:
                screen.tend()
            with Station(settings, options) as station:
                stopper.wake = station.server.wake
                signal.signal(signal.SIGCHLD, lambda *_: station.server.wake())
                tune_for_latency()
                while not stopper.asked and (screen is None or screen.tend()):
                    station.turn()
        finally:
            if screen:
                screen.stop()
    log.info("station stopped")


def run_screen(settings: Settings, folder: Path, stopper: Stopper) -> None:
    """Run only a screen, for a station that is started some other way."""
    screen = ScreenProcess(settings, folder)
    try:
        while not stopper.asked and screen.tend():
            time.sleep(0.2)
    finally:
        screen.stop()
