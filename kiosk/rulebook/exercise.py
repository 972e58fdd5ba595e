"""One section being worked: the guide, robot, trains, telephone and clerk, kept in step.

Its caller owns the section and the clock. It passes on every outcome in order with `observe`,
applies each action that `tick` returns, and calls again at `deadline_ms`.
"""

from collections.abc import Mapping, Set

import msgspec

from kiosk._core import Action, Outcome, Section
from kiosk.language import Text, text
from kiosk.rulebook import coach
from kiosk.rulebook.clerk import COUNTERS, Clerk, Ledger
from kiosk.rulebook.guide import RECOVERY, Guide, recovery
from kiosk.rulebook.library import procedures
from kiosk.rulebook.listener import Listener
from kiosk.rulebook.procedure import Duty, Procedure, Say
from kiosk.rulebook.robot import Robot
from kiosk.rulebook.telephone import Call, Facts, Telephone, choices
from kiosk.rulebook.traffic import Traffic
from kiosk.words import ENDS, Route, far

REST_MS = 6000
"""The pause between the end of one procedure and the start of the next."""


class Saved(msgspec.Struct):
    """All that an exercise needs, beside its section, to go on after a restart."""

    task: tuple[str, str] = ("", "X")
    """The procedure's id, and its sending end."""
    cursor: int = 0
    next_task: tuple[str, str] | None = None
    traffic: Traffic = msgspec.field(default_factory=Traffic)
    telephone: Telephone = msgspec.field(default_factory=Telephone)
    ledger: Ledger = msgspec.field(default_factory=Ledger)

    def afresh(self) -> "Saved":
        """What carries over to a new section: the places reached in the books."""
        return Saved(
            traffic=Traffic(served=self.traffic.served),
            telephone=Telephone(used=self.telephone.used),
            ledger=Ledger(self.ledger.last_line),
        )


