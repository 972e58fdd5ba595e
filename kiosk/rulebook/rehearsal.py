"""Runs an exercise in simulated time, jumping from one deadline to the next."""

from collections.abc import Callable, Set

from kiosk._core import Outcome, Section
from kiosk.rulebook.exercise import Exercise
from kiosk.words import Route, action


class Rehearsal:
    """An exercise with its own section and clock. The robot works every end not in `people`."""

    def __init__(
        self, kind: str, people: Set[str] = frozenset(), settings: dict[str, str] | None = None
    ) -> None:
        self.section = Section(kind, settings)
        self.exercise = Exercise(self.section, Route(), people)
        self.log: list[tuple[int, str, str, str | None]] = []
        """The time, source, action and refusal of all that has been done."""

    def do(self, step: str, source: str = "person") -> Outcome:
        """Do one action now."""
        done = action(self.section.kind, step)
        outcome = self.section.apply(self.section.now_ms, done)
        self.log.append((outcome.now_ms, source, step, outcome.refusal))
        self.exercise.observe(done, outcome)
        return outcome

    def run(self, limit_ms: int, until: Callable[[], object] = lambda: False) -> bool:
        """Let time pass until `until` holds or the limit is reached, and say whether it holds."""
        section, exercise = self.section, self.exercise
        end_ms = section.now_ms + limit_ms
        while True:
            while not until() and (move := exercise.tick(section.now_ms)):
                self.do(str(move[1]), move[0])
            if until() or section.now_ms >= end_ms:
                return bool(until())
            due = [it for it in (section.deadline_ms, exercise.deadline_ms) if it is not None]
            exercise.observe(None, section.advance(min([*due, end_ms])))
