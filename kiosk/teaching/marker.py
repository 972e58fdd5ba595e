"""Watches what is really done, and keeps each fault with the moments that led to it."""

from collections import deque
from functools import partial

from kiosk._core import Action, Outcome
from kiosk.drills.steps import Do
from kiosk.language import Text, text
from kiosk.records.results import Fault, Frame, Moment
from kiosk.rulebook.exercise import Exercise
from kiosk.rulebook.listener import Rang
from kiosk.rulebook.names import beats
from kiosk.rulebook.procedure import Duty, Say
from kiosk.rulebook.reasons import reason
from kiosk.teaching import faults
from kiosk.teaching.follower import Follower
from kiosk.teaching.leeway import Lapse
from kiosk.teaching.sitting import Sitting
from kiosk.words import Shown, far, is_double_line

REPLAY_MS, MOST_FRAMES = 10_000, 40
BELL_RULE = "14.05"

_UNSAFE = {
    *("no-line-clear", "token-out", "train-in-section", "handle-locked", "not-accepted"),
    *("acceptance-used", "far-not-closed", "not-cancelled", "time-running", "line-not-closed"),
    *("arrival-not-proved", "push-back-not-recorded", "not-through-closed"),
}
"""The refusals that stand between a Station Master and two trains on one line."""
_EARLY = {"no-cooperation", "far-closes-first", "axles-not-clear"}
"""These are only bad timing, if the step is in fact due."""


def _copy(shown: Shown) -> Shown:
    return {scope: dict(values) for scope, values in shown.items()}


