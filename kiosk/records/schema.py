"""The SQLite file's tables, as the steps that lead from each format to the next."""

_FIRST = """
CREATE TABLE journal (
    id INTEGER PRIMARY KEY, instrument TEXT NOT NULL, at_ms INTEGER NOT NULL, time TEXT NOT NULL,
    source TEXT NOT NULL, step TEXT NOT NULL, refusal TEXT
);
CREATE TABLE register (
    id INTEGER PRIMARY KEY, time TEXT NOT NULL, day TEXT NOT NULL, instrument TEXT NOT NULL,
    "end" TEXT NOT NULL, station TEXT NOT NULL, line INTEGER NOT NULL, event TEXT NOT NULL,
    direction TEXT, train TEXT, private_number INTEGER, token TEXT, tokens_left INTEGER,
    ink TEXT NOT NULL, remark TEXT, "by" TEXT, "column" TEXT, value TEXT
);
CREATE INDEX register_lines ON register (instrument, "end", line);
CREATE TRIGGER never_altered BEFORE UPDATE ON register
    BEGIN SELECT RAISE(ABORT, 'a register entry is never altered'); END;
CREATE TRIGGER never_erased BEFORE DELETE ON register
    BEGIN SELECT RAISE(ABORT, 'a register entry is never erased'); END;
CREATE TABLE results (
    id INTEGER PRIMARY KEY, day TEXT NOT NULL, trainee TEXT NOT NULL COLLATE NOCASE,
    lesson TEXT NOT NULL, mode TEXT NOT NULL, score INTEGER NOT NULL, passed INTEGER NOT NULL,
    result TEXT NOT NULL
);
CREATE INDEX results_trainees ON results (trainee, lesson, mode, passed, score);
CREATE TRIGGER result_never_altered BEFORE UPDATE ON results
    BEGIN SELECT RAISE(ABORT, 'a result is never altered'); END;
CREATE TRIGGER result_never_erased BEFORE DELETE ON results
    BEGIN SELECT RAISE(ABORT, 'a result is never erased'); END;
CREATE TABLE forms (id INTEGER PRIMARY KEY, day TEXT NOT NULL, form TEXT NOT NULL);
CREATE TRIGGER form_never_altered BEFORE UPDATE ON forms
    BEGIN SELECT RAISE(ABORT, 'a form is never altered'); END;
CREATE TRIGGER form_never_erased BEFORE DELETE ON forms
    BEGIN SELECT RAISE(ABORT, 'a form is never erased'); END;
CREATE TABLE state (
    id INTEGER PRIMARY KEY AUTOINCREMENT, instrument TEXT NOT NULL UNIQUE,
    section TEXT NOT NULL, exercise TEXT NOT NULL, people TEXT NOT NULL
);
"""
_LINKED = """
ALTER TABLE register ADD COLUMN section TEXT NOT NULL DEFAULT '';
DROP INDEX register_lines;
CREATE INDEX register_lines ON register (instrument, section, "end", line);
CREATE TABLE kept (name TEXT PRIMARY KEY, value TEXT NOT NULL);
"""
_STEPS = [_FIRST, _LINKED]

FORMAT = len(_STEPS)


def upgrade(found: int) -> str:
    """The script that brings a file of this format up to date, wholly or not at all."""
    steps = "".join(_STEPS[found:])
    return steps and f"BEGIN; {steps} PRAGMA user_version = {FORMAT}; COMMIT;"


def disguise(found: int) -> str:
    """The script that makes an older file read like a new one, without changing it."""
    view = "CREATE TEMP VIEW register AS SELECT *, '' AS section FROM main.register"
    return view if found == 1 else ""
