"""One instrument at work in real time: the hub, and the exercise that follows it."""

import time
from collections.abc import Callable, Mapping, Set

import msgspec
import structlog

from kiosk._core import Section
from kiosk.language import Text
from kiosk.records.scribe import Scribe
from kiosk.records.store import Batch, JournalRow, State
from kiosk.rulebook.exercise import local_time
from kiosk.rulebook.reasons import reason
from kiosk.settings import Settings
from kiosk.station.clock import Clock
from kiosk.station.hub import Event, Hub
from kiosk.station.protocol import Refused
from kiosk.teaching.catalogue import Lesson
from kiosk.teaching.tutor import Kept, Tutor
from kiosk.words import ENDS, action, vocabulary

LONGEST_CATCH_UP_S = 0.05
BY_HAND = ("screen", "wire")

log = structlog.get_logger()


class Work:
    """The exercise has its own copy of the section, which takes the hub's events in order. So it
    always reasons about a state that it has been told of, while pins go on working the real one."""

    def __init__(
        self,
        kind: str,
        settings: Settings,
        state: State | None,
        people: Set[str],
        reach: Mapping[str, Set[str]] | None,
        speed: float,
        wake: Callable[[], None],
        find_lesson: Callable[[str], Lesson | None],
    ) -> None:
        self.kind, self._speed = kind, speed
        self._journal: list[JournalRow] = []
        self._written: State | None = None
        self.refused: Refused | None = None
        self.handled_at = 0.0
        """When a person last worked a control, by the monotonic clock."""
        self.section, saved = self._restore(settings, state)
        self.hub = Hub(self.section.copy(), Clock(self.section.now_ms, speed), wake)
        self.exercise = Tutor(self.section, settings.route, people, find_lesson, saved, reach)
        # Nobody is known to be holding a button, and a held button may be a permission.
        for end in ENDS:
            self.hub.apply(action(kind, f"{end} release"), "station", self.section.now_ms)

    def _restore(self, settings: Settings, state: State | None) -> tuple[Section, Kept | None]:
        own = vocabulary(self.kind).settings
        options = {name: value for name, value in settings.options.items() if name in own}
        saved = None
        if state:
            section = Section.restore(state.section)
            saved = msgspec.json.decode(state.exercise, type=Kept)
            if section.has_settings(options):
                return section, saved
            if any(section.indications()[end]["stage"] != "closed" for end in ENDS):
                log.warning("new settings wait for a start with the line closed", kind=self.kind)
                return section, saved
            saved = saved.afresh()
        step = " ".join(["section", self.kind, *map("=".join, options.items())])
        self._journal.append(JournalRow(self.kind, 0, _now(), "station", step, None))
        return Section(self.kind, options), saved

    @property
    def _deadline_ms(self) -> int | None:
        due = [self.section.deadline_ms, self.exercise.deadline_ms]
        return min((it for it in due if it is not None), default=None)

    @property
    def sleep_s(self) -> float:
        """How long until it next has something to do."""
        if self.hub.events:
            return 0
        due_ms = self._deadline_ms
        return float("inf") if due_ms is None else self.hub.clock.seconds_until(due_ms)

    def catch_up(self) -> None:
        """Do all that is due, each thing at its own time, so a late loop bends no bell code."""
        hub, give_up_at = self.hub, time.monotonic() + LONGEST_CATCH_UP_S
        now_ms, due_ms = hub.clock.pace.now_ms(), None
        while due_ms != now_ms:
            self._take_events()
            due_ms = min(now_ms, now_ms if self._deadline_ms is None else self._deadline_ms)
            hub.apply(None, "station", due_ms)
            self._take_events()
            while move := self.exercise.tick(self.section.now_ms):
                hub.apply(move[1], move[0], self.section.now_ms)
                self._take_events()
            if time.monotonic() > give_up_at and due_ms != now_ms:
                hub.clock.jump_to(self.section.now_ms)
                break
        with hub.lock:
            if not hub.events:
                hub.clock.run_at(1 if self.exercise.person_is_ringing else self._speed)

    def _take_events(self) -> None:
        while self.hub.events:
            event = done, source, outcome = self.hub.events.popleft()
            if done is None:
                self.section.advance(outcome.now_ms)
            else:
                self.section.apply(outcome.now_ms, done)
                row = self.kind, outcome.now_ms, _now(), source, str(done), outcome.refusal
                self._journal.append(JournalRow(*row))
            if done or outcome.changes:
                self.exercise.observe(done, outcome)
            if source in BY_HAND:
                self.handled_at = time.monotonic()
                self._explain(event)

    def _explain(self, event: Event) -> None:
        step, refusal = str(event.action), event.outcome.refusal
        match step.split():
            case [end, "contact", button, "closed"]:
                # A wire's edge is never refused, but whoever pressed it still wants to know why.
                step = f"{end} press {button}"
                refusal = self.section.refusal(action(self.kind, step))
        if refusal:
            self.refuse(step, *reason(self.kind, refusal))

    def refuse(self, step: str, words: Text, rule: str) -> None:
        """Tell the person why not."""
        self.refused = Refused(self.refused.count + 1 if self.refused else 1, step, words, rule)

    def skip_wait(self) -> None:
        """Jump to the end of the time release or of a long wait, except in an exam."""
        in_exam = self.exercise.sitting and self.exercise.sitting.mode == "exam"
        if (due_ms := self.exercise.wait_ends_ms) is not None and not in_exam:
            self.hub.clock.jump_to(max(due_ms, self.hub.clock.pace.now_ms()))

    def save(self, scribe: Scribe, final: bool = False) -> State:
        """Hand all that is new to the scribe, and return the state as it now stands."""
        exercise, written = self.exercise, self._written
        saved, people = msgspec.json.encode(exercise.saved()).decode(), sorted(exercise.people)
        entries, exercise.clerk.entries = exercise.clerk.entries, []
        same = written and (written.exercise, written.people) == (saved, "".join(people))
        if written and same and not (self._journal or entries or exercise.results or final):
            return written
        self._written = State(self.kind, self.section.snapshot(), saved, "".join(people))
        journal, self._journal = self._journal, []
        forms, exercise.clerk.forms = exercise.clerk.forms, []
        states = {self.kind: self._written}
        scribe.write(Batch(journal, entries, states, list(exercise.results), forms))
        exercise.results.clear()
        return self._written


def _now() -> str:
    return local_time().isoformat(timespec="seconds")
