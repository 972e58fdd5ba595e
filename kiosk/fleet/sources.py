"""Where to look for a release next: on a stick that has just been put in, or on the web."""

import contextlib
from pathlib import Path

from kiosk.fleet.updates_file import Updates

FIRST_LOOK_S, RETRY_S, LONGEST_BACKOFF_S = 60, 300, 24 * 3600


class Sources:
    """A stick is read once each time that it is put in."""

    def __init__(self, updates: Updates, sticks: Path, now: float) -> None:
        self._updates, self._sticks = updates, sticks
        self._due_at, self._failures = now + FIRST_LOOK_S, 0
        self._read = set[Path]()
        self._on_the_web = self._hurried = False

    def hurry(self) -> None:
        """Look everywhere again: now, or as soon as a look that has begun is over."""
        self._hurried = True
        self._read.clear()

    def due(self, now: float) -> str | None:
        """The address of the channel's folder, if there is one to look in now."""
        updates, folders = self._updates, set[Path]()
        for depth in ("*", "*/*"):
            # A stick can be pulled out at any moment.
            with contextlib.suppress(OSError):
                found = self._sticks.glob(f"{depth}/{updates.channel}/SHA256SUMS")
                folders |= {it.parent for it in found}
        self._read &= folders
        self._on_the_web = folders == self._read
        if not self._on_the_web:
            self._read.add(folder := min(folders - self._read))
            return folder.as_uri()
        due = updates.source and (self._hurried or now >= self._due_at)
        self._hurried = False
        return f"{updates.source}/{updates.channel}" if due else None

    def looked(self, outcome: str, now: float) -> None:
        """Set the next look. A download that keeps failing must not use up a metered line."""
        if not self._on_the_web:
            return
        look_s = self._updates.look_s
        self._failures = self._failures + 1 if outcome in ("cut", "changed", "disk-full") else 0
        wait_s = min(
            look_s * 2 ** min(max(self._failures - 1, 0), 12), max(look_s, LONGEST_BACKOFF_S)
        )
        self._due_at = now + (min(look_s, RETRY_S) if outcome == "unreachable" else wait_s)
