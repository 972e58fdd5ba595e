"""The SQLite file. `docs/data.md` gives its layout."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby
from pathlib import Path
from typing import Any, Literal, NamedTuple

import msgspec

from kiosk.errors import FileError
from kiosk.language import Text
from kiosk.records.forms import Form
from kiosk.records.register import Entry, Row, rule_up
from kiosk.records.results import Mode, Result
from kiosk.records.schema import FORMAT, disguise, upgrade

FILE_NAME = "lineclear.sqlite3"
JOURNAL_ROWS = 1_000_000
"""The journal keeps this many of the latest actions. The register is never cut."""

Subject = Literal["register", "results", "forms"]

_LAST = 2**62
_decode_result = msgspec.json.Decoder(Result).decode
_COLUMNS = Entry.__struct_fields__
_QUOTED = ", ".join(f'"{name}"' for name in _COLUMNS)


def book_of(instrument: str, section: str = "") -> str:
    """The name under which a section's registers, journal and state are kept."""
    return f"{instrument} {section}".rstrip()


class JournalRow(NamedTuple):
    """One action, allowed or refused."""

    instrument: str
    at_ms: int
    time: str
    source: str
    step: str
    refusal: str | None


class State(NamedTuple):
    """The latest state of one instrument's section."""

    instrument: str
    section: str
    exercise: str
    people: str


class Days(NamedTuple):
    """A range of dates, with both ends in it."""

    first: date = date.min
    last: date = date.max

    @property
    def bounds(self) -> tuple[str, str]:
        """As they are stored."""
        return self.first.isoformat(), self.last.isoformat()


ALL_DAYS = Days()


class Best(NamedTuple):
    """A trainee's best attempt at one lesson in one mode."""

    score: int
    passed: bool


@dataclass
class Batch:
    """What is written in one transaction."""

    journal: list[JournalRow] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    states: dict[str, State] = field(default_factory=dict)
    results: list[Result] = field(default_factory=list)
    forms: list[Form] = field(default_factory=list)
    kept: dict[str, str] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return any(vars(self).values())


