"""Reads procedure files. `docs/lessons.md` gives their format."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

import msgspec
from msgspec.structs import replace

from kiosk._core import KINDS
from kiosk.errors import FileError, WordError, pick
from kiosk.tomlfile import Document, Table
from kiosk.words import has_tokens, vocabulary

FOLDER = Path(__file__).resolve().with_name("procedures")
FORMAT, MOST_STEPS = 1, 1000
GAPS: tuple[str, ...] = (
    "here",
    "there",
    "train",
    "pn",
    "token",
    "tokens",
    "codes",
    "counters",
    "trainee",
)
GAPS += ("means", "message", "time", "moved", "away")

_MAKES = ("neale", *KINDS)
_MARKS = ("optional", "unsafe", "staged", "closes", "resumes", "handled")
_EQUIPMENT = {kind: vocabulary(kind).of_section["equipment"] or [] for kind in KINDS}


class Written(msgspec.Struct, frozen=True):
    """A step as it stands in its file, for a sender at X."""

    path: Path
    line: int | None
    do: str
    rule: str
    words: dict[str, str]
    """Its `coach`, `why`, `cue`, `missed`, `also`, `number` and `suspends`."""
    wrong: tuple[str, ...] = ()
    marks: frozenset[str] = frozenset()
    then: tuple[str, ...] = ()
    conditions: tuple[tuple[str, bool], ...] = ()
    inner: tuple["Written", ...] = ()
    """With no `do`, the steps that its conditions govern."""
    mirror: bool = False
    other_train: bool = False


@dataclass(frozen=True)
class Source:
    """A procedure file as it reads for one instrument, apart from its steps."""

    path: Path
    kind: str
    order: float
    title: str
    receiving_title: str
    brief: str
    done: str
    rules: tuple[str, ...]
    everyday: bool
    has_train: bool
    equipment: str = "plain"
    tokens: int | None = None
    """How many the instrument at X starts with, if that matters."""
    is_story: bool = False
    ends_on_paper: bool = False
    has_steps: bool = True

    @property
    def name(self) -> str:
        """The file's name, as one plain word."""
        return re.sub(r"\W+", "-", self.path.stem.lower())

    def steps(self, key: str, detail: bool) -> list[Written]:
        """Its `steps` or `given`, with the parts that they include."""
        steps = _read_steps(
            self.path, _changed_at(self.path), self.kind, key, detail, self.rules[0]
        )
        if len(steps) > MOST_STEPS:
            raise FileError(self.path, None, f"it has over {MOST_STEPS} steps. Split it in two.")
        return steps


@dataclass(frozen=True)
class Handling:
    """What is done about one fault, from its file in `faults`."""

    rule: str
    noticed: list[Written]
    meanwhile: list[Written]
    carries_on: bool


def _changed_at(path: Path) -> int:
    return path.stat().st_mtime_ns if path.exists() else 0


@lru_cache(maxsize=1000)
def _read_steps(
    path: Path, _at: int, kind: str, key: str, detail: bool, rule: str
) -> list[Written]:
    document = Document(path)
    steps = list(_Steps(kind, detail).read(document.root, key, rule))
    document.finish(root_too=False)
    return steps


@cache
def handling(fault: str, kind: str) -> Handling:
    """For a fault that this instrument can have."""
    path = FOLDER / "faults" / f"{fault}.toml"
    source = next(it for it in read_sources(path) if it.kind == kind)
    root = Document(path).root
    steps = source.steps("noticed", True), source.steps("meanwhile", True)
    return Handling(source.rules[0], *steps, kind in _kinds(root, "", root.words("carries-on")))


def read_sources(path: Path) -> list[Source]:
    """One file, for each instrument that it names."""
    document = Document(path)
    root, sources = document.root, []
    root.check_format(FORMAT)
    kinds = _kinds(root, "instruments", root.words("instruments") or [""])
    gaps = {"title": (), "receiving-title": (), "brief": ("here", "there"), "done": ()}
    words = [_sentence(root, key, gaps=allowed) for key, allowed in gaps.items()]
    order, has_train = root.number("order", 85, 0, 1000), root.get("train", True)
    if everyday := path.resolve().parent == FOLDER / "everyday":
        root.raw("given")
    else:
        root.need("title", "Send a train")
    if of_a_fault := path.resolve().parent == FOLDER / "faults":
        for key in ("noticed", "meanwhile", "carries-on", "steps"):
            root.raw(key)
    elif not root.get("steps", list[object]()):
        root.fault("steps", 'it has no steps. Add them, like: steps = ["X bell 1", "Y bell 1"]')
    tokens = None if root.raw("tokens") is None else int(root.number("tokens", 0, 0, 20))
    is_story, short = root.get("story", False), of_a_fault and not root.get("whole", False)
    by_make = root.table("rules") if isinstance(root.raw("rules"), dict) else None
    for kind in kinds:
        rules = by_make.words(_key_for(by_make, kind)) if by_make else root.words("rules")
        if not rules:
            root.fault("rules", f'no rule is named for {kind}. Add one, like: rules = ["4.28"]')
            break
        title, receiving_title, brief, done = words
        titles = title, receiving_title, brief or title, done
        equipment = root.choice("equipment", f"equipment for {kind}", _EQUIPMENT[kind], "plain")
        needs = equipment, tokens if has_tokens(kind) else None
        flags = everyday, has_train
        sources.append(
            Source(
                path,
                kind,
                order,
                *titles,
                tuple(rules),
                *flags,
                *needs,
                is_story,
                short,
                "steps" in root.values,
            )
        )
    document.finish()
    return sources


