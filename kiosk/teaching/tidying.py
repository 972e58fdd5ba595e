"""Brings a section back to normal between lessons, by its own controls."""

from collections.abc import Iterator

from kiosk._core import Action, Section
from kiosk.drills.steps import Do
from kiosk.rulebook.procedure import Duty
from kiosk.rulebook.remedy import remedy
from kiosk.words import ENDS, Shown, action, buttons_down, has_tokens, position, vocabulary

FEW_TOKENS = 6


def next_chore(section: Section, shown: Shown) -> Action | None:
    """The next thing to do, until the section is as a lesson expects to find it."""
    for chore in _chores(section.kind, shown):
        wanted = Do(action(section.kind, chore))
        first, _ = remedy(section, shown, Duty(wanted, "X")) or (wanted, "")
        if section.refusal(first.action) is None:
            return first.action
    return None


def _chores(kind: str, shown: Shown) -> Iterator[str]:
    words = vocabulary(kind)
    yield from (f"{end} release" for end in ENDS if buttons_down(kind, shown, end))
    if any(shown[end]["stage"] != "closed" or position(shown, end) != "closed" for end in ENDS):
        yield "technician reset"
    for end in ENDS:
        here = shown[end]
        yield from (f"{end} turn {it} normal" for it in words.turns if here[it] == "reverse")
        yield from (f"{end} insert {it}" for it in words.keys[1:] if here[it] == "out")
    if has_tokens(kind):
        fewer, more = sorted(int(shown[end]["tokens"]) for end in ENDS)
        if fewer <= FEW_TOKENS and more - fewer > 1:
            yield "technician balance"
    yield from (f"{end} remove sm-key" for end in ENDS if shown[end]["sm-key"] == "in")
