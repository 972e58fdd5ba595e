"""The `lineclear` command. It exits 0 for success, 1 for a failed check and 2 for bad input."""

import os
import sys

from drivers import DriverError
from kiosk.errors import LineClearError


def main() -> None:
    """Run one command, and turn each error that a user can cure into a plain message."""
    from kiosk.cli.commands import app
    from kiosk.logs import start_logging

    start_logging()
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app(prog_name="lineclear")
    except (LineClearError, DriverError) as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    finally:
        try:
            sys.stdout.flush()
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
