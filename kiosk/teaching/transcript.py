"""A lesson played by the robot at both ends, in words."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from kiosk.drills.steps import Do, Expect, Ring, Wait
from kiosk.records.register import ENDINGS, HEADINGS, columns, rule_up
from kiosk.rulebook.procedure import Say, Shunt, Step, Try
from kiosk.rulebook.sentences import Facts
from kiosk.teaching.catalogue import Lesson
from kiosk.teaching.rehearsal import LONGEST_LESSON_MS, Rehearsal
from kiosk.words import ENDS, has_tokens

_MOST_CORES = 4


def _spell(step: Step, facts: Facts) -> str:
    match step:
        case Do(action):
            return str(action)
        case Ring(end, code, held):
            return " ".join([end, "bell", code, *["hold"][: len(held)], *held[1:]])
        case Expect(scope, name, value):
            return f"expect {scope} {name} {value}"
        case Wait(delay_ms):
            return f"wait {delay_ms / 1000:g}s"
        case Say(end, words, medium, _, form):
            return f"{end} {medium} {form}{' ' * bool(form)}{facts.fill(words).render()}"
        case Try(Do(action)):
            return f"refused {action}"
        case Shunt(end, to, trolley):
            return f"{'trolley' if trolley else 'shunt'} {end} {to}"


def transcribe(lesson: Lesson, seed: int, say: Callable[[str], None]) -> bool:
    """Tell each step, both registers and the marks, and say whether those are full."""
    play = Rehearsal(lesson.source.kind)
    tutor, told = play.exercise, 0
    say(f"== {lesson.id}: {lesson.source.title} ({', '.join(lesson.source.rules)})")
    play.sit(lesson, seed=seed)

    def watch() -> object:
        nonlocal told
        guide = tutor.guide
        steps = guide.procedure.duties if guide.procedure.id == lesson.id else ()
        while told <= min(guide.cursor, len(steps) - 1):
            duty, told = steps[told], told + 1
            say(
                f"{play.now():%H:%M:%S}  {duty.rule:10} {_spell(duty.step, tutor.talk.facts(duty))}"
            )
        return play.result

    play.run(LONGEST_LESSON_MS, watch)
    for end in ENDS:
        _register(play, end, say)
    if (result := play.result) is None:
        say(f"It did not finish: stuck at step {tutor.guide.cursor + 1}.\n")
        return False
    for fault in result.faults:
        say(f"Fault at {fault.time[11:19]}, rule {fault.rule}: {fault.words.render()}")
    say(f"Marks: {result.score} of 100\n")
    return result.score == 100


def _register(play: Rehearsal, end: str, say: Callable[[str], None]) -> None:
    rows = rule_up(it for it in play.exercise.clerk.entries if it.end == end)
    shown = columns(has_tokens(play.section.kind))
    say(f"Train Signal Register, {play.exercise.route.name(end)}{':' if rows else ': no entries.'}")
    if any(row.cells for row in rows):
        say(
            "  "
            + "".join(f"{it:13}" for it in ["", *(HEADINGS[it].render() for it in shown)]).rstrip()
        )
    for row in rows:
        cells = [row.direction or "", *(row.cells.get(it, "") for it in shown)]
        ending = ENDINGS[row.ending].render() if row.ending else ""
        line = "".join(f"{it:13}" for it in cells) + ending
        words = f"{row.at} {row.remarks[-1].render()}" if row.remarks else line.rstrip()
        say(f"  {words}{' (in red)' * row.red}")


def transcribe_all(lessons: Sequence[Lesson], seed: int, say: Callable[[str], None]) -> int:
    """The same for each, in order but on every core, and count those with full marks."""
    if len(lessons) == 1:
        return int(transcribe(lessons[0], seed, say))
    full = 0
    with ProcessPoolExecutor(min(len(os.sched_getaffinity(0)), _MOST_CORES)) as pool:
        for passed, words in pool.map(partial(_written_out, seed=seed), lessons, chunksize=12):
            say(words)
            full += passed
    return full


def _written_out(lesson: Lesson, seed: int) -> tuple[bool, str]:
    lines: list[str] = []
    return transcribe(lesson, seed, lines.append), "\n".join(lines)
