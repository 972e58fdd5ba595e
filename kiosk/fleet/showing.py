"""`lineclear status`."""

import msgspec

from kiosk.errors import LineClearError
from kiosk.fleet import sentences, status
from kiosk.fleet.places import Places


def current(places: Places) -> status.Status | None:
    """The keeper's status, with the station's faults among its own."""
    if told := status.read(places.status, status.Status):
        told.faults = status.report_of(places.reports, "station").faults + told.faults
    return told


def describe(places: Places, as_json: bool) -> str:
    """The version, the last attempt and why it failed, and each fault in the installer's files."""
    if (told := current(places)) is None:
        raise LineClearError("The keeper has not started. See: systemctl status lineclear-keeper")
    if as_json:
        return msgspec.json.encode(told).decode()
    rows = [(heading.render(), words.render()) for heading, words in sentences.rows(told)]
    rows += [("Fault", fault) for fault in told.faults]
    return "\n".join(f"{heading + ':':14}{words}" for heading, words in rows)