class Marker:
    """Tell it of each outcome before the exercise takes it."""

    def __init__(self, exercise: Exercise, sitting: Sitting) -> None:
        self._exercise, self._sitting, self._shown = exercise, sitting, exercise.shown
        self._kind, self._began_ms = exercise.kind, exercise.section.now_ms
        self._before, self._frames = _copy(self._shown), deque[Frame]()

    def moment(self, still: bool = False) -> Moment:
        """The last few seconds, or only this instant."""
        exercise = self._exercise
        trains = {k: it.place(exercise.section.now_ms) for k, it in exercise.traffic.trains.items()}
        if still:
            return Moment(_copy(self._shown), [], trains)
        return Moment(_copy(self._before), list(self._frames), trains)

    def charge(
        self, end: str | None, cause: str, words: Text, rule: str, unsafe: bool = False
    ) -> None:
        """Record a fault at this end, unless its cause already has been."""
        who, exercise = self._sitting.at(end), self._exercise
        if cause not in who.faults and not who.result and (unsafe or not exercise.is_cut_off):
            who.faults[cause] = Fault(exercise.clerk.now, words, rule, unsafe, self.moment())

    def observe(self, done: Action | None, outcome: Outcome, guide: Follower) -> None:
        """Judge an action, by what it was and not by whether the instrument let it happen."""
        self._remember(done, outcome)
        words, marked = str(done).split(), self._sitting.marked
        for end, name, value in outcome.changes:
            if name == "hindrance" and end in marked and value in _UNSAFE:
                stopped = text("The instrument stopped you working the buttons.")
                self._stopped(end, stopped, value, guide)
        if done and not outcome.refusal:
            self._allowed(words, guide)
        elif done and outcome.refusal and not guide.is_test(done) and words[0] in marked:
            self._refused(done, outcome.refusal, guide)

    def _remember(self, done: Action | None, outcome: Outcome) -> None:
        frames = self._frames
        if outcome.changes or outcome.refusal:
            frames.append(Frame(outcome.now_ms, outcome.changes, str(done) * bool(outcome.refusal)))
        while len(frames) > MOST_FRAMES or (
            frames and frames[-1].at_ms - frames[0].at_ms > REPLAY_MS
        ):
            for scope, name, value in frames.popleft().changes:
                self._before[scope][name] = value

    def _refused(self, done: Action, refusal: str, guide: Follower) -> None:
        early = refusal in _EARLY and not (guide.is_near(done) or self._exercise.is_cut_off)
        if refusal in _UNSAFE or early:
            self._stopped(str(done)[0], faults.stopped(self._kind, Do(done)), refusal, guide)
        elif refusal == "lever-reversed":
            self._check_levers(str(done)[0], "lss-lever", "home-lever")

    def _stopped(self, end: str, what: Text, refusal: str, guide: Follower) -> None:
        why, rule = reason(self._kind, refusal)
        words = text("{what} {why}", what=what, why=why)
        self.charge(end, f"{refusal} {guide.cursor}", words, rule, unsafe=True)

    def _allowed(self, words: list[str], guide: Follower) -> None:
        shown, marked = self._shown, self._sitting.marked
        match words:
            case [end, "turn", "home-lever", "normal"] if end in marked:
                if shown[end]["entering"] == "yes":
                    said = text("The Home lever was put back under a train.")
                    rule = reason(self._kind, "arrival-not-proved")[1]
                    self.charge(end, "home", said, rule, unsafe=True)
            case [end, "turn", "lss-lever", "reverse"] if end in marked:
                if self._sitting.at(end).obstructed:
                    said = text("The Last Stop Signal was taken OFF after “Obstruction danger”.")
                    self.charge(end, "obstructed", said, BELL_RULE, unsafe=True)
            case [end, "press", "ib-pb2" | "axle-reset"] if end in marked:
                if shown[end].get("ib-trains", "0") != "0":
                    said = text("The axle counter was reset with a train still in its section.")
                    self.charge(end, "reset", said, "14.13", unsafe=True)
            case ["train", "arrives", _] if guide.duty and guide.duty.sender in marked:
                self._check_levers(guide.duty.sender, "lss-lever")

    def _check_levers(self, end: str, *levers: str) -> None:
        for lever in levers:
            if self._shown[end][lever] == "reverse":
                rule = reason(self._kind, "lever-reversed")[1]
                self.charge(end, self._lever_cause(lever), faults.left_off(lever), rule)

    def _lever_cause(self, lever: str) -> str:
        return f"{lever} {sum(self._exercise.traffic.served.values())}"

    def heard(self, rang: Rang, due: Duty | None) -> None:
        """Judge what a bell code claims, unless it only repeats the other end's."""
        sitting, shown, end = self._sitting, self._shown, rang.end
        repeats = due and due.answers and due.answers.code == rang.code
        if due and due.deaf:
            return
        if rang.code == "4" and end in sitting.marked and not repeats:
            lines = [far(end)] if is_double_line(self._kind) else [far(end), end]
            if any(shown[it]["stage"] == "occupied" for it in lines):
                said = text("“Train out of section” was rung with the train still in it.")
                rule = reason(self._kind, "train-in-section")[1]
                self.charge(end, "out too soon", said, rule, unsafe=True)
            elif shown[far(end)]["stage"] == "arrived" and shown[end]["home-lever"] == "reverse":
                self._check_levers(end, "home-lever")
        if rang.code == "6" and far(end) in sitting.candidates:
            sitting.at(far(end)).obstructed = True
        elif rang.code == "4":
            for it in sitting.candidates.values():
                it.obstructed = False

    def lapsed(self, lapse: Lapse) -> None:
        """Take the follower's report."""
        duty, cause = lapse.duty, f"{lapse.kind} {lapse.at}"
        charge = partial(self.charge, lapse.end or duty.end)
        if lapse.kind == "missed":
            match duty.step:
                case Do(words=[_, "turn", "lss-lever" | "home-lever" as lever, "normal"]):
                    cause = self._lever_cause(lever)
            words = faults.missed(self._kind, duty, self._exercise.talk.facts(duty))
            charge(cause, words, duty.rule, duty.unsafe)
        elif lapse.kind == "wrong-code":
            charge(f"{cause} {lapse.code}", faults.wrong_code(duty, lapse.code), duty.rule)
        elif lapse.kind == "stray-code":
            words = text("A signal of {beats} was rung when none was due.", beats=beats(lapse.code))
            charge(f"{cause} {lapse.code}", words, BELL_RULE)
        # On SGE the plunger may be pressed again. At a restart it is the station that lets go.
        elif self._kind != "sge" and self._exercise.section.now_ms > self._began_ms:
            charge(cause, text("The last beat was not held long enough."), duty.rule)

    def misspoke(self, index: int, duty: Duty, words: Text) -> None:
        """Take wrong words."""
        if isinstance(duty.step, Say):
            said = faults.missaid(duty.step, words)
            self.charge(duty.end, f"missaid {index}", said, duty.rule, duty.unsafe)
