"""The Train Signal Register. An entry once written never changes; a ruled line gathers several."""

from collections.abc import Iterable
from typing import Literal

import msgspec

from kiosk.language import Text

SHOWN_ROWS = 7

Event = Literal["private-number", "line-clear", "entered", "out", "cancelled", "returned", "remark"]


class Entry(msgspec.Struct, frozen=True, kw_only=True):
    """One thing written in one station's register."""

    time: str = ""
    """Local time, as ISO 8601 with its offset. The order of entries never depends on it."""
    instrument: str
    end: str
    station: str
    line: int
    """Which ruled line of this instrument's register it is written on."""
    event: Event
    direction: Literal["going", "coming"] | None = None
    train: str | None = None
    private_number: int | None = None
    token: str | None = None
    tokens_left: int | None = None
    ink: Literal["blue", "red"] = "blue"
    remark: Text | None = None


class Row(msgspec.Struct):
    """One ruled line, as it reads now."""

    line: int
    direction: str | None = None
    train: str | None = None
    private_number: int | None = None
    token: str | None = None
    tokens_left: int | None = None
    remark: Text | None = None
    times: dict[str, str] = {}
    """The time of each event, as hours and minutes."""


def clock_time(time: str) -> str:
    """Hours and minutes for the register, where part of a minute counts as a whole one."""
    hours, minutes, seconds = map(int, time[11:19].split(":"))
    hours, minutes = divmod((hours * 60 + minutes + (seconds > 0)) % (24 * 60), 60)
    return f"{hours:02}:{minutes:02}"


def rule_up(entries: Iterable[Entry]) -> list[Row]:
    """Gather one station's entries on to their lines."""
    rows: dict[int, Row] = {}
    for entry in entries:
        row = rows.setdefault(entry.line, Row(entry.line))
        row.times[entry.event] = clock_time(entry.time)
        for name in ("direction", "train", "private_number", "token", "tokens_left", "remark"):
            if (value := getattr(entry, name)) is not None:
                setattr(row, name, value)
    return sorted(rows.values(), key=lambda row: row.line)
