"""Rewrites the rest of a procedure around a fault.

The steps are played on a sound section and a faulty one side by side, until the two can be told
apart. From there the fault's own file in `procedures/faults` takes over, and whatever train was in
hand is seen through on paper.
"""

from collections.abc import Iterable, Sequence

from kiosk._core import Action, Section
from kiosk.drills import Player
from kiosk.drills.steps import Do, Expect, Ring, Wait
from kiosk.errors import LineClearError
from kiosk.language import text
from kiosk.rulebook.builder import Builder, play
from kiosk.rulebook.procedure import Duty, Procedure, Say, Shunt, Try
from kiosk.rulebook.sources import Handling, handling
from kiosk.rulebook.written import Written, part, turned
from kiosk.words import ENDS, Shown, action, far, is_double_line, trains_from, trains_in_block

_UNSEEN = {"stage", "phone"}
_GIVE_UP_MS = 4000


def with_failure(procedure: Procedure, at: int, fault: Action | None, whole: bool) -> Procedure:
    """The fault comes just before this step, or with none it is this step.

    Unless it is to be `whole`, it ends once the train is through, short of resuming.
    """
    builder, ahead = Builder(Section.restore(procedure.start)), list(procedure.duties[at:])
    _replay(builder, procedure.duties[:at])
    sound = Player(builder.kind)
    sound.section = builder.player.section.copy()
    if fault is None:
        assert isinstance(ahead[0].step, Do)
        fault = ahead[0].step.action
        _replay(builder, [ahead.pop(0).but(handled=True)])
    else:
        builder.player.section.apply(sound.section.now_ms, fault)
        builder.shown[-1] = builder.player.section.indications()
    sound.section.advance(builder.player.section.now_ms)
    _, *place, name = str(fault).split()
    watch = _Watch(builder, sound, name, place[0] if place else procedure.sender)
    if noticer := watch.until_noticed(ahead):
        last = builder.duties[-1] if builder.duties else ahead[0]
        sender = ahead[0].sender if ahead and not ahead[0].is_boundary else last.sender
        _Failure(builder, handling(name, builder.kind), noticer, sender).work(ahead, whole)
    return procedure.having(builder.duties, builder.shown)


def _replay(builder: Builder, duties: Iterable[Duty]) -> None:
    for duty in duties:
        if wrong := builder.take(duty):
            raise LineClearError(f"of a later step, {wrong}")


def _seen(shown: Shown) -> list[str]:
    return [value for end in ENDS for name, value in shown[end].items() if name not in _UNSEEN]


class _Watch:
    def __init__(self, builder: Builder, sound: Player, fault: str, end: str) -> None:
        self._builder, self._sound, self._fault, self._end = builder, sound, fault, end

    def until_noticed(self, ahead: list[Duty]) -> str | None:
        """Take steps from `ahead` until the fault shows, and say at which end it does."""
        builder, shows = self._builder, self._fault == "wire-contact"
        while True:
            shows = shows or _seen(builder.shown[-1]) != _seen(self._sound.section.indications())
            if shows and not builder.holds:
                return self._end
            if not ahead:
                return None
            if noticer := self._trips(duty := ahead[0]):
                return noticer
            builder.take(ahead.pop(0))
            if isinstance(duty.step, Do) and duty.step.words == ["technician", "repair"]:
                _replay(builder, ahead)
                return None

    def _trips(self, duty: Duty) -> str | None:
        """If this step cannot go as written, add what happens in its place."""
        builder, step, trial = self._builder, duty.step, Player(self._builder.kind)
        trial.section, began_ms = builder.player.section.copy(), self._sound.section.now_ms
        if duty.is_surprise:
            return None
        play(self._sound, step)
        wrong, duty = play(trial, step), duty.but(optional=False)
        match step:
            case Say(end, medium="say") if not duty.suspended:
                return end if builder.shown[-1][end]["phone"] == "dead" else None
            case Ring(end, code) if not duty.deaf:
                heard = (
                    it.section.indications()[far(end)]["strokes"] for it in (trial, self._sound)
                )
                if len(set(heard)) == 1 or self._fault == "wire-contact":
                    return None
                _let_go(builder, duty.sender, duty.rule)
                builder.take(duty.but(step=Ring(end, code), deaf=True))
                return far(end) if duty.answers or self._fault != "wire-cut" else end
            case Expect(scope) if wrong:
                wait = Wait(self._sound.section.now_ms - began_ms + _GIVE_UP_MS)
                builder.take(duty.but(step=wait, coach=text("Wait for the instrument.").words))
                return scope if scope in ENDS else duty.sender
            case Try(allowed) if wrong:
                builder.take(duty.but(step=allowed, why=text("It should be locked.").words))
                return duty.end
            case Do() if wrong and duty.end:
                builder.take(duty.but(step=Try(step, in_earnest=True)))
                return duty.end
        return self._end if wrong else None


def _let_go(builder: Builder, sender: str, rule: str) -> None:
    nothing = text("Nothing comes of it. Let go.").words
    for end in list(builder.holds):
        release = Do(action(builder.kind, f"{end} release"))
        builder.take(Duty(release, sender, rule, nothing, " ", nothing, failed=builder.failed))


class _Failure:
    """In the fault's own steps X is whoever noticed it. In a train's, X is its sender."""

    def __init__(self, builder: Builder, file: Handling, noticer: str, sender: str) -> None:
        self._builder, self._file, self._noticer, self._sender = builder, file, noticer, sender

    def work(self, ahead: list[Duty], whole: bool) -> None:
        builder, file = self._builder, self._file
        split = next((n for n, it in enumerate(ahead) if it.is_boundary), len(ahead))
        dropped, later = ahead[:split], ahead[split:]
        already = ahead[0].suspended if ahead else ()
        builder.failed, builder.suspended = True, already
        _let_go(builder, self._sender, file.rule)
        self._write(file.noticed, self._noticer)
        if file.carries_on and not already:
            _replay(builder, ahead)
            return
        builder.failed, builder.suspended = True, builder.suspended or ENDS
        for duty in [it for it in dropped if isinstance(it.step, Shunt)][:1]:
            if isinstance(duty.step, Shunt) and duty.step.to == "back":
                builder.take(duty.but(failed=True, suspended=builder.suspended))
        self._see_trains_through(dropped)
        if whole or later:
            self._write(self._part("resume"), self._noticer)
        _replay(builder, later)

    def _see_trains_through(self, dropped: Sequence[Duty]) -> None:
        builder, moves = self._builder, [(it.sender, it.movement) for it in dropped if it.movement]
        for origin in sorted(ENDS, key=lambda it: it != self._sender):
            arrivals = [move[-1] for by, move in moves if by == origin and "arrives" in move]
            if builder.shown[-1][origin]["stage"] == "arrived" and not arrivals:
                self._write(self._part("arrival-message"), origin, origin)
            while trains_from(builder.shown[-1], origin):
                if not trains_in_block(builder.shown[-1], origin):
                    self._write(self._part("pass-ib-at-on"), origin, origin)
                comes_back = arrivals[:1] == [origin] and not is_double_line(builder.kind)
                self._write(self._part("bring-in"), far(origin) if comes_back else origin, origin)
        if (self._sender, f"train departs {self._sender}") in moves:
            self._write(self._part("paper-train"), self._sender)
        self._write(self._file.meanwhile, self._sender)

    def _part(self, name: str) -> list[Written]:
        return part(name, self._builder.kind, True, self._file.rule)

    def _write(self, steps: Sequence[Written], x: str, sender: str | None = None) -> None:
        sender = sender or self._sender
        self._builder.write([turned(it, x != sender, False) for it in steps], sender)
