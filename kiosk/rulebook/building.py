"""Fits written steps to an instrument and a sending end, and checks them by playing them."""

from dataclasses import replace

from kiosk.drills import Player
from kiosk.drills.steps import Attempt, Do, Expect, Ring, Start, parse_code, parse_step
from kiosk.errors import FileError, WordError, pick
from kiosk.records.forms import FORMS
from kiosk.rulebook.procedure import MEDIA, Duty, Hold, Procedure, Say, Shunt, Step, Try, phase
from kiosk.rulebook.sources import Source, Written
from kiosk.rulebook.traffic import SHUNT_LIMITS
from kiosk.words import ENDS, far

_MIRROR = {"x": "Y", "y": "X", "trains-from-x": "trains-from-y", "trains-from-y": "trains-from-x"}


def build(
    source: Source, sender: str, detail: bool, steps: list[Written] | None = None
) -> Procedure:
    """With `detail`, it has the questions that a lesson asks and everyday working does not."""
    kind, player, duties = source.kind, Player(source.kind), list[Duty]()
    for written in source.steps("given", detail) if source.everyday and not detail else []:
        _play(player, written, _duty(written, kind, sender))
    shown, holds = [player.section.indications()], dict[str, Hold]()
    unanswered: Ring | None = None
    for written in steps or source.steps("steps", detail):
        duty = replace(_duty(written, kind, sender), holds=dict(holds))
        _play(player, written, duty)
        if isinstance(ring := duty.step, Ring):
            if unanswered and (unanswered.end, unanswered.code) == (far(ring.end), ring.code):
                duty = replace(duty, answers=unanswered)
            unanswered = None if duty.answers else ring
        match duty.step:
            case Ring(end, _, held) if held:
                holds[end] = Hold(held, len(duties))
            case Do(words=[end, "press", button]):
                so_far = holds.get(end, Hold((), len(duties)))
                holds[end] = Hold((*so_far.buttons, button), so_far.began)
            case Do(words=[end, "release", *_]):
                holds.pop(end, None)
        duties.append(duty)
        shown.append(player.section.indications())
    if not duties:
        raise FileError(source.path, None, f"none of its steps is for {kind}. Check each 'only'.")
    worked = tuple(end for end in ENDS if len({phase(it, (end,)) for it in shown}) > 1)
    lines = worked if kind == "sge" and not detail else ENDS
    titles = source.title, source.receiving_title, source.done
    phases = tuple(phase(it, lines) for it in shown)
    return Procedure(
        source.name, sender, *titles, tuple(duties), source.brief, source.has_train, lines, phases
    )


def _duty(written: Written, kind: str, sender: str) -> Duty:
    words = dict(written.words)
    try:
        step = _step(written, kind, flip=(sender == "Y") != written.mirror)
        words["also"] = words["also"] and parse_code(words["also"])
    except WordError as error:
        raise FileError(written.path, written.line, error) from None
    sender = far(sender) if written.other_train else sender
    said = (words[key] for key in ("coach", "why", "cue", "missed"))
    coach, why, cue, missed = said
    flags = written.optional, written.unsafe
    return Duty(step, sender, written.rule, coach, why, cue, missed, *flags, words["also"])


def _step(written: Written, kind: str, flip: bool) -> Step:
    words = [*written.do.split(), "", ""]
    turned = [_MIRROR.get(it.lower(), it) if flip else it for it in words]
    for medium in MEDIA:
        if words[1].lower() == medium:
            form = pick(words.pop(2), "a form", FORMS) if medium == "fill" else ""
            if not (said := " ".join(words[2:]).strip()):
                raise WordError("", f"what to {medium}")
            return Say(pick(turned[0], "a station", ENDS), said, medium, written.wrong, form)
    if words[0].lower() == "shunt":
        end = pick(turned[1], "a station", ENDS)
        return Shunt(end, pick(words[2], "a limit of shunting", SHUNT_LIMITS))
    match step := parse_step(kind, " ".join(turned)):
        case Attempt(Do(words=["X" | "Y", *_]) as tried, True):
            return Try(tried)
        case Attempt() | Start() | Do(words=[_, "contact", *_] | ["train", "enters", _]):
            raise WordError(written.do, "a step that a procedure can have")
    return step


def _play(player: Player, written: Written, duty: Duty) -> None:
    section, step, fault = player.section, duty.step, None
    if isinstance(step, Expect):
        while not fault and section.indications()[step.scope][step.name] != step.value:
            if section.deadline_ms is None:
                fault = "it never comes true"
            section.advance(section.deadline_ms or 0)
    elif isinstance(step, Try):
        fault = None if player.play(step.step) else "it is not refused"
    elif not isinstance(step, Say | Shunt) and (refusal := player.play(step)):
        fault = f"it is refused ({refusal})"
    if fault:
        cure = f"on {section.kind}, {fault}. Check the steps before it."
        raise FileError(written.path, written.line, f"{written.do}: {cure}")
