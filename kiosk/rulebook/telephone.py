"""Words that a Station Master picks: on the telephone, for a check, or for the book or a form."""

from collections.abc import Callable

import msgspec

from kiosk.language import Text, text
from kiosk.records.forms import FORMS, Form
from kiosk.records.register import clock_time
from kiosk.rulebook.clerk import Clerk
from kiosk.rulebook.private_numbers import MESSAGE, Sheets
from kiosk.rulebook.procedure import Duty, Medium, Say
from kiosk.rulebook.sentences import MOST_CHOICES, Facts, last_number
from kiosk.rulebook.traffic import Traffic
from kiosk.words import Route, Shown, far

REMEMBERED_LINES = 6
_PROMPTS: dict[Medium, Text] = {
    "say": text("Pick what to say."),
    "answer": text("Pick the right answer."),
    "note": text("Pick what to write in the register, in red."),
    "fill": text("Pick the next line of the form."),
    "tell": text("Go on"),
}


class Spoken(msgspec.Struct, frozen=True):
    """One line of a conversation."""

    end: str
    words: Text


class Call(msgspec.Struct, frozen=True):
    """The telephone and the papers, as a person needs them."""

    talk: list[Spoken]
    form: Form | None = None
    active: bool = False
    """Whether the telephone is in use."""
    speaker: str | None = None
    """The end at which a person must pick one of the replies."""
    medium: Medium = "say"
    replies: list[Text] = []
    prompt: Text | None = None
    reminder: Text | None = None
    tried: list[int] = []
    """The replies that have been picked, and were wrong."""


class Telephone(msgspec.Struct):
    """All that has been said and is still remembered."""

    talk: list[Spoken] = []
    sheets: Sheets = msgspec.field(default_factory=Sheets)
    given: dict[str, int] = {}
    """The Private Number for the train from each end, and for the latest `message`."""
    message: str = ""
    """The number of the latest numbered message."""
    moved: list[int] = []
    """The tokens that the technician has carried."""
    form: Form | None = None
    false_line: tuple[int, str] | None = None
    """A remark in the register that is waiting to be corrected."""


def _slot(duty: Duty) -> str:
    return "message" if duty.number in ("message", "again") else duty.sender


class Conversation:
    """Offers the words for a step, and carries out those that are picked."""

    def __init__(
        self,
        state: Telephone,
        route: Route,
        shown: Shown,
        traffic: Traffic,
        clerk: Clerk,
        tokens_away: Callable[[], list[int]],
    ) -> None:
        self._tokens_away = tokens_away
        self.state, self._route, self._shown = state, route, shown
        self._traffic, self._clerk = traffic, clerk
        self._tried: list[Text] = []

    def facts(self, duty: Duty) -> Facts:
        """What is known to whoever does this step."""
        end, train = duty.end or duty.sender, self._traffic.next_train(duty.sender)
        state, route, dead = self.state, self._route, self._shown[end]["phone"] != "working"
        given = None if duty.number in ("train", "message") else state.given.get(_slot(duty))
        more: dict[str, str | Text] = {
            "means": text("station-to-station telephone") if dead else text("block telephone"),
            "message": state.message,
            "time": clock_time(self._clerk.now),
            "moved": ", ".join(map(route.token, state.moved)),
            "away": ", ".join(map(route.token, self._tokens_away())),
        }
        return Facts(
            *(route, end, train.number, train.description),
            pn=given or state.sheets.next(route, end),
            token=int(self._shown["section"].get("token-number", 0)),
            tokens=self._shown[end].get("tokens", ""),
            counters=self._clerk.readings(end),
            trainee=self._clerk.on_duty.get(end) or text("the relief"),
            more=more,
        )

    def gives_number(self, duty: Duty) -> bool:
        """Whether this step takes a Private Number from the sheet."""
        say = duty.step
        spoken = isinstance(say, Say) and say.medium == "say" and "{pn}" in say.words
        return spoken and (
            duty.number in ("train", "message") or _slot(duty) not in self.state.given
        )

    def call(self, duty: Duty | None, by_hand: bool, slipped: bool) -> Call:
        """What to show. A number that was only heard is told again after a slip."""
        talk, form = self.state.talk, self.state.form
        if duty is None or not isinstance(say := duty.step, Say):
            return Call(talk, form)
        if not by_hand:
            return Call(talk, form, say.medium == "say")
        facts, spoken = self.facts(duty), say.medium == "say"
        to_hand = self.gives_number(duty) or not spoken or say.end == duty.sender
        if last_number(say.words) == "pn":
            to_hand = self.gives_number(duty)
        wanted = to_hand or slipped or not spoken
        reminder = facts.reminder(say, heard=not to_hand) if wanted else None
        prompt = facts.fill(duty.cue) if duty.cue else _PROMPTS[say.medium]
        if say.medium == "tell":
            return Call(
                talk, form, False, say.end, "tell", [_PROMPTS["tell"]], facts.fill(say.words)
            )
        replies = facts.choices(say)
        tried = [index for index, it in enumerate(replies) if it in self._tried and slipped]
        return Call(talk, form, spoken, say.end, say.medium, replies, prompt, reminder, tried)

    def speak(self, duty: Duty, say: Say, choice: int | None, for_train: bool) -> Text | None:
        """Use one of the choices, or else the right words. Returns the words if they are wrong."""
        state, facts = self.state, self.facts(duty)
        right, options = facts.fill(say.words), facts.choices(say)
        said = right if choice is None else options[choice % len(options)]
        if say.medium == "say":
            self._say(say.end, said)
            if said != right and not duty.then:
                self._say(far(say.end), text("That is not right. Say again."))
            elif said == right and self.gives_number(duty):
                of_train = _slot(duty) == duty.sender
                purpose = facts.train if of_train else MESSAGE
                state.given[_slot(duty)] = state.sheets.take(self._route, say.end, purpose)
                if for_train and of_train:
                    self._clerk.numbered(duty.sender, facts.train, facts.pn, duty.number == "train")
        elif say.medium == "note":
            line = self._clerk.remark(said, [say.end], state.false_line)
            state.false_line = None if said == right else line
        elif say.medium == "fill" and said == right and state.form:
            state.form.lines.append(said)
        self._tried = [] if said == right else [*self._tried[-MOST_CHOICES:], said]
        return None if said == right else said

    def follow(self, duty: Duty | None) -> None:
        """Take a blank form when one is due, and enter it once it is left."""
        form, say = self.state.form, duty and duty.step
        wanted = (say.form, say.end) if isinstance(say, Say) and say.form else None
        if form and not form.issued and wanted != (form.name, form.end):
            form.issued = True
            words = text("{form} No. {n} issued.", form=FORMS[form.name].heading, n=form.serial)
            lines = form.lines[:2]
            if form.name in ("message", "reply"):
                words = text("{line}.", line=lines.pop(0)) if lines else words
            for line in lines:
                words = text("{before} {line}.", before=words, line=line)
            self._clerk.remark(words, [form.end])
            self._clerk.forms.append(form)
        if wanted and (form is None or form.issued):
            self.state.form = form = self._clerk.blank(*wanted)
            if form.name == "message":
                code = self._route.stations[form.end].code
                self.state.message = f"{code}/{int(form.time[5:7])}/{form.serial}"

    def hang_up(self) -> None:
        """Clear the table for the next piece of work."""
        self.state.talk, self.state.form, self.state.false_line = [], None, None
        self.state.moved = []

    def _say(self, end: str, words: Text) -> None:
        self.state.talk = [*self.state.talk[1 - REMEMBERED_LINES :], Spoken(end, words)]
