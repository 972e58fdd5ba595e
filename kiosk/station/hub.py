"""The bell's path: from an action, through the core, to pins and sound, in the caller's thread.

Everything slower (the robot, the screen, the disk) learns of it afterwards, from `events`.
"""

import threading
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import structlog

from kiosk._core import Action, Outcome, Section
from kiosk.station.clock import Clock

Reflex = Callable[[str], None]
Reflexes = dict[tuple[str, str], list[Reflex]]
"""For an indication's scope and name, what to call with its new value. None of them may block."""

log = structlog.get_logger()


class Event(NamedTuple):
    """An action with its source and outcome, or just the passing of time."""

    action: Action | None
    source: str
    outcome: Outcome


class Hub:
    """Owns the section, and puts every source of actions into one order."""

    def __init__(self, section: Section, clock: Clock, wake: Callable[[], None]) -> None:
        self._section, self.clock, self.wake = section, clock, wake
        self.lock = threading.RLock()
        self.events: deque[Event] = deque()
        self.pins: Reflexes = {}
        self.sounds: Reflexes = {}

    def apply(self, action: Action | None, source: str, now_ms: int) -> Outcome:
        """Do an action at this time, or with none just let the time pass."""
        with self.lock:
            section = self._section
            outcome = section.apply(now_ms, action) if action else section.advance(now_ms)
            changes = outcome.changes
            for reflexes in (self.pins, self.sounds):
                for scope, name, value in changes:
                    for reflex in reflexes.get((scope, name), ()):
                        try:
                            reflex(value)
                        except Exception:
                            log.exception("an output failed", indication=f"{scope} {name}")
            self.events.append(Event(action, source, outcome))
        return outcome

    def apply_by_hand(self, action: Action, source: str, age_s: float = 0) -> Outcome:
        """Do a person's action. Their beats are timed by the real clock, whatever the speed."""
        self.clock.run_at(1)
        return self.apply(action, source, self.clock.pace.now_ms(age_s))

    def shown(self) -> dict[str, dict[str, str]]:
        """Every indication, including the effect of events that are still queued."""
        with self.lock:
            return self._section.indications()
