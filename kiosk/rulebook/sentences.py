"""Fills the gaps in a procedure's sentences, rightly and wrongly."""

import random
import re
from typing import NamedTuple

from kiosk.language import Text, text
from kiosk.rulebook.names import station_name
from kiosk.rulebook.procedure import Say
from kiosk.words import Route, far

MOST_CHOICES = 3
_DIGITS = [
    *(text("zero"), text("one"), text("two"), text("three"), text("four")),
    *(text("five"), text("six"), text("seven"), text("eight"), text("nine")),
]


class Facts(NamedTuple):
    """What one Station Master knows."""

    route: Route
    end: str
    train: str
    description: Text
    pn: int
    token: int
    tokens: str
    counters: Text
    trainee: str | Text
    more: dict[str, str | Text]
    """The gaps that only failures need."""

    def fill(self, words: str) -> Text:
        """The sentence as this end would say it."""
        route, tens, units = self.route, _DIGITS[self.pn // 10], _DIGITS[self.pn % 10]
        gaps: dict[str, str | Text] = {
            "here": station_name(route, self.end),
            "there": station_name(route, far(self.end)),
            "train": text("{number} {kind}", number=self.train, kind=self.description),
            "pn": text("{pn} ({tens} {units})", pn=self.pn, tens=tens, units=units),
            "token": route.token(self.token),
            "tokens": self.tokens,
            "codes": " – ".join(it.code for it in route.stations.values()),
            "counters": self.counters,
            "trainee": self.trainee,
            **self.more,
        }
        return Text(words, {name: it for name, it in gaps.items() if f"{{{name}}}" in words})

    def choices(self, say: Say) -> list[Text]:
        """The right words among wrong ones, in an order that stays the same for one train."""
        mistakes = [] if say.medium == "tell" else self._mistakes(say.words)
        misheard = [it.fill(say.words) for it in mistakes]
        options = [self.fill(say.words), *map(self.fill, say.wrong), *misheard][:MOST_CHOICES]
        random.Random(f"{say.words} {self.train} {self.pn}").shuffle(options)
        return options

    def _mistakes(self, words: str) -> list["Facts"]:
        """The facts with the sentence's last number misheard, in two ways."""
        match last_number(words):
            case "train":
                return [self._replace(train=str(int(self.train) + it)) for it in (20, -300)]
            case "pn":
                return [self._replace(pn=(self.pn + it - 10) % 90 + 10) for it in (9, 40)]
            case "token":
                return [self._replace(token=(self.token + it) % 36 + 1) for it in (1, 9)]
            case "tokens" if self.tokens:
                return [self._replace(tokens=str(int(self.tokens) + it)) for it in (1, 2)]
        return []

    def reminder(self, say: Say, heard: bool) -> Text | None:
        """The number in a sentence, which the speaker has to hand unless it was only `heard`."""
        own = {
            "train": (text("Your train is number {it}."), self.train),
            "pn": (text("The next number on your sheet is {it}."), str(self.pn)),
            "token": (text("Your token is marked {it}."), self.route.token(self.token)),
        }.get(last_number(say.words))
        return own and (text("The number was {it}.") if heard else own[0]).filled(it=own[1])


def last_number(words: str) -> str:
    """Which number the listener must catch."""
    return str(["", *re.findall(r"\{(train|pn|token|tokens)\}", words)][-1])
