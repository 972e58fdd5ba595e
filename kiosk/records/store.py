"""The SQLite file. `docs/data.md` gives its layout."""

import sqlite3
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, closing
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby, product
from pathlib import Path
from typing import Any, Literal, NamedTuple

import msgspec

from kiosk.errors import FileError
from kiosk.language import Text
from kiosk.records.connection import Damaged, TooNew, connect, explaining
from kiosk.records.expiry import expire
from kiosk.records.forms import Form
from kiosk.records.register import SHOWN_ROWS, Entry, Row, rule_up
from kiosk.records.results import Mode, Result
from kiosk.records.schema import FORMAT, LONG_CHECKS, QUICK_CHECKS, disguise, upgrade

FILE_NAME = "lineclear.sqlite3"
FIRST_ID = "first id"
"""Kept under this name is the number below which no new record may go."""

Subject = Literal["register", "results", "forms"]
SUBJECTS: tuple[Subject, ...] = ("register", "results", "forms")
RawRows = dict[Subject, list[Any]]
"""Rows just as they are stored, each with its number first."""

_LATEST = 20
_LAST = 2**62
_decode_result = msgspec.json.Decoder(Result).decode
_COLUMNS = Entry.__struct_fields__
_QUOTED = ", ".join(f'"{name}"' for name in _COLUMNS)
_ALWAYS_GIVEN = ("time", "day", "instrument", "end", "station", "line", "event", "ink", "section")
_STORED: dict[Subject, str] = {
    "register": _QUOTED,
    "results": "day, trainee, lesson, mode, score, passed, result",
    "forms": "day, form",
}
_DURABLY = (
    "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA cell_size_check = ON;"
    "PRAGMA journal_size_limit = 8000000;"
)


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
    """Empty if it has been lost."""
    exercise: str
    people: str
    last_line: int = 0
    """The last that its registers have on the disk. It is only read."""

    def lost(self) -> "State":
        """The same text, in a form that is never taken up again."""
        return self._replace(section="", exercise=f"{self.section}\n{self.exercise}", people="")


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
    spoilt: list[State] = field(default_factory=list)
    """States that could not be taken up again."""
    binding: bool = False
    """Whether it grants or withdraws a permission, which should not be shown before it is kept."""

    def __bool__(self) -> bool:
        return any(vars(self).values())

    @property
    def has_records(self) -> bool:
        """Whether it has anything that is kept for ever."""
        return bool(self.entries or self.results or self.forms)


