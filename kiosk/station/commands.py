"""What a client may ask of the station."""

from typing import Annotated, Literal

import msgspec

from kiosk.records.register import Column
from kiosk.records.results import Mode
from kiosk.station.news import Choices, TourName

End = Annotated[str, msgspec.Meta(pattern=r"\A[XY]\Z")]
Request = Literal["home", "show-me", "skip-wait", "hint", "stop"]
Answer = Literal["pass", "fail", "skipped", "again", "back", "pulse", "save", "leave"]


class _Command(msgspec.Struct, tag=str.lower, tag_field="do", frozen=True):
    pass


class Act(_Command, frozen=True):
    """Work a control, in the drill language."""

    step: str


class Reply(_Command, frozen=True):
    """Say one of the telephone's replies."""

    end: str
    choice: int


class Open(_Command, frozen=True):
    """Go to an instrument, with people at these ends."""

    kind: str
    people: list[End]


class Choose(_Command, frozen=True):
    """Take up a task."""

    id: str
    sender: End


class Sit(_Command, frozen=True):
    """Take a lesson. Whoever `leads` has the part of X."""

    lesson: str
    mode: Mode
    leads: bool = True
    trainee: str = ""
    seed: Annotated[int, msgspec.Meta(ge=0, le=10**9)] = 1
    section: str = ""
    """The linked section to take it on, with whoever is at the far kiosk."""


class Write(_Command, frozen=True):
    """Write in an exam's register."""

    line: int
    column: Column
    digits: str


class Ask(_Command, frozen=True):
    """A request that needs no details."""

    what: Request


class Drive(_Command, frozen=True):
    """Close or open a contact of the virtual panel."""

    gpio: int
    closed: bool


class Unlock(_Command, frozen=True):
    """Give the PIN, for the technician's screen or the instructor's."""

    pin: str
    instructor: bool = False


class GiveFault(_Command, frozen=True):
    """From the client that gave the instructor's PIN."""

    fault: str
    end: End


class Commission(_Command, frozen=True):
    """A step of commissioning, from the client that gave the PIN."""

    what: Answer
    gpio: int = 0


class Here(_Command, frozen=True):
    """Somebody is at the screen, though they ask nothing of the station."""


class Prefer(_Command, frozen=True):
    """For the rest of this visit."""

    choices: Choices


class Take(_Command, frozen=True):
    """Begin a tour, or with none leave it and go on with its train."""

    tour: TourName | None


class TryLock(_Command, frozen=True):
    """Have one of a dare's tries made."""

    index: int


class Turn(_Command, frozen=True):
    """Turn to a linked section: to work it, or from the desk to watch it."""

    section: str


class SetLesson(_Command, frozen=True):
    """Set a lesson for the trainees at these ends, or else for whoever is there."""

    lesson: str
    mode: Mode
    trainees: dict[End, str] = {}
    sender: End = "X"
    seed: Annotated[int, msgspec.Meta(ge=0, le=10**9)] = 1


class EndLesson(_Command, frozen=True):
    """End it. An exam is marked as it stands."""


class StartTrain(_Command, frozen=True):
    """Have a train wait to leave this end."""

    end: End


Instruction = SetLesson | EndLesson | StartTrain | GiveFault


class Instruct(_Command, frozen=True):
    """From the instructor's desk, for one section."""

    section: str
    what: Instruction


Working = Act | Reply | Choose | Sit | Write | Ask
"""What a person at an instrument can do to it."""
Visiting = Here | Prefer | Take | TryLock
Command = Working | Visiting | Open | Drive | Unlock | GiveFault | Commission | Turn | Instruct
