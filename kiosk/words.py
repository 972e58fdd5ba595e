"""Words that every layer shares."""

from functools import cache, lru_cache

from kiosk._core import Action, Vocabulary

ENDS = ("X", "Y")

Shown = dict[str, dict[str, str]]
"""Every indication's value, under `X`, `Y` and `section`."""

vocabulary = cache(Vocabulary)
action = lru_cache(maxsize=2048)(Action)


def far(end: str) -> str:
    """The station at the other end of the section."""
    return "Y" if end == "X" else "X"


def bell_button(kind: str) -> str:
    """The button that rings the far bell."""
    return vocabulary(kind).buttons[0]


def has_tokens(kind: str) -> bool:
    """Whether a token is the authority to proceed."""
    return "tokens" in vocabulary(kind).settings


def buttons_down(kind: str, shown: Shown, end: str) -> set[str]:
    """The buttons that are held at one end."""
    return {button for button in vocabulary(kind).buttons if shown[end][button] == "down"}
