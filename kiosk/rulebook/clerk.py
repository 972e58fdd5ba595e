"""Writes up both stations' registers from what the instruments show."""

import msgspec

from kiosk.language import Text, text
from kiosk.records.register import Entry, Event
from kiosk.words import ENDS, Route, Shown

COUNTERS = {
    "counter": text("Cancellation counter"),
    "counter-s1": text("Counter S1"),
    "counter-s2": text("Counter S2"),
}
_CLOSINGS: dict[str, Event] = {
    "arrived": "out",
    "unproved": "out",
    "returned": "returned",
    "clear": "cancelled",
    "cancelling": "cancelled",
    "cancelled": "cancelled",
}


class Ledger(msgspec.Struct):
    """Where the clerk has got to in the book."""

    last_line: int = 0
    open_lines: dict[str, int] = {}
    """The ruled line for the train from each end."""


class Clerk:
    """Gathers new entries in `entries`, for whoever keeps them to take."""

    def __init__(self, kind: str, route: Route, shown: Shown, ledger: Ledger) -> None:
        self._kind, self._route, self._shown, self._ledger = kind, route, shown, ledger
        self.entries: list[Entry] = []

    def numbered(self, sender: str, train: str, private_number: int) -> None:
        """A Private Number has been given."""
        self._write(sender, "private-number", train, private_number=private_number)

    def progressed(self, sender: str, was: str, stage: str, train: str | None) -> None:
        """The line from `sender` has moved on by one stage."""
        if stage == "clear":
            number = self._shown["section"].get("token-number")
            self._write(sender, "line-clear", train, token=number and self._route.token(number))
        elif stage == "occupied":
            self._write(sender, "entered", train)
        elif stage == "closed":
            if was in _CLOSINGS:
                self._write(sender, _CLOSINGS[was], train)
            self.abandon(sender)

    def abandon(self, sender: str) -> None:
        """The next train from this end starts a new line."""
        self._ledger.open_lines.pop(sender, None)

    def counted(self, end: str, counter: str) -> None:
        """Record a counter's new reading (5.46)."""
        name, reading = COUNTERS[counter], self._shown[end][counter]
        self.remark(text("{counter} now reads {reading}.", counter=name, reading=reading), [end])

    def remark(self, words: Text, ends: list[str] | tuple[str, ...] = ENDS) -> None:
        """Write a line in red."""
        self._ledger.last_line += 1
        for end in ends:
            blank = self._blank(end, self._ledger.last_line, "remark")
            self.entries.append(msgspec.structs.replace(blank, ink="red", remark=words))

    def _blank(self, end: str, line: int, event: Event) -> Entry:
        station = self._route.stations[end].code
        return Entry(instrument=self._kind, end=end, station=station, line=line, event=event)

    def _write(self, sender: str, event: Event, train: str | None, **columns: object) -> None:
        ledger = self._ledger
        if sender not in ledger.open_lines:
            ledger.open_lines[sender] = ledger.last_line = ledger.last_line + 1
        for end in ENDS:
            tokens = self._shown[end].get("tokens")
            entry = msgspec.structs.replace(
                self._blank(end, ledger.open_lines[sender], event),
                direction="going" if end == sender else "coming",
                train=train,
                tokens_left=int(tokens) if tokens and event != "private-number" else None,
                ink="red" if event in ("cancelled", "returned") else "blue",
                **columns,
            )
            self.entries.append(entry)
