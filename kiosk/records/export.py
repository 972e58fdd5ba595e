"""Writes registers and results out, a row at a time."""

import csv
import io
import os
import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import BinaryIO, Literal

import msgspec

from kiosk.errors import FileError
from kiosk.records.tables import Request, register_table, results_table

Subject = Literal["register", "results"]
Format = Literal["jsonl", "csv", "pdf"]
Volumes = Callable[[int], AbstractContextManager[BinaryIO]]
"""Opens the first, second or later file of an export. Only a long PDF has more than one."""

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_MANGLED = re.compile(r"0\d+|\d{12,}|\d+([-/.:]\d+)+|\d+e\d+|true|false", re.IGNORECASE)
"""Names and roll numbers that a spreadsheet would turn into other numbers, or into dates."""


def export(request: Request, subject: Subject, form: Format, volumes: Volumes) -> None:
    """Write one subject in one format."""
    if form == "pdf":
        from kiosk.records.printing import print_register, print_results

        (print_register if subject == "register" else print_results)(request, volumes)
        return
    with volumes(1) as out:
        (_write_jsonl if form == "jsonl" else _write_csv)(request, subject, out)


def _write_jsonl(request: Request, subject: Subject, out: BinaryIO) -> None:
    for fields in _entries(request) if subject == "register" else _results(request):
        out.write(msgspec.json.encode(fields) + b"\n")


def _entries(request: Request) -> Iterator[dict[str, object]]:
    for number, entry in request.store.entries(request.days):
        remark = request.say(entry.remark) or None
        yield {"id": number, **msgspec.structs.asdict(entry), "remark": remark}
        request.advance(1)


def _results(request: Request) -> Iterator[dict[str, object]]:
    for result in request.results():
        faults = [
            {"time": it.time, "words": request.say(it.words), "rule": it.rule, "unsafe": it.unsafe}
            for it in result.faults
        ]
        yield msgspec.structs.asdict(result) | {
            "title": request.say(result.title),
            "faults": faults,
        }


def _write_csv(request: Request, subject: Subject, out: BinaryIO) -> None:
    # Excel takes a file for UTF-8 only if it starts with a byte-order mark.
    out.write("\ufeff".encode())
    sheet = io.TextIOWrapper(out, "utf-8", newline="")
    table, names = (register_table, (2, -1)) if subject == "register" else (results_table, (2,))
    try:
        writer = csv.writer(sheet)
        for row in table(request):
            for index in names:
                row[index] = "'" * bool(_MANGLED.fullmatch(str(row[index]))) + str(row[index])
            writer.writerow([f"'{it}" if _FORMULA.match(str(it)) else it for it in row])
    finally:
        sheet.detach()


def to_files(path: Path, written: list[Path]) -> Volumes:
    """Volumes as files, each of which appears only when it is whole and on the disk."""

    @contextmanager
    def volume(number: int) -> Iterator[BinaryIO]:
        whole = path if number == 1 else path.with_stem(f"{path.stem}-{number}")
        partial = whole.parent / f"{whole.name}.part"
        try:
            with partial.open("wb") as out:
                try:
                    yield out
                    out.flush()
                    os.fsync(out.fileno())
                    written.append(partial.replace(whole))
                finally:
                    partial.unlink(missing_ok=True)
        except OSError as error:
            cure = "Check that the folder is there, has room, and may be written to."
            raise FileError(whole, None, f"it cannot be saved ({error.strerror}). {cure}") from None

    return volume
