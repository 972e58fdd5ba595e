import sqlite3
from contextlib import closing

import pytest

from kiosk.records import schema
from kiosk.records.store import FILE_NAME, State, Store


@pytest.mark.parametrize("read_only", [True, False])
def test_a_file_of_the_first_format_opens_whole(tmp_path, read_only):
    columns = 'time, day, instrument, "end", station, line, event, train, ink'
    values = "2026-01-01T06:00:00+00:00", "2026-01-01", "sge", "X", "ANP", 1, "out", "12875", "blue"
    with closing(sqlite3.connect(tmp_path / FILE_NAME)) as db, db:
        db.executescript(f"{schema._FIRST} PRAGMA user_version = 1")
        db.execute(f"INSERT INTO register ({columns}) VALUES ({', '.join('?' * 9)})", values)
        db.execute("INSERT INTO state VALUES (NULL, 'sge', 'a section', 'an exercise', 'X')")
    with closing(Store(tmp_path, read_only)) as store:
        assert [row.cells for row in store.rows("sge", "X", 5)] == [
            {"train": "12875", "out": "06:00"}
        ]
        assert [it.section for _, it in store.entries()] == [""]
        assert store.states() == {"sge": State("sge", "a section", "an exercise", "X", 1)}
    with closing(sqlite3.connect(tmp_path / FILE_NAME)) as db:
        assert db.execute("PRAGMA user_version").fetchone() == (1 if read_only else schema.FORMAT,)
