"""Finds the display."""

from pathlib import Path


def connected_card(drm: Path = Path("/sys/class/drm")) -> int | None:
    """The graphics card with a display plugged in. Card numbers change from boot to boot."""
    for status in sorted(drm.glob("card*-*/status")):
        if status.read_text().strip() == "connected":
            return int(status.parent.name.removeprefix("card").partition("-")[0])
    return None
