"""`lineclear export`"""

import contextlib
import sys
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, BinaryIO, cast, get_args

import typer

from kiosk.cli.options import DataDir, folder
from kiosk.errors import LineClearError, WordError, pick

Language = Annotated[str, typer.Option(metavar="CODE", help="The language to use, such as hi.")]


def installed(language: str) -> str:
    """The code of a language that has a catalogue."""
    from kiosk.language import languages

    return pick(language, "a language that is installed", languages())


def _day(written: str | None, default: date) -> date:
    for form in ("%Y-%m-%d", "%d.%m.%Y") if written is not None else ():
        with contextlib.suppress(ValueError):
            return datetime.strptime(written or "", form).date()
    if written is not None:
        raise WordError(written, "a date such as 2026-03-31 or 31.03.2026")
    return default


def _to_stdout(volume: int) -> contextlib.nullcontext[BinaryIO]:
    if volume > 1:
        raise LineClearError("Only the first volume was printed. Use --output to save them all.")
    return contextlib.nullcontext(sys.stdout.buffer)


def export(
    data_dir: DataDir = None,
    form: Annotated[
        str | None,
        typer.Option("--format", metavar="FORMAT", help="jsonl, csv or pdf. [default: jsonl]"),
    ] = None,
    results: Annotated[bool, typer.Option("--results", help="Results, not registers.")] = False,
    forms: Annotated[bool, typer.Option("--forms", help="Forms, not registers.")] = False,
    first: Annotated[str | None, typer.Option("--from", metavar="DATE", help="First day.")] = None,
    last: Annotated[str | None, typer.Option("--to", metavar="DATE", help="Last day.")] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Its ending can stand for --format."),
    ] = None,
    language: Language = "en",
) -> None:
    """Print the Train Signal Registers, results or forms. It works while the station runs."""
    from tqdm import tqdm

    from kiosk.records import export as formats
    from kiosk.records.store import Days, Store, Subject
    from kiosk.records.tables import Request

    known, ending = get_args(formats.Format), output.suffix[1:].lower() if output else ""
    named = form if form is not None else ending if ending in known else "jsonl"
    chosen = cast(formats.Format, pick(named, "a format", known))
    language = installed(language)
    days = Days(_day(first, date.min), _day(last, date.max))
    if days.first > days.last:
        raise LineClearError("--from is after --to. Change them round.")
    if results and forms:
        raise LineClearError("--results and --forms are separate exports. Ask for one at a time.")
    if chosen == "pdf" and not output and sys.stdout.isatty():
        raise LineClearError("A PDF cannot be shown here. Name a file, with --output FILE.")
    store, written = Store(folder(data_dir), read_only=True), list[Path]()
    if output and output.resolve().name.startswith(store.path.name):
        raise LineClearError(f"{output} is the name of the database itself. Choose another.")
    subject: Subject = "results" if results else "forms" if forms else "register"
    shown = sys.stderr.isatty() and bool(output or not sys.stdout.isatty())
    total = store.count(subject, days) if shown else None
    with tqdm(total=total, unit=" rows", disable=not shown, delay=0.5, leave=False) as bar:
        volumes = formats.to_files(output, written) if output else _to_stdout
        formats.export(Request(store, days, language, bar.update), subject, chosen, volumes)
    for path in written:
        print(f"Saved {path}")
