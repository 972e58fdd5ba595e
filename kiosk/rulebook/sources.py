"""Reads procedure files. `docs/lessons.md` gives their format."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from kiosk._core import KINDS
from kiosk.errors import FileError, WordError, pick
from kiosk.tomlfile import Document, Table

FOLDER = Path(__file__).resolve().with_name("procedures")
FORMAT, MOST_STEPS = 1, 1000
GAPS = ("here", "there", "train", "pn", "token", "tokens", "codes", "counters", "trainee")

_MAKES = ("neale", *KINDS)


@dataclass(frozen=True)
class Written:
    """A step as it stands in its file, for a sender at X."""

    path: Path
    line: int | None
    do: str
    rule: str
    words: dict[str, str]
    """Its `coach`, `why`, `cue`, `missed` and `also`."""
    wrong: tuple[str, ...] = ()
    optional: bool = False
    unsafe: bool = False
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

    @property
    def name(self) -> str:
        """The file's name, as one plain word."""
        return re.sub(r"\W+", "-", self.path.stem.lower())

    def steps(self, key: str, detail: bool) -> list[Written]:
        """Its `steps` or `given`, with the parts that they include."""
        document = Document(self.path)
        steps = list(_Steps(self.kind, detail).read(document.root, key, self.rules[0]))
        document.finish(root_too=False)
        if len(steps) > MOST_STEPS:
            raise FileError(self.path, None, f"it has over {MOST_STEPS} steps. Split it in two.")
        return steps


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
    if not root.get("steps", list[object]()):
        root.fault("steps", 'it has no steps. Add them, like: steps = ["X bell 1", "Y bell 1"]')
    by_make = root.table("rules") if isinstance(root.raw("rules"), dict) else None
    for kind in kinds:
        rules = by_make.words(_key_for(by_make, kind)) if by_make else root.words("rules")
        if not rules:
            root.fault("rules", f'no rule is named for {kind}. Add one, like: rules = ["4.28"]')
            break
        title, receiving_title, brief, done = words
        titles = title, receiving_title, brief or title, done
        sources.append(Source(path, kind, order, *titles, tuple(rules), everyday, has_train))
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
        flags = step.get("optional", False), step.get("unsafe", False)
        return Written(*place, _sentence(step, "do"), rule, words, wrong, *flags)

    def _include(self, step: Table, rule: str) -> Iterator[Written]:
        other_train = step.get("other-train", False)
        mirror = step.get("mirror", False) or other_train
        with step.checking("include"):
            name = step.get("include", "").replace("*", _family(self._kind))
            for it in part(pick(name, "a part", _parts()), self._kind, self._detail, rule):
                yield turned(it, mirror, other_train)


@cache
def part(name: str, kind: str, detail: bool, rule: str) -> list[Written]:
    """The steps of one of the shipped parts."""
    document = Document(FOLDER / "parts" / f"{name}.toml")
    steps = list(_Steps(kind, detail).read(document.root, "steps", rule))
    document.finish()
    return steps


def turned(step: Written, mirror: bool, other_train: bool) -> Written:
    """The step with X and Y changed over, and perhaps for the train that runs the other way."""
    return replace(step, mirror=step.mirror != mirror, other_train=step.other_train != other_train)
