"""What came of a lesson."""

import unicodedata
from typing import Literal

import msgspec

from kiosk.language import Text, text
from kiosk.words import Shown

LONGEST_NAME = 40

Mode = Literal["watch", "coached", "practice", "exam"]
MODES: dict[Mode, Text] = {
    "watch": text("Watch"),
    "coached": text("Coached"),
    "practice": text("Practice"),
    "exam": text("Exam"),
}


class Frame(msgspec.Struct, frozen=True, array_like=True):
    """What changed at one instant, or the step that was refused."""

    at_ms: int
    changes: tuple[tuple[str, str, str], ...] = ()
    refused: str = ""


class Moment(msgspec.Struct, frozen=True):
    """The instruments just before a fault, and what then happened to them."""

    shown: Shown
    frames: list[Frame]
    trains: dict[str, float]


class Fault(msgspec.Struct, frozen=True):
    """One thing done wrongly, or not done."""

    time: str
    words: Text
    rule: str
    unsafe: bool
    moment: Moment


class Result(msgspec.Struct, frozen=True, kw_only=True):
    """One attempt at a lesson."""

    time: str
    trainee: str
    lesson: str
    title: Text
    instrument: str
    end: str
    leads: bool
    """Whether the trainee had the part that the lesson's file calls X."""
    mode: Mode
    seed: int
    score: int
    passed: bool
    hints: int
    faults: list[Fault]
    closing: Text | None = None
    """The last words of a story, which has them in place of marks."""
    station: str = ""
    """The code of the linked kiosk at which the trainee stood."""

    @property
    def verdict(self) -> Text:
        """The outcome, in a few words."""
        if self.mode == "watch":
            return text("Watched")
        if self.closing:
            return text("You prevented it") if self.passed else text("Stopped short")
        if any(it.unsafe for it in self.faults):
            return text("Failed: an unsafe act")
        return text("Passed") if self.passed else text("Not passed")


def tidy_name(name: str) -> str:
    """A name or roll number in one spelling, so that a trainee's results stay together."""
    letters = (it for it in name if it.isspace() or unicodedata.category(it) not in ("Cc", "Cs"))
    return " ".join(unicodedata.normalize("NFC", "".join(letters)).split())[:LONGEST_NAME]
