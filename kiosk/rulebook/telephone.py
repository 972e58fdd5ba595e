"""The block telephone: Private Numbers, what has been said, and the replies to pick from."""

import random
import re
from typing import NamedTuple

import msgspec

from kiosk.language import Text, text
from kiosk.rulebook.procedure import Say
from kiosk.words import ENDS, Route, far

REMEMBERED_LINES = 6
_DIGITS = [
    *(text("zero"), text("one"), text("two"), text("three"), text("four")),
    *(text("five"), text("six"), text("seven"), text("eight"), text("nine")),
]


class Facts(NamedTuple):
    """What fills the gaps of a sentence."""

    train: str
    description: Text
    pn: int
    token: int

    def fill(self, words: str, route: Route, speaker: str) -> Text:
        """The sentence as this end would say it."""
        tens, units = _DIGITS[self.pn // 10], _DIGITS[self.pn % 10]
        return text(
            words,
            here=route.name(speaker),
            there=route.name(far(speaker)),
            train=text("{number} {kind}", number=self.train, kind=self.description),
            pn=text("{pn} ({tens} {units})", pn=self.pn, tens=tens, units=units),
            token=route.token(self.token),
        )

    def mistakes(self, words: str) -> list["Facts"]:
        """The facts with the sentence's last number misheard, in two ways."""
        match _last_number(words):
            case "train":
                return [self._replace(train=str(int(self.train) + it)) for it in (20, -300)]
            case "pn":
                return [self._replace(pn=(self.pn + it - 10) % 90 + 10) for it in (9, 40)]
            case "token":
                return [self._replace(token=(self.token + it) % 36 + 1) for it in (1, 9)]
        return []

    def reminder(self, say: Say, sender: str, route: Route, slipped: bool) -> Text | None:
        """The number, for the speaker who has it in front of them, or who has misheard it."""
        number, sending = _last_number(say.words), say.end == sender
        value = {"train": self.train, "pn": str(self.pn), "token": route.token(self.token)}
        own = {
            ("train", True): text("Your train is number {it}."),
            ("token", True): text("Your token is marked {it}."),
            ("pn", False): text("The next number on your sheet is {it}."),
        }.get((number, sending))
        if number and (own or slipped):
            return text((own or text("The number was {it}.")).words, it=value[number])
        return None


def _last_number(words: str) -> str:
    return str(["", *re.findall(r"\{(train|pn|token)\}", words)][-1])


class Spoken(msgspec.Struct, frozen=True):
    """One line of a conversation."""

    end: str
    words: Text


class Call(msgspec.Struct, frozen=True):
    """The telephone, as a person needs it."""

    talk: list[Spoken]
    active: bool = False
    speaker: str | None = None
    """The end at which a person must pick one of the replies."""
    replies: list[Text] = []
    reminder: Text | None = None


class Telephone(msgspec.Struct):
    """The conversation, and each station's sheet of Private Numbers."""

    talk: list[Spoken] = []
    used: dict[str, int] = msgspec.field(default_factory=lambda: dict.fromkeys(ENDS, 0))
    """How many numbers each station has scored through."""
    given: dict[str, int] = {}
    """The Private Number for the train from each end."""

    def private_number(self, route: Route, sender: str) -> int:
        """The number given for the train from this end, or the one that will be."""
        return self.given.get(sender) or self._next(route, far(sender))[1]

    def give_number(self, route: Route, sender: str) -> None:
        """The receiving station takes the next number from its sheet."""
        self.used[far(sender)], self.given[sender] = self._next(route, far(sender))

    def _next(self, route: Route, end: str) -> tuple[int, int]:
        used, code = self.used[end], route.stations[end].code
        last = _printed(end, code, used - 1)
        # A number that repeats the last one given is cancelled.
        while _printed(end, code, used) == last:
            used += 1
        return used + 1, _printed(end, code, used)

    def say(self, end: str, words: Text) -> None:
        """Add a line to the conversation."""
        self.talk = [*self.talk[1 - REMEMBERED_LINES :], Spoken(end, words)]


def _printed(end: str, code: str, place: int) -> int:
    return random.Random(f"{end} {code} {place}").randrange(10, 100)


def choices(facts: Facts, words: str) -> list[Facts]:
    """The right facts among their mistakes, in an order that stays the same for one sentence."""
    options = [facts, *facts.mistakes(words)]
    random.Random(f"{words} {facts.train}").shuffle(options)
    return options
