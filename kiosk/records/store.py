"""The SQLite file. `docs/data.md` gives its layout."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from kiosk.errors import FileError
from kiosk.language import Text
from kiosk.records.register import Entry, Row, rule_up

FILE_NAME = "lineclear.sqlite3"
FORMAT = 1
JOURNAL_ROWS = 1_000_000
"""The journal keeps this many of the latest actions. The register is never cut."""

_COLUMNS = Entry.__struct_fields__
_QUOTED = ", ".join(f'"{name}"' for name in _COLUMNS)
_SCHEMA = f"""
BEGIN;
CREATE TABLE journal (
    id INTEGER PRIMARY KEY, instrument TEXT NOT NULL, at_ms INTEGER NOT NULL, time TEXT NOT NULL,
    source TEXT NOT NULL, step TEXT NOT NULL, refusal TEXT
);
CREATE TABLE register (
    id INTEGER PRIMARY KEY, time TEXT NOT NULL, instrument TEXT NOT NULL, "end" TEXT NOT NULL,
    station TEXT NOT NULL, line INTEGER NOT NULL, event TEXT NOT NULL, direction TEXT, train TEXT,
    private_number INTEGER, token TEXT, tokens_left INTEGER, ink TEXT NOT NULL, remark TEXT
);
CREATE INDEX register_lines ON register (instrument, "end", line);
CREATE TRIGGER never_altered BEFORE UPDATE ON register
    BEGIN SELECT RAISE(ABORT, 'a register entry is never altered'); END;
CREATE TRIGGER never_erased BEFORE DELETE ON register
    BEGIN SELECT RAISE(ABORT, 'a register entry is never erased'); END;
CREATE TABLE state (
    id INTEGER PRIMARY KEY AUTOINCREMENT, instrument TEXT NOT NULL UNIQUE,
    section TEXT NOT NULL, exercise TEXT NOT NULL, people TEXT NOT NULL
);
PRAGMA user_version = {FORMAT};
COMMIT;
"""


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


@dataclass
class Batch:
    """What is written in one transaction."""

    journal: list[JournalRow] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    states: dict[str, State] = field(default_factory=dict)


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
            if not read_only:
                self._db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL")
                self._db.executescript("" if self._format else _SCHEMA)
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
            oldest = "(SELECT max(id) FROM journal) - ?"
            db.execute(f"DELETE FROM journal WHERE id <= {oldest}", [JOURNAL_ROWS])

    def states(self) -> dict[str, State]:
        """Each instrument's state, the one used last at the end."""
        with self._explaining():
            query = f"SELECT {', '.join(State._fields)} FROM state ORDER BY id"
            return {row[0]: State(*row) for row in self._db.execute(query)}

    def journal(self) -> Iterator[JournalRow]:
        """Every action that is still kept, in order."""
        with self._explaining():
            query = f"SELECT {', '.join(JournalRow._fields)} FROM journal ORDER BY id"
            yield from map(JournalRow._make, self._db.execute(query))

    def entries(self) -> Iterator[tuple[int, Entry]]:
        """Every entry with its number, in the order written."""
        with self._explaining():
            query = f"SELECT id, {_QUOTED} FROM register ORDER BY id"
            for number, *values in self._db.execute(query) if self._format else ():
                yield number, _unpack(values)

    def last_rows(self, instrument: str, end: str, count: int) -> list[Row]:
        """The latest ruled lines of one station's register."""
        book = 'FROM register WHERE instrument = ?1 AND "end" = ?2'
        lines = f"SELECT DISTINCT line {book} ORDER BY line DESC LIMIT ?3"
        query = f"SELECT {_QUOTED} {book} AND line IN ({lines}) ORDER BY id"
        with self._explaining():
            return rule_up(map(_unpack, self._db.execute(query, (instrument, end, count))))

    def close(self) -> None:
        """Let the file go."""
        self._db.close()


def _pack(entry: Entry) -> list[object]:
    values = msgspec.structs.astuple(entry)
    return [msgspec.json.encode(it).decode() if isinstance(it, Text) else it for it in values]


def _unpack(values: Any) -> Entry:
    named = dict(zip(_COLUMNS, values, strict=True))
    named["remark"] = named["remark"] and msgspec.json.decode(named["remark"], type=Text)
    return Entry(**named)
