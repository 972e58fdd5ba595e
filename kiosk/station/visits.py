"""Counts visitors. A visit begins with the first touch after the kiosk has been left alone."""

from kiosk.records.scribe import Scribe
from kiosk.records.store import Batch

APART_S = 90
_NAME = "visitors"


class Visits:
    """`kept` is what the store remembers by name."""

    def __init__(self, kept: dict[str, str], scribe: Scribe) -> None:
        self._scribe, self._used_at = scribe, 0.0
        self.count = int(kept[_NAME]) if kept.get(_NAME, "").isdecimal() else 0

    def note(self, used_at: float) -> None:
        """Take the time of the latest touch by the monotonic clock, or 0 if there was none."""
        if used_at > self._used_at + APART_S or (used_at and not self._used_at):
            self.count += 1
            self._scribe.write(Batch(kept={_NAME: str(self.count)}))
        self._used_at = used_at
