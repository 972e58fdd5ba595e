"""Every lesson: those that are shipped, and an instructor's own."""

import random
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from kiosk._core import KINDS
from kiosk.errors import FileError, LineClearError
from kiosk.language import Text, text
from kiosk.rulebook.building import build
from kiosk.rulebook.library import shipped
from kiosk.rulebook.procedure import Procedure
from kiosk.rulebook.sources import Source, Written, part, read_sources, turned
from kiosk.tomlfile import Document
from kiosk.words import ENDS, Route, far

OWN_FOLDER, MOST_OWN_FILES = "lessons", 200
SHIFT, SHIFT_TRAINS = "shift", 4


@dataclass(frozen=True)
class Lesson:
    """A procedure that can be taught and marked."""

    source: Source
    is_shift: bool = False

    @property
    def id(self) -> str:
        """Its name on the command line and in results."""
        return f"{self.source.kind}-{SHIFT if self.is_shift else self.source.name}"

    @property
    def title(self) -> Text:
        """What it is called."""
        return Text(self.source.title)

    def brief(self, route: Route, sender: str) -> Text:
        """What it is about, with this end in the part of X."""
        return text(self.source.brief, here=route.name(sender), there=route.name(far(sender)))

    def parts(self) -> list[str]:
        """The ends of its file that have something to do, and so can be taken."""
        duties = self.build("X").duties
        return [end for end in ENDS if any(it.end == end and not it.optional for it in duties)]

    def build(self, sender: str, seed: int = 1) -> Procedure:
        """Its steps, with this end in the part of X. Only a shift heeds the seed."""
        steps = self._shift(seed) if self.is_shift else None
        return replace(build(self.source, sender, True, steps), id=self.id)

    def _shift(self, seed: int) -> list[Written]:
        steps, source = list[Written](), self.source
        for gap_s, coming, held in timetable(seed):
            name = "cancelled-train" if held else "whole-train"
            whole = part(name, source.kind, True, source.rules[0])
            blank = dict.fromkeys(whole[0].words, "")
            wait = Written(source.path, None, f"wait {gap_s}s", "", blank)
            steps += [turned(step, coming, coming) for step in (wait, *whole)]
        return steps


def timetable(seed: int) -> list[tuple[int, bool, bool]]:
    """For each train of a shift: the seconds before it, whether it comes from Y, and whether it is
    then held. Trains always run both ways."""
    chance = random.Random(seed)
    ways = [False, True, *(chance.random() < 0.5 for _ in range(SHIFT_TRAINS - 2))]
    held = [False, False, *(chance.random() < 0.3 for _ in range(SHIFT_TRAINS - 2))]
    trains = [(chance.randrange(6, 25), *train) for train in zip(ways, held, strict=True)]
    chance.shuffle(trains)
    return trains


@cache
def _shipped() -> list[Lesson]:
    lessons = [Lesson(it) for it in (*shipped("everyday"), *shipped("lessons")) if it.title]
    duty = text("Full duty: a shift").words
    brief = text("Trains come and go by a timetable, and nobody tells you what is next.").words
    for send in [it.source for it in lessons if it.source.name == "send"]:
        lessons.append(Lesson(replace(send, title=duty, brief=brief, order=1001), is_shift=True))
    return lessons


def is_lesson(path: Path) -> bool:
    """Whether this file is meant as a lesson, and not as settings."""
    root = Document(path).root
    return any(root.raw(key) is not None for key in ("steps", "title", "rules"))


def check_lesson(path: Path) -> list[Lesson]:
    """An instructor's file, played through on each instrument that it names."""
    lessons = [Lesson(source) for source in read_sources(path)]
    for lesson in lessons:
        if any(it.id == lesson.id and it.source.path != path.resolve() for it in _shipped()):
            raise FileError(path, None, f"there is already a lesson {lesson.id}. Rename the file.")
        if not lesson.parts():
            raise FileError(path, None, "no station has a step that it must do. Add one.")
    return lessons


def catalogue(data_folder: Path | None = None) -> tuple[list[Lesson], list[LineClearError]]:
    """Every lesson from first bell to full duty, and what is wrong with any that were left out."""
    lessons, faults = list(_shipped()), list[LineClearError]()
    own = sorted((data_folder / OWN_FOLDER).glob("[!.]*.[tT][oO][mM][lL]")) if data_folder else []
    for path in own[:MOST_OWN_FILES]:
        try:
            found = check_lesson(path)
            if {it.id for it in found} & {it.id for it in lessons}:
                raise FileError(path, None, "another file has the same name. Rename one of them.")
            lessons += found
        except LineClearError as error:
            faults.append(error)
    for path in own[MOST_OWN_FILES : MOST_OWN_FILES + 1]:
        faults.append(FileError(path, None, f"only {MOST_OWN_FILES} files are read. Remove some."))
    return sorted(lessons, key=lambda it: (KINDS.index(it.source.kind), it.source.order)), faults


def find_lesson(data_folder: Path | None, lesson_id: str) -> Lesson | None:
    """The lesson with this id. An instructor's files are read only if no shipped one has it."""
    for folder in (None, data_folder):
        if found := [it for it in catalogue(folder)[0] if it.id == lesson_id]:
            return found[0]
    return None
