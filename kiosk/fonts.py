"""Which Noto font sets which letters, on the screen and on paper."""

import unicodedata
from functools import cache
from itertools import groupby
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
    scripts: list[str] = []
    for letter in line:
        # A joiner belongs to the letters that it joins.
        scripts.append(scripts[-1] if scripts and letter in "\u200c\u200d" else _script(letter))
    stretches = groupby(zip(scripts, line, strict=True), lambda it: it[0])
    return [(script, "".join(letter for _, letter in it)) for script, it in stretches]


def is_bold(face: Face) -> bool:
    """Whether it is a heavy face."""
    return face in ("bold", "serif")


def font_file(face: Face, script: str) -> Path:
    """Where Debian's `fonts-noto-core` has it."""
    weight = "Bold" if is_bold(face) else "Regular"
    return _FOLDER / (f"NotoSans{script}-{weight}.ttf" if script else f"Noto{_FACES[face]}.ttf")
