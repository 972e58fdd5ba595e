"""The trains and their Loco Pilots, who go by the signals."""

from collections.abc import Set
from enum import StrEnum
from typing import NamedTuple

import msgspec

from kiosk._core import Action, Section
from kiosk.language import Text, text
from kiosk.words import ENDS, action, far

# Where a train's engine is, measured from where it starts.
BEHIND, PLATFORM, CLEAR, HALT, FAR_HOME, FAR_PLATFORM, BEYOND = -1.0, 0.0, 1.0, 1.4, 2.0, 3.0, 4.0
START_MS, SHUNT_MS = 1200, 4000
SHUNT_LIMITS = {"inside": 0.34, "outside": 0.8, "behind": 0.8, "back": PLATFORM}
"""How far a shunting engine goes. It goes `behind` on the line that comes in."""

_SERVICES = [
    (58131, text("Passenger")),
    (12875, text("Express")),
    (58417, text("Passenger")),
    (18447, text("Express")),
    (12839, text("Mail")),
    (68433, text("Passenger")),
]


class Run(StrEnum):
    """What a train is doing."""

    STANDING = "standing"
    STARTING = "starting"
    RUNNING = "running"
    HALTED = "halted"
    ENTERING = "entering"
    IN = "in"
    LEAVING = "leaving"


class Orders(NamedTuple):
    """What the procedure asks of the trains, by the end that each leaves."""

    wanted: Set[str]
    recall: bool
    """Whether a train that has halted may come back."""
    held: Set[str] = frozenset()
    """Those that pass no signal yet, even if it is OFF."""


class Train(msgspec.Struct):
    """A train, and the stretch that it is now covering."""

    number: str
    description: Text
    bound_for: str
    run: Run = Run.STANDING
    start: float = BEHIND
    end: float = BEHIND
    start_ms: int = 0
    end_ms: int = 0

    def go(self, run: Run, to: float, now_ms: int, takes_ms: int) -> None:
        """Begin a new stretch, from wherever it has got to."""
        self.run, self.start, self.end = run, self.place(now_ms), to
        self.start_ms, self.end_ms = now_ms, now_ms + takes_ms

    def place(self, now_ms: float) -> float:
        """Where it is."""
        share = min(1, max(0, (now_ms - self.start_ms) / max(1, self.end_ms - self.start_ms)))
        return self.start + (self.end - self.start) * share * share * (3 - 2 * share)


class Traffic(msgspec.Struct):
    """At most one train from each end."""

    trains: dict[str, Train] = {}
    served: dict[str, int] = {}
    shunter: Train | None = None
    """An engine that shunts from the station that it is bound for."""
    on_incoming_line: bool = False

    def due_ms(self, now_ms: int) -> int | None:
        """When a train next reaches the end of its stretch."""
        moving = [*self.trains.values(), *([self.shunter] if self.shunter else [])]
        return min((it.end_ms for it in moving if it.end_ms > now_ms), default=None)

    def shunt(self, now_ms: int, end: str, to: str) -> bool:
        """Send the shunting engine to a limit, and say whether it has got there."""
        engine = self.shunter = self.shunter or Train(
            "", Text(""), end, start=PLATFORM, end=PLATFORM
        )
        if engine.end != SHUNT_LIMITS[to]:
            self.on_incoming_line = to == "behind" or (to == "back" and self.on_incoming_line)
            engine.go(Run.RUNNING, SHUNT_LIMITS[to], now_ms, SHUNT_MS)
        return now_ms >= engine.end_ms

    def train(self, origin: str) -> Train:
        """The train that starts from this end. One is called for if there is none."""
        if origin not in self.trains:
            self.trains[origin] = self.next_train(origin)
            self.served[origin] = self.served.get(origin, 0) + 1
        return self.trains[origin]

    def next_train(self, origin: str) -> Train:
        """The train that is being worked from this end, or the one that will be."""
        if origin in self.trains and self.trains[origin].run is not Run.LEAVING:
            return self.trains[origin]
        # Odd numbers run one way and even numbers the other.
        way = ENDS.index(origin)
        rounds, place = divmod(self.served.get(origin, 0) + way, len(_SERVICES))
        base, description = _SERVICES[place]
        return Train(str(base + 2 * (rounds % 30) + way), description, far(origin))

    def tick(self, now_ms: int, section: Section, orders: Orders) -> Action | None:
        """Move the trains on."""
        for origin in sorted({*orders.wanted, *self.trains}):
            train = self.train(origin)
            if now_ms < train.end_ms:
                continue
            if train.run is Run.LEAVING:
                del self.trains[origin]
                return self.tick(now_ms, section, orders)
            if train.run is Run.HALTED and orders.recall:
                train.go(Run.RUNNING, CLEAR, now_ms, 2500)
            elif train.run is Run.STANDING:
                self._stand(now_ms, section, origin, orders)
            elif train.run is Run.RUNNING and origin in orders.held:
                continue
            elif step := _next_step(origin, train):
                if section.refusal(move := action(section.kind, step)) is None:
                    return move
                if train.run is Run.STARTING:
                    train.run = Run.STANDING
        return None

    def _stand(self, now_ms: int, section: Section, origin: str, orders: Orders) -> None:
        train, departs = self.trains[origin], action(section.kind, f"train departs {origin}")
        if origin not in orders.wanted:
            train.go(Run.LEAVING, BEHIND, now_ms, 1500)
        elif train.end != PLATFORM:
            train.go(Run.STANDING, PLATFORM, now_ms, 2500)
        elif origin not in orders.held and section.refusal(departs) is None:
            train.go(Run.STARTING, PLATFORM, now_ms, START_MS)

    def moved(self, now_ms: int, verb: str, end: str, comes_back: bool) -> None:
        """Take a movement that the section allowed."""
        if verb == "departs":
            train = self.train(end)
            train.bound_for = end if comes_back else far(end)
            run, to = (Run.HALTED, HALT) if comes_back else (Run.RUNNING, FAR_HOME)
            train.go(run, to, now_ms, 6000 if comes_back else 9000)
            return
        for origin, train in self.trains.items():
            if train.bound_for != end:
                continue
            if verb == "enters" and train.run is Run.RUNNING:
                train.go(Run.ENTERING, PLATFORM if origin == end else FAR_PLATFORM, now_ms, 4000)
            elif verb == "arrives" and train.run is Run.ENTERING:
                train.run = Run.IN

    def line_closed(self, now_ms: int, origin: str) -> None:
        """A train that is in goes on its way, once the line has been closed behind it."""
        train = self.trains.get(origin)
        if train and train.run is Run.IN:
            train.go(Run.LEAVING, BEHIND if train.bound_for == origin else BEYOND, now_ms, 2500)


def _next_step(origin: str, train: Train) -> str | None:
    return {
        Run.STARTING: f"train departs {origin}",
        Run.RUNNING: f"train enters {train.bound_for}",
        Run.ENTERING: f"train arrives {train.bound_for}",
    }.get(train.run)