class Store:
    """One connection, for one thread at a time."""

    repairs = 0
    """How often the file has been replaced by a sound one."""
    on_news: Callable[[], None] | None = None
    """It is called from any thread, when `tend` has something to do."""

    def __init__(self, folder: Path, read_only: bool = False) -> None:
        self.path = folder / FILE_NAME
        with self._explaining():
            is_missing = read_only and not self.path.exists()
        if is_missing:
            cure = "Run 'lineclear run' first, or name the right folder with --data-dir."
            raise FileError(folder, None, f"there is no register here. {cure}")
        self._open(self.path, read_only)

    def _open(self, path: Path | None, read_only: bool) -> None:
        """With no path, it reads as empty."""
        self._db, self._format = sqlite3.connect(":memory:", check_same_thread=False), 0
        self.first_id = 0
        if path is None:
            return
        with self._explaining():
            db, found = connect(path, read_only)
            self._db.close()
            self._db, self._format = db, found
        try:
            self._bring_up_to_date(read_only)
        except FileError:
            self._db.close()
            self._open(None, read_only)
            raise

    def _bring_up_to_date(self, read_only: bool) -> None:
        if self._format > FORMAT:
            newer = f"it has format {self._format}, and this release reads up to {FORMAT}."
            raise TooNew(self.path, None, f"{newer} Update Line Clear.")
        if self._format < 0:
            raise self.damaged("it has no format")
        with self._explaining():
            if read_only:
                self._db.executescript(disguise(self._format))
                return
            self._db.executescript(_DURABLY + upgrade(self._format))
            self._format = FORMAT
            self.first_id = int(Store.kept(self).get(FIRST_ID, 0))

    def _explaining(self) -> AbstractContextManager[None]:
        return explaining(self.path)

    def damaged(self, why: object) -> Damaged:
        """The error for a file whose contents make no sense."""
        return Damaged(self.path, why)

    def write(self, batch: Batch, raw: RawRows | None = None) -> None:
        """Keep all of the batch, and any rows from another file, or none of them."""
        forms = [(it.time[:10], msgspec.json.encode(it).decode()) for it in batch.forms]
        new: list[Iterable[Any]] = [
            map(_pack, batch.entries),
            map(_pack_result, batch.results),
            forms,
        ]
        with self._explaining(), self._db as db:
            for table, rows in zip(SUBJECTS, new, strict=True):
                marks, into = ", ?" * len(_STORED[table].split()), f"{table} (id, {_STORED[table]})"
                number = f"(SELECT max(ifnull(max(id), 0) + 1, {self.first_id}) FROM {table})"
                copied = raw.get(table, []) if raw else []
                db.executemany(f"INSERT OR IGNORE INTO {into} VALUES (?{marks})", copied)
                db.executemany(f"INSERT INTO {into} VALUES ({number}{marks})", rows)
            states = [(*it[:4], _checksum(it)) for it in batch.states.values()]
            db.executemany("REPLACE INTO state VALUES (NULL, ?, ?, ?, ?, ?)", states)
            spoilt = [it[:3] for it in batch.spoilt]
            db.executemany("INSERT INTO spoilt VALUES (NULL, ?, ?, ?)", spoilt)
            db.executemany("REPLACE INTO kept VALUES (?, ?)", batch.kept.items())
            db.executemany("INSERT INTO journal VALUES (NULL, ?, ?, ?, ?, ?, ?)", batch.journal)
            if batch.journal:
                expire(db, batch.journal[-1].time[:10], len(batch.journal))

    def tend(self, closing_down: bool = False) -> float | None:
        """Do any upkeep that is due, and say in how many seconds there will be more."""
        return None

    def check(self, wholly: bool = True) -> None:
        """Raise `Damaged` unless its latest rows can be read, and if asked, every page too."""
        with self._explaining():
            for query in QUICK_CHECKS + LONG_CHECKS * bool(wholly and self._format):
                for (fault,) in self._db.execute(query).fetchmany(1):
                    raise self.damaged(" ".join(fault.split()))
            int(Store.kept(self).get(FIRST_ID, 0))
        for book, end in product(Store.states(self), "XY"):
            Store.rows(self, book, end, SHOWN_ROWS if wholly else 0)
        for table in SUBJECTS:
            self.raw(table, self.last_id(table) - _LATEST, _LATEST)

    def copy_to(self, folder: Path) -> None:
        """Make a whole copy there."""
        with explaining(folder), closing(sqlite3.connect(folder / FILE_NAME)) as copy:
            self._db.backup(copy)

    def states(self) -> dict[str, State]:
        """Each book's state, the one used last at the end."""
        lines, found = self._last_lines(), dict[str, State]()
        query = "SELECT instrument, section, exercise, people, checksum FROM state ORDER BY id"
        with self._explaining():
            for *values, checksum in self._select(query):
                state = State(*values)._replace(last_line=lines.pop(values[0], 0))
                is_sound = checksum in (None, _checksum(state))
                found[state.instrument] = state if is_sound else state.lost()
        lost_too = {book: State(book, "", "", "", line) for book, line in lines.items()}
        return lost_too | found

    def _last_lines(self) -> dict[str, int]:
        """For each book that is worked here. It hops along the index, so its size is no matter."""
        lines, book = dict[str, int](), ("\U0010ffff", "")
        query = (
            "SELECT instrument, section FROM register WHERE (instrument, section) < (?, ?)"
            " ORDER BY instrument DESC, section DESC LIMIT 1"
        )
        last = "SELECT max(line) FROM register WHERE (instrument, section, \"end\") = (?, ?, 'X')"
        with self._explaining():
            while (found := next(self._select(query, *book), book)) < book:
                book = found
                lines |= {book_of(*book): int(it) for (it,) in self._select(last, *book) if it}
        return lines

    def kept(self) -> dict[str, str]:
        """The small things that are remembered by name."""
        return dict(self._select("SELECT name, value FROM kept"))

    def last_id(self, table: Subject) -> int:
        """The number of the latest entry, result or form."""
        return sum(last or 0 for (last,) in self._select(f"SELECT max(id) FROM {table}"))

    def raw(self, table: Subject, after: int, count: int) -> list[Any]:
        """The next rows after this one, as they are stored, once each is seen to make sense."""
        query = f"SELECT id, {_STORED[table]} FROM {table} WHERE id > ? ORDER BY id LIMIT ?"
        rows = list(self._select(query, after, count))
        with self._explaining():
            for number, *values in rows:
                if isinstance(record := _READERS[table](values), Entry):
                    Row(0).take(record)
                    values = [values[_COLUMNS.index(it)] for it in _ALWAYS_GIVEN]
                if None in values or number <= after:
                    raise ValueError(f"row {number} of {table} is not whole")
                after = number
        return rows

    def since(self, table: Subject, after: int, count: int) -> dict[int, Entry | Result | Form]:
        """The next entries, results or forms after this one, by their numbers."""
        return {n: _READERS[table](values) for n, *values in self.raw(table, after, count)}

    def journal(self) -> Iterator[JournalRow]:
        """Every action that is still kept, in order."""
        query = f"SELECT {', '.join(JournalRow._fields)} FROM journal ORDER BY id"
        return map(JournalRow._make, self._select(query))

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


def _checksum(state: State) -> int:
    """SQLite has none of its own, and one changed digit could be a permission."""
    return zlib.crc32("\n".join(state[:4]).encode())


_READERS: dict[Subject, Callable[[Any], Entry | Result | Form]] = {
    "register": _unpack,
    "results": lambda values: _decode_result(values[-1]),
    "forms": lambda values: msgspec.json.decode(values[-1], type=Form),
}