def _family(kind: str) -> str:
    return kind.partition("-")[0]


def _kinds(table: Table, key: str, makes: list[str]) -> list[str]:
    with table.checking(key):
        named = {pick(make, "an instrument", _MAKES) for make in makes}
        return [kind for kind in KINDS if {kind, _family(kind)} & named]
    return []


def _key_for(table: Table, kind: str) -> str:
    for make in _MAKES:
        table.raw(make)
    return kind if kind in table.values else _family(kind)


def _sentence(table: Table, key: str, words: str | None = None, gaps: Sequence[str] = GAPS) -> str:
    words = table.get(key, "") if words is None else words
    with table.checking(key):
        for gap in re.findall(r"\{[^{}]*\}|[{}]", words):
            if gap[1:-1] not in gaps:
                raise WordError(gap, "a gap that can be filled", [f"{{{it}}}" for it in gaps])
    return words


@cache
def _parts() -> list[str]:
    return sorted(path.stem for path in (FOLDER / "parts").glob("*.toml"))


class _Steps:
    def __init__(self, kind: str, detail: bool) -> None:
        self._kind, self._detail = kind, detail

    def read(self, table: Table, key: str, rule: str) -> Iterator[Written]:
        for index, item in enumerate(table.get(key, list[object]())[: MOST_STEPS + 1]):
            values = item if isinstance(item, dict) else {"do": item}
            step = table.document.table((key, index), values)
            only = _kinds(step, "only", step.words("only") or list(KINDS))
            if self._kind not in only or (step.get("detail", False) and not self._detail):
                step.pass_over()
            elif "include" in step.values:
                yield from self._include(step, self._rule(step, rule))
            elif step.need("do", "X bell 1"):
                yield self._step(step, self._rule(step, rule))

    def _rule(self, step: Table, inherited: str) -> str:
        if isinstance(step.raw("rule"), dict):
            by_make = step.table("rule")
            return by_make.get(_key_for(by_make, self._kind), inherited)
        return step.get("rule", inherited)

    def _step(self, step: Table, rule: str) -> Written:
        words = {key: _sentence(step, key) for key in ("coach", "why", "cue", "missed", "also")}
        wrong = tuple(_sentence(step, "wrong", it) for it in step.words("wrong"))
        if len(wrong) > 2:
            step.fault("wrong", "there is room for only two wrong answers.")
        place = step.document.path, step.document.line(step.place)
        words["number"] = step.choice("number", "its use", ("train", "message", "again"), "")
        words["suspends"] = step.choice("suspends", "what is suspended", ("both", "line"), "")
        marks = frozenset(it for it in _MARKS if step.get(it, False))
        do, then = _sentence(step, "do"), tuple(step.words("then"))
        return Written(place[0], place[1], do, rule, words, wrong, marks, then, _conditions(step))

    def _include(self, step: Table, rule: str) -> Iterator[Written]:
        other_train = step.get("other-train", False)
        mirror = step.get("mirror", False) or other_train
        with step.checking("include"):
            name = step.get("include", "").replace("*", _family(self._kind))
            steps = part(pick(name, "a part", _parts()), self._kind, self._detail, rule)
            inner = tuple(turned(it, mirror, other_train) for it in steps)
            if conditions := _conditions(step):
                place = step.document.path, step.document.line(step.place)
                yield Written(*place, "", rule, {}, conditions=conditions, inner=inner)
            else:
                yield from inner


def _conditions(step: Table) -> tuple[tuple[str, bool], ...]:
    def each(key: str) -> list[str]:
        return [step.get(key, "")] if isinstance(step.raw(key), str) else step.words(key)

    return (*((it, True) for it in each("if")), *((it, False) for it in each("unless")))


@cache
def part(name: str, kind: str, detail: bool, rule: str) -> list[Written]:
    """The steps of one of the shipped parts. Those that name no rule take this one."""
    return [_ruled(it, rule) for it in _read_part(name, kind, detail)]


@cache
def _read_part(name: str, kind: str, detail: bool) -> list[Written]:
    document = Document(FOLDER / "parts" / f"{name}.toml")
    steps = list(_Steps(kind, detail).read(document.root, "steps", ""))
    document.finish()
    return steps


def _ruled(step: Written, rule: str) -> Written:
    if step.rule and not step.inner:
        return step
    own = step.rule or rule
    return replace(step, rule=own, inner=tuple(_ruled(it, own) for it in step.inner))


def turned(step: Written, mirror: bool, other_train: bool) -> Written:
    """The step with X and Y changed over, and perhaps for the train that runs the other way."""
    if not (mirror or other_train):
        return step
    inner = tuple(turned(it, mirror, other_train) for it in step.inner)
    mirror, other_train = step.mirror != mirror, step.other_train != other_train
    return replace(step, mirror=mirror, other_train=other_train, inner=inner)
