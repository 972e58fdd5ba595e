"""Reads procedure files, and checks each by playing it. `docs/procedures.md` gives the format."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from kiosk._core import KINDS
from kiosk.drills import Player
from kiosk.drills.steps import Do, Expect, Ring, parse_step
from kiosk.errors import FileError, WordError, pick
from kiosk.rulebook.procedure import Duty, Hold, Procedure, Say, phase
from kiosk.tomlfile import Document, Table
from kiosk.words import ENDS, far

FOLDER = Path(__file__).with_name("procedures")
FORMAT = 1
GAPS = ("here", "there", "train", "pn", "token")

_MIRROR = {"x": "Y", "y": "X", "trains-from-x": "trains-from-y", "trains-from-y": "trains-from-x"}
_DEEPEST_INCLUDE = 4


class Written(NamedTuple):
    """A step as it stands in its file, for a sender at X."""

    path: Path
    line: int | None
    do: str
    mirrored: bool = False
    rule: str = ""
    coach: str = ""
    why: str = ""
    optional: bool = False


class Source(NamedTuple):
    """A procedure file, read but not yet fitted to an instrument."""

    id: str
    order: float
    kinds: list[str]
    title: str
    receiving_title: str
    done: str
    given: list[Written]
    steps: list[Written]


@cache
def procedures(kind: str) -> tuple[Procedure, ...]:
    """Every procedure for this instrument, from each end. Sending a train from X comes first."""
    fitting = [source for source in _sources() if kind in source.kinds]
    return tuple(build(source, kind, sender) for source in fitting for sender in ENDS)


@cache
def _sources() -> list[Source]:
    return sorted(map(read_source, FOLDER.glob("*.toml")), key=lambda it: (it.order, it.id))


def read_source(path: Path) -> Source:
    """One procedure file, with the parts that it includes."""
    document = Document(path)
    root, kinds = document.root, []
    root.check_format(FORMAT)
    with root.checking("instruments"):
        kinds = [pick(it, "an instrument", KINDS) for it in root.words("instruments") or [""]]
    source = Source(
        id=path.stem,
        order=root.number("order", 100, 0, 1000),
        kinds=kinds,
        title=_sentence(root, "title"),
        receiving_title=_sentence(root, "receiving-title"),
        done=_sentence(root, "done"),
        given=list(_read_steps(root, "given", "", 0)),
        steps=list(_read_steps(root, "steps", root.need("rule", "4.28"), 0)),
    )
    if not root.values.get("steps"):
        root.fault("steps", 'it has no steps. Add them, like: steps = ["X bell 1", "Y bell 1"]')
    document.finish()
    return source


def _sentence(table: Table, key: str) -> str:
    words = table.get(key, "")
    with table.checking(key):
        for gap in re.findall(r"\{[^{}]*\}|[{}]", words):
            if gap[1:-1] not in GAPS:
                raise WordError(gap, "a gap that can be filled", [f"{{{it}}}" for it in GAPS])
    return words


def _read_steps(table: Table, key: str, rule: str, depth: int) -> Iterator[Written]:
    document = table.document
    for index, item in enumerate(table.get(key, list[object]())):
        step = document.table((key, index), item if isinstance(item, dict) else {"do": item})
        rule = step.get("rule", rule)
        if part := step.get("include", ""):
            mirror = step.get("mirror", False)
            for it in _read_part(step, part, rule, depth):
                yield it._replace(mirrored=it.mirrored != mirror)
        elif step.need("do", "X bell 1"):
            do, coach, why = (_sentence(step, name) for name in ("do", "coach", "why"))
            line, optional = document.line(step.place), step.get("optional", False)
            yield Written(document.path, line, do, False, rule, coach, why, optional)


def _read_part(step: Table, part: str, rule: str, depth: int) -> list[Written]:
    with step.checking("include"):
        name = pick(part, "a part that can be included", _part_names())
        if depth < _DEEPEST_INCLUDE:
            document = Document(FOLDER / "parts" / f"{name}.toml")
            steps = list(_read_steps(document.root, "steps", rule, depth + 1))
            document.finish()
            return steps
        step.fault("include", f"parts include one another more than {_DEEPEST_INCLUDE} deep.")
    return []


@cache
def _part_names() -> list[str]:
    return sorted(path.stem for path in (FOLDER / "parts").glob("*.toml"))


def build(source: Source, kind: str, sender: str) -> Procedure:
    """Fit a procedure to an instrument and a sending end, and learn its phases by playing it."""
    player, duties, holds = Player(kind), list[Duty](), dict[str, Hold]()
    for written in source.given:
        _play(player, written, _duty(written, kind, sender))
    shown = [player.section.indications()]
    unanswered: Ring | None = None
    for written in source.steps:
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
    worked = tuple(end for end in ENDS if len({phase(it, (end,)) for it in shown}) > 1)
    lines = worked if kind == "sge" else ENDS
    phases = tuple(phase(it, lines) for it in shown)
    titles = source.title, source.receiving_title, source.done
    return Procedure(source.id, sender, *titles, tuple(duties), lines, phases)


def _duty(written: Written, kind: str, sender: str) -> Duty:
    x = far(sender) if written.mirrored else sender
    words = written.do.split()
    try:
        if len(words) > 2 and words[1].lower() == "say":
            end = pick(words[0], "a station", ENDS)
            step: object = Say(end if x == "X" else far(end), " ".join(words[2:]))
        else:
            mirrored = words if x == "X" else [_MIRROR.get(it.lower(), it) for it in words]
            step = parse_step(kind, " ".join(mirrored))
        if not isinstance(step, Do | Ring | Expect | Say):
            raise WordError(words[0], "a step that a procedure can have")
    except WordError as error:
        raise FileError(written.path, written.line, error) from None
    # A single line has one train, so only on a double line does a mirrored part bring another.
    sender = x if kind == "sge" else sender
    return Duty(step, sender, written.rule, written.coach, written.why, written.optional)


def _play(player: Player, written: Written, duty: Duty) -> None:
    section, step, fault = player.section, duty.step, None
    if isinstance(step, Expect):
        while not fault and section.indications()[step.scope][step.name] != step.value:
            if section.deadline_ms is None:
                fault = "it never comes true"
            section.advance(section.deadline_ms or 0)
    elif not isinstance(step, Say) and (refusal := player.play(step)):
        fault = f"it is refused ({refusal})"
    if fault:
        cure = f"on {section.kind}, {fault}. Check the steps before it."
        raise FileError(written.path, written.line, f"{written.do}: {cure}")
