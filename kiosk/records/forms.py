"""The railway's printed forms. Their fields are reconstructions."""

from typing import Literal, NamedTuple

import msgspec

from kiosk.language import Text, text

MOST_LINES = 8

Ink = Literal["black", "blue", "green", "red"]


class Blank(NamedTuple):
    """One kind of form."""

    number: str
    title: Text
    ink: Ink


FORMS = {
    "T/806": Blank("T/806", text("Shunting order"), "blue"),
}
"""By the word that a lesson's `fill` step uses."""


class Form(msgspec.Struct):
    """One form, as far as it is filled in."""

    name: str
    serial: int
    time: str
    instrument: str
    end: str
    station: str
    by: str = ""
    lines: list[Text] = []
    issued: bool = False


def field_of(line: str) -> tuple[str, str]:
    """The printed heading of a line such as `Limit: The Home signal`, and what is written by it."""
    heading, colon, words = line.partition(": ")
    return (heading, words) if colon else ("", line)