class Exercise:
    """`people` are the ends that people work. If `reach` is given, they have only those controls
    at each end, and the robot does the rest for them."""

    def __init__(
        self,
        section: Section,
        route: Route,
        people: Set[str],
        saved: Saved | None = None,
        reach: Mapping[str, Set[str]] | None = None,
    ) -> None:
        self.section, self.route, self.people, self._reach = section, route, set(people), reach
        self.kind, self.shown = section.kind, section.indications()
        self._saved = saved = saved or Saved(("", min(people, default="X")))
        self.traffic, self._telephone = saved.traffic, saved.telephone
        self.clerk = Clerk(self.kind, route, self.shown, saved.ledger)
        self.listener = Listener(self.kind, self.shown)
        self._robot = Robot(self.kind, self.shown, self.listener, self._is_robots)
        procedure = self._find(*saved.task)
        self.guide = Guide(section, self.shown, procedure, min(saved.cursor, len(procedure.duties)))
        self._now_ms = section.now_ms
        self._rest_ends_ms: int | None = None
        self._paused = False
        if not saved.task[0]:
            self._start(procedure)

    def saved(self) -> Saved:
        """Its state, to be encoded at once."""
        procedure = self.guide.procedure
        self._saved.task, self._saved.cursor = (procedure.id, procedure.sender), self.guide.cursor
        return self._saved

    # What happens

    def observe(self, done: Action | None, outcome: Outcome) -> None:
        """Take the outcome of an action by anyone, or of time passing."""
        self._now_ms = now_ms = outcome.now_ms
        stages = {end: self.shown[end]["stage"] for end in ENDS}
        for scope, name, value in outcome.changes:
            self.shown[scope][name] = value
        if done and not outcome.refusal:
            self._acted(done)
        for scope, name, _ in outcome.changes:
            if name == "stage":
                self._progressed(scope, stages[scope])
            elif name in COUNTERS:
                self.clerk.counted(scope, name)
            elif scope in ENDS and (rang := self.listener.observe(now_ms, scope, name)):
                self.guide.heard(rang)
        self.guide.settle()

    def _acted(self, done: Action) -> None:
        match str(done).split():
            case ["train", verb, end]:
                comes_back = self.guide.procedure.has(f"train arrives {end}") and self.kind != "sge"
                self.traffic.moved(self._now_ms, verb, end, comes_back)
            case ["technician", _]:
                self.clerk.remark(text("Block failure. Instrument reset by the signal technician."))
        self.guide.acted(done)

    def _progressed(self, sender: str, was: str) -> None:
        stage, train = self.shown[sender]["stage"], self.traffic.trains.get(sender)
        # SGE's handle can go from Train On Line to Line Clear with no stop between.
        through_closed = stage == "clear" and was not in ("closed", "accepted")
        if stage == "closed" or through_closed:
            self.clerk.progressed(sender, was, "closed", train.number if train else None)
            self.traffic.line_closed(self._now_ms, sender)
            self._telephone.given.pop(sender, None)
        if stage != "closed":
            self.clerk.progressed(sender, was, stage, self.traffic.next_train(sender).number)

    def tick(self, now_ms: int) -> tuple[str, Action] | None:
        """Who acts next at this time, and how. Call it again until nobody does."""
        self._now_ms, guide = now_ms, self.guide
        if rang := self.listener.tick(now_ms, guide.duty and guide.duty.step):
            guide.heard(rang)
            guide.settle()
        if not self._paused:
            self._move_on(now_ms)
        if move := self.traffic.tick(now_ms, self.section, self._train_wanted(), self._recalled()):
            return "train", move
        while not self._paused and (act := self._robot.tick(now_ms, guide)):
            if isinstance(act, Action):
                return "robot", act
            self._speak(None)
        return None

    @property
    def deadline_ms(self) -> int | None:
        """When to call `tick` next, if nothing happens first."""
        duty = self.guide.duty
        due = [self.listener.due_ms(duty and duty.step), self.traffic.due_ms(self._now_ms)]
        if not self._paused:
            due += [self._robot.due_ms, self._rest_ends_ms]
        return min((it for it in due if it is not None), default=None)

    def _move_on(self, now_ms: int) -> None:
        if self.guide.duty:
            self._rest_ends_ms = None
            return
        procedure = self.guide.procedure
        if self._rest_ends_ms is None:
            self._rest_ends_ms = now_ms + (REST_MS if procedure.done else 0)
        if now_ms >= self._rest_ends_ms:
            self._rest_ends_ms = None
            sender = far(procedure.sender) if procedure.done else procedure.sender
            self._start(self._find(*self._saved.next_task or ("", sender)))

    def _train_wanted(self) -> set[str]:
        senders = {it.sender for it in self.guide.procedure.duties[self.guide.cursor :]}
        return senders | {end for end in ENDS if self.shown[end]["stage"] != "closed"}

    def _recalled(self) -> set[str]:
        """A train that is to come back waits in the section until the two ends have spoken."""
        to_come = self.guide.procedure.duties[self.guide.cursor :]
        return set() if any(isinstance(it.step, Say) for it in to_come) else set(ENDS)

    # What people ask for

    def pause(self, paused: bool) -> None:
        """Keep the robot still while nobody is at the instrument. Trains run on."""
        self._paused = paused
        self._robot.think_again()

    def seat(self, people: Set[str]) -> None:
        """Change which ends people work. Someone who takes one end begins by sending a train."""
        if set(people) != self.people:
            self.people = set(people)
            self._robot.think_again()
            if len(people) == 1 and all(self.shown[end]["stage"] == "closed" for end in ENDS):
                self._start(self._find("", min(people)))

    def choose(self, procedure_id: str, sender: str) -> None:
        """Take up a procedure now if the instruments fit it, or else after this one."""
        procedure = self._find(procedure_id, sender)
        current = self.guide.procedure if self.guide.duty else None
        # A train that has left is seen through by the procedure that sent it.
        left = any(self.shown[end]["stage"] in ("occupied", "arrived", "returned") for end in ENDS)
        if current and (left or current.id == RECOVERY or procedure.place(self.shown) is None):
            self._saved.next_task = procedure_id, sender
        elif procedure is not current:
            self._start(procedure)

    def _start(self, procedure: Procedure) -> None:
        sender = procedure.sender
        if self.shown[sender].get("tokens") == "0" and self.shown[sender]["stage"] == "closed":
            procedure = self._find("", far(sender))
        self.guide.begin(procedure)
        self._saved.next_task, self._telephone.talk = None, []
        if procedure.sender != sender:
            station = self.route.name(sender)
            self.guide.slip = text(
                "{station} has no token left, so it must receive.", station=station
            )
        for end in ENDS:
            if self.shown[end]["stage"] == "closed":
                self.clerk.abandon(end)
                self._telephone.given.pop(end, None)

    def show_me(self) -> None:
        """Have the robot do the step that a person is stuck on."""
        self._robot.show(self.guide)

    def reply(self, end: str, choice: int) -> None:
        """A person picks one of the replies in `call`."""
        if self._speaker() == end:
            self._speak(choice)

    def _speak(self, choice: int | None) -> None:
        duty = self.guide.wanted
        if duty is None or not isinstance(say := duty.step, Say):
            return
        facts = self._facts(duty)
        options = choices(facts, say.words)
        said = facts if choice is None else options[choice % len(options)]
        self._telephone.say(say.end, said.fill(say.words, self.route, say.end))
        if said != facts:
            self._telephone.say(far(say.end), text("That is not the number. Say again."))
            self.guide.slip = text("That was the wrong number.")
            return
        if "{pn}" in say.words and duty.sender not in self._telephone.given:
            self._telephone.give_number(self.route, duty.sender)
            self.clerk.numbered(duty.sender, facts.train, facts.pn)
        self.guide.move(self.guide.cursor + 1)
        self.guide.settle()

    # What people see

    def call(self) -> Call:
        """The telephone."""
        duty, talk = self.guide.wanted, self._telephone.talk
        if duty is None or not isinstance(say := duty.step, Say):
            return Call(talk)
        if self._speaker() is None:
            return Call(talk, active=True)
        facts = self._facts(duty)
        replies = [it.fill(say.words, self.route, say.end) for it in choices(facts, say.words)]
        reminder = facts.reminder(say, duty.sender, self.route, slipped=bool(self.guide.slip))
        return Call(talk, True, say.end, replies, reminder)

    def advice(self) -> coach.Advice:
        """The coach's line."""
        guide, kind, route = self.guide, self.kind, self.route
        duty, steps = guide.wanted, len(guide.procedure.duties)
        if duty is None:
            done = (
                Text(guide.procedure.done) if guide.procedure.done else text("The line is closed.")
            )
            soon = text("The next train will be here in a moment.")
            return coach.Advice(words=done, why=soon, step=steps, steps=steps)
        yours = duty.end is not None and not self._robot.does(duty)
        # With one person at one end the coach speaks to them. Otherwise it names the station.
        you = min(self.people) if len(self.people) == 1 else None
        speaker, facts = duty.end or duty.sender, self._facts(duty)
        why = facts.fill(duty.why, route, speaker) if duty.why else coach.explain(kind, duty, route)
        holders = sorted(self.people & set(guide.unfinished_holds()))
        if holders and not yours:
            words = coach.keep_holding(kind) if kind != "sge" else coach.instruct(kind, duty)
            why = text("The instruments are working together along the line wire.")
        elif you and duty.end not in (you, None):
            words, why = coach.narrate(kind, duty, route), coach.caption(kind, duty, route)
        else:
            words = (
                facts.fill(duty.coach, route, speaker) if duty.coach else coach.instruct(kind, duty)
            )
            if duty.end and not you:
                words = text("{station}: {step}", station=route.name(duty.end), step=words)
        return coach.Advice(
            words=words,
            why=why,
            slip=guide.slip if yours else None,
            rule=duty.rule,
            step=guide.cursor + 1,
            steps=steps,
            glow=coach.glow(kind, duty) if duty.end else (),
            yours=yours,
        )

    @property
    def person_is_ringing(self) -> bool:
        """Whether a person is in the middle of a code, which must be timed by the real clock."""
        return any(self.listener.is_ringing(end) for end in self.people)

    def _speaker(self) -> str | None:
        duty = self.guide.wanted
        mine = duty and isinstance(duty.step, Say) and not self._robot.does(duty)
        return duty.end if duty and mine else None

    def _facts(self, duty: Duty) -> Facts:
        train = self.traffic.next_train(duty.sender)
        number = self._telephone.private_number(self.route, duty.sender)
        token = int(self.shown["section"].get("token-number", 0))
        return Facts(train.number, train.description, number, token)

    def _is_robots(self, end: str, control: str) -> bool:
        return end not in self.people or (
            self._reach is not None and control not in self._reach[end]
        )

    def _find(self, procedure_id: str, sender: str) -> Procedure:
        """The procedure with this id, or else the one for sending a train."""
        if procedure_id == RECOVERY:
            return recovery(self.kind, sender)
        fitting = [it for it in procedures(self.kind) if it.sender == sender]
        return next((it for it in fitting if it.id == procedure_id), fitting[0])
