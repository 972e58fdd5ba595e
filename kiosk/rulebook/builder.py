"""Puts a procedure together a step at a time, and checks each step by playing it."""

from collections.abc import Iterable

from kiosk._core import Section
from kiosk.drills import Player
from kiosk.drills.steps import Do, Expect, Ring
from kiosk.errors import FileError
from kiosk.rulebook.duties import applies, read_duty
from kiosk.rulebook.procedure import Duty, Hold, Say, Shunt, Step, Try
from kiosk.rulebook.written import Written
from kiosk.words import ENDS, Shown, far, vocabulary

_BELL_FAULTS = {"wire-cut", "wire-contact", "bell-indistinct"}


def play(player: Player, step: Step) -> str | None:
    """Do one step, and say what is wrong with it if anything is."""
    section = player.section
    if isinstance(step, Expect):
        while section.indications()[step.scope][step.name] != step.value:
            if section.deadline_ms is None:
                return "it never comes true"
            section.advance(section.deadline_ms)
    elif isinstance(step, Try):
        return None if player.play(step.step) else "it is not refused"
    elif not isinstance(step, Say | Shunt) and (refusal := player.play(step)):
        return f"it is refused ({refusal})"
    return None


class Builder:
    """`shown` has the indications before each of `duties`, and after the last."""

    def __init__(self, section: Section) -> None:
        self.player, self.kind = Player(section.kind), section.kind
        self.player.section = section
        self.duties: list[Duty] = []
        self.shown: list[Shown] = [section.indications()]
        self.holds: dict[str, Hold] = {}
        self.failed = False
        """Whether the instruments can no longer be relied on to show how far the work has got."""
        self.suspended: tuple[str, ...] = ()
        self._unanswered: Ring | None = None

    def write(self, steps: Iterable[Written], sender: str) -> None:
        """Add those of these steps that apply."""
        for written in steps:
            if written.conditions and not applies(written, sender, self._facts()):
                continue
            if not written.do:
                self.write(written.inner, sender)
                continue
            duty = read_duty(written, self.kind, sender)
            if scope := written.words["suspends"]:
                self.suspended, self.failed = (duty.sender,) if scope == "line" else ENDS, True
            if wrong := self.take(duty.but(suspended=self.suspended, failed=self.failed)):
                cure = f"on {self.kind}, {wrong}. Check the steps before it."
                raise FileError(written.path, written.line, f"{written.do}: {cure}")
            if "resumes" in written.marks:
                self.suspended, self.failed = (), False

    def _facts(self) -> Shown:
        present = {name for _, name in self.player.section.faults()}
        faults = {it: "yes" if it in present else "no" for it in vocabulary(self.kind).faults}
        return self.shown[-1] | {"fault": faults}

    def take(self, duty: Duty) -> str | None:
        """Add a step that has been read, and say what is wrong with it if anything is."""
        faults = {name for _, name in self.player.section.faults()} if duty.failed else set()
        answers = None
        if isinstance(ring := duty.step, Ring):
            asked = self._unanswered
            answers = (
                asked if asked and (asked.end, asked.code) == (far(ring.end), ring.code) else None
            )
            self._unanswered = None if answers else ring
        deaf = duty.deaf or bool(faults & _BELL_FAULTS)
        duty = duty.but(holds=dict(self.holds), answers=answers, deaf=deaf)
        wrong = None if duty.is_surprise else play(self.player, duty.step)
        match duty.step:
            case Ring(end, _, held) if held:
                self.holds[end] = Hold(held, len(self.duties))
            case Do(words=[end, "press", button]):
                so_far = self.holds.get(end, Hold((), len(self.duties)))
                self.holds[end] = Hold((*so_far.buttons, button), so_far.began)
            case Do(words=[end, "release", *_]):
                self.holds.pop(end, None)
            case Do(words=["technician", "repair"]):
                self.failed = False
        self.duties.append(duty)
        still = isinstance(duty.step, Say | Shunt)
        self.shown.append(self.shown[-1] if still else self.player.section.indications())
        return wrong
