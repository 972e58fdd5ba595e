"""Which Noto font sets which letters, on the screen and on paper."""

import unicodedata
from functools import cache
from pathlib import Path
from typing import Literal

Face = Literal["sans", "bold", "serif", "hand"]

SCRIPTS = {
    "Devanagari": "Deva",
    "Bengali": "Beng",
    "Gujarati": "Gujr",
    "Gurmukhi": "Guru",
    "Kannada": "Knda",
    "Malayalam": "Mlym",
    "Oriya": "Orya",
    "Tamil": "Taml",
    "Telugu": "Telu",
}
_FOLDER = Path("/usr/share/fonts/truetype/noto")
_VIRAMA = 9
_FACES = {
    "sans": "Sans-Regular",
    "bold": "Sans-Bold",
    "serif": "Serif-Bold",
    "hand": "Serif-Italic",
}


@cache
def _script(letter: str) -> str:
    name = unicodedata.name(letter, "").partition(" ")[0].title()
    return name if name in SCRIPTS else ""


def runs(line: str) -> list[tuple[str, str]]:
    """Each stretch of one Indian script with its name, and each other stretch with none."""
    if line.isascii():
        return [("", line)]
    found: list[tuple[str, str]] = []
    for letter in line:
        # A joiner or a space goes with the letters before it, so that a phrase is one stretch.
        if found and (letter in " \u200c\u200d" or _script(letter) == found[-1][0]):
            found[-1] = found[-1][0], found[-1][1] + letter
        else:
            found.append((_script(letter), letter))
    return found


def syllables(words: str) -> list[str]:
    """The pieces that must not be parted: a letter or a conjunct, with its vowel signs."""
    found: list[str] = []
    for letter in words:
        joined = bool(found) and letter.isalpha() and _joins(found[-1][-1])
        if found and (joined or unicodedata.category(letter) in ("Mn", "Mc", "Cf")):
            found[-1] += letter
        else:
            found.append(letter)
    return found


def _joins(letter: str) -> bool:
    return unicodedata.combining(letter) == _VIRAMA or letter == "\u200d"


def is_bold(face: Face) -> bool:
    """Whether it is a heavy face."""
    return face in ("bold", "serif")


def font_file(face: Face, script: str) -> Path:
    """Where Debian's `fonts-noto-core` has it."""
    weight = "Bold" if is_bold(face) else "Regular"
    return _FOLDER / (f"NotoSans{script}-{weight}.ttf" if script else f"Noto{_FACES[face]}.ttf")