class Store:
    """One connection, for one thread at a time."""

    def __init__(self, folder: Path, read_only: bool = False) -> None:
        self.path = folder / FILE_NAME
        if read_only and not self.path.exists():
            cure = "Run 'lineclear run' first, or name the right folder with --data-dir."
            raise FileError(folder, None, f"there is no register here. {cure}")
        with self._explaining():
            address = f"{self.path.absolute().as_uri()}?mode={'ro' if read_only else 'rwc'}"
            self._db = sqlite3.connect(address, uri=True, check_same_thread=False)
            (self._format,) = self._db.execute("PRAGMA user_version").fetchone()
            if self._format > FORMAT:
                newer = f"it has format {self._format}, and this release reads up to {FORMAT}."
                raise FileError(self.path, None, f"{newer} Update Line Clear.")
            if read_only:
                self._db.executescript(disguise(self._format))
            else:
                self._db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL")
                self._db.executescript(upgrade(self._format))
                self._format = FORMAT

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.OperationalError as error:
            cure = "Check that the disk has room, and that you may write to the folder."
            raise FileError(self.path, None, f"it cannot be used ({error}). {cure}") from None
        except (sqlite3.DatabaseError, msgspec.MsgspecError) as error:
            raise self.damaged(error) from None

    def damaged(self, why: object) -> FileError:
        """The error for a file whose contents make no sense."""
        cure = "Nothing was changed. Restore a copy, or move it aside to start afresh."
        return FileError(self.path, None, f"it is damaged ({why}). {cure}")

    def write(self, batch: Batch) -> None:
        """Keep all of the batch, or none of it."""
        marks = ", ".join("?" * len(_COLUMNS))
        with self._explaining(), self._db as db:
            db.executemany("INSERT INTO journal VALUES (NULL, ?, ?, ?, ?, ?, ?)", batch.journal)
            db.executemany(
                f"INSERT INTO register ({_QUOTED}) VALUES ({marks})", map(_pack, batch.entries)
            )
            db.executemany("REPLACE INTO state VALUES (NULL, ?, ?, ?, ?)", batch.states.values())
            db.executemany(
                "INSERT INTO results VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)",
                map(_pack_result, batch.results),
            )
            forms = [(it.time[:10], msgspec.json.encode(it).decode()) for it in batch.forms]
            db.executemany("INSERT INTO forms VALUES (NULL, ?, ?)", forms)
            db.executemany("REPLACE INTO kept VALUES (?, ?)", batch.kept.items())
            oldest = "(SELECT max(id) FROM journal) - ?"
            db.execute(f"DELETE FROM journal WHERE id <= {oldest}", [JOURNAL_ROWS])

    def states(self) -> dict[str, State]:
        """Each instrument's state, the one used last at the end."""
        with self._explaining():
            query = f"SELECT {', '.join(State._fields)} FROM state ORDER BY id"
            return {row[0]: State(*row) for row in self._db.execute(query)}

    def kept(self) -> dict[str, str]:
        """The small things that are remembered by name."""
        return dict(self._select("SELECT name, value FROM kept"))

    def last_id(self, table: Subject) -> int:
        """The number of the latest entry, result or form."""
        return sum(last or 0 for (last,) in self._select(f"SELECT max(id) FROM {table}"))

    def since(self, table: Subject, after: int, count: int) -> dict[int, Entry | Result | Form]:
        """The next entries, results or forms after this one, by their numbers."""
        columns, unpack = _READERS[table]
        query = f"SELECT id, {columns} FROM {table} WHERE id > ? ORDER BY id LIMIT ?"
        with self._explaining():
            return {n: unpack(values) for n, *values in self._select(query, after, count)}

    def journal(self) -> Iterator[JournalRow]:
        """Every action that is still kept, in order."""
        with self._explaining():
            query = f"SELECT {', '.join(JournalRow._fields)} FROM journal ORDER BY id"
            yield from map(JournalRow._make, self._db.execute(query))

    def _select(self, query: str, *values: object) -> Iterator[Any]:
        with self._explaining():
            yield from self._db.execute(query, values) if self._format else ()

    def count(self, table: Subject, days: Days) -> int:
        """How many entries, results or forms stand under these dates."""
        query = f"SELECT count(*) FROM {table} WHERE day BETWEEN ? AND ?"
        return sum(count for (count,) in self._select(query, *days.bounds))

    def entries(self, days: Days = ALL_DAYS) -> Iterator[tuple[int, Entry]]:
        """Every entry with its number, in the order written."""
        query = f"SELECT id, {_QUOTED} FROM register WHERE day BETWEEN ? AND ? ORDER BY id"
        with self._explaining():
            for number, *values in self._select(query, *days.bounds):
                yield number, _unpack(values)

    def lines(self, days: Days) -> Iterator[list[Entry]]:
        """The entries on each ruled line, book by book."""
        order = 'ORDER BY instrument, section, "end", line, id'
        query = f"SELECT {_QUOTED} FROM register WHERE day BETWEEN ? AND ? {order}"
        with self._explaining():
            entries = map(_unpack, self._select(query, *days.bounds))
            for _, line in groupby(
                entries, lambda it: (it.instrument, it.section, it.end, it.line)
            ):
                yield list(line)

    def rows(
        self, book: str, end: str, count: int, before: int = _LAST, after: int | None = None
    ) -> list[Row]:
        """The ruled lines of one station's register that come just before, or after, a line."""
        instrument, _, section = book.partition(" ")
        book = 'FROM register WHERE instrument = ?1 AND section = ?5 AND "end" = ?2'
        side = "line < ?4 ORDER BY line DESC" if after is None else "line > ?4 ORDER BY line"
        lines = f"SELECT DISTINCT line {book} AND {side} LIMIT ?3"
        query = f"SELECT {_QUOTED} {book} AND line IN ({lines}) ORDER BY line, id"
        with self._explaining():
            line = before if after is None else after
            found = self._select(query, instrument, end, count, line, section)
            return rule_up(map(_unpack, found))

    def results(self, days: Days) -> Iterator[Result]:
        """Every result, in the order written."""
        query = "SELECT result FROM results WHERE day BETWEEN ? AND ? ORDER BY id"
        with self._explaining():
            yield from (_decode_result(it) for (it,) in self._select(query, *days.bounds))

    def forms(self, days: Days) -> Iterator[Form]:
        """Every form, in the order issued."""
        query = "SELECT form FROM forms WHERE day BETWEEN ? AND ? ORDER BY id"
        with self._explaining():
            for (form,) in self._select(query, *days.bounds):
                yield msgspec.json.decode(form, type=Form)

    def latest_results(self, count: int, before: int = _LAST) -> dict[int, Result]:
        """Results by their numbers, the latest first."""
        query = "SELECT id, result FROM results WHERE id < ? ORDER BY id DESC LIMIT ?"
        with self._explaining():
            return {n: _decode_result(it) for n, it in self._select(query, before, count)}

    def progress(self, trainee: str) -> dict[tuple[str, Mode], Best]:
        """One trainee's best at each lesson, in each mode. A pass beats any failure."""
        query = "SELECT lesson, mode, score, passed FROM results WHERE trainee = ?"
        found = self._select(f"{query} ORDER BY lesson, mode, passed, score", trainee)
        return {(lesson, mode): Best(score, bool(passed)) for lesson, mode, score, passed in found}

    def trainees(self, count: int) -> list[str]:
        """Those who took a lesson lately, the latest first."""
        lately = "SELECT id, trainee FROM results ORDER BY id DESC LIMIT 500"
        query = f"SELECT trainee FROM ({lately}) GROUP BY trainee ORDER BY max(id) DESC LIMIT ?"
        return [name for (name,) in self._select(query, count)]

    def close(self) -> None:
        """Let the file go."""
        self._db.close()


def _pack(entry: Entry) -> list[object]:
    values = msgspec.structs.astuple(entry)
    return [msgspec.json.encode(it).decode() if isinstance(it, Text) else it for it in values]


def _pack_result(it: Result) -> tuple[object, ...]:
    whole = msgspec.json.encode(it).decode()
    return it.time[:10], it.trainee, it.lesson, it.mode, it.score, it.passed, whole


def _unpack(values: Any) -> Entry:
    named = dict(zip(_COLUMNS, values, strict=True))
    named["remark"] = named["remark"] and msgspec.json.decode(named["remark"], type=Text)
    return Entry(**named)


_READERS: dict[Subject, tuple[str, Callable[[Any], Entry | Result | Form]]] = {
    "register": (_QUOTED, _unpack),
    "results": ("result", lambda values: _decode_result(values[0])),
    "forms": ("form", lambda values: msgspec.json.decode(values[0], type=Form)),
}
