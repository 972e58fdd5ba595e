"""The `lineclear` command. It exits 0 for success, 1 for a failed check and 2 for bad input."""

import os
import sys
from typing import TYPE_CHECKING

from drivers import DriverError
from kiosk.errors import LineClearError

if TYPE_CHECKING:
    from kiosk.fleet.last_good import LastGood
    from kiosk.fleet.places import Places
    from kiosk.settings import Settings
    from kiosk.station.station import Opener


def _link(places: "Places", settings: "Settings") -> "LastGood[Opener | None]":
    from kiosk.link.opening import installed_opener

    return installed_opener(places, settings)


def _obey(words: list[str]) -> None:
    # A unit's start is timed, so it does not wait for every command to be imported.
    if len(words) == 2 and words[0] == "serve":
        from kiosk.station.service import serve

        serve(words[1], _link)
    else:
        from kiosk.cli.commands import app

        app(prog_name="lineclear")


def main() -> None:
    """Run one command, and turn each error that a user can cure into a plain message."""
    from kiosk.logs import start_logging

    start_logging()
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
    try:
        _obey(sys.argv[1:])
    except (LineClearError, DriverError) as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    finally:
        try:
            sys.stdout.flush()
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
