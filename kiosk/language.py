"""Sentences travel as `Text`, and are put into the reader's language only when shown."""

import re
from functools import cache
from pathlib import Path

import msgspec

CATALOGUES = Path(__file__).with_name("locale")

_GAP = re.compile(r"\{(\w+)\}")


class Text(msgspec.Struct, frozen=True, array_like=True):
    """An English sentence with `{name}` gaps, and what fills them. A filling stays as it is."""

    words: str
    fillings: "dict[str, str | Text]" = {}

    def render(self, language: str = "en") -> str:
        """The sentence in this language, or in English where its catalogue lacks it."""
        fillings = {
            name: value.render(language) if isinstance(value, Text) else value
            for name, value in self.fillings.items()
        }
        words = _catalogue(language).get(self.words, self.words)
        # Not `format`: a sentence may have come from another kiosk, and must stay mere text.
        return _GAP.sub(lambda gap: fillings.get(gap[1], gap[0]), words) if fillings else words


def text(words: str, /, **fillings: "str | int | Text") -> Text:
    """Mark a sentence for translation."""
    return Text(words, {k: str(v) if isinstance(v, int) else v for k, v in fillings.items()})


def verbatim(words: str | int) -> Text:
    """Words that are never translated, such as a name or a number."""
    return text("{it}", it=words)


def languages() -> list[str]:
    """The code of English, and of each language that has a catalogue."""
    return ["en", *sorted({it.stem for it in CATALOGUES.glob("[a-z]*.po")} - {"en"})]


@cache
def language_name(code: str) -> str:
    """What a language calls itself."""
    if code == "en":
        return "English"
    from kiosk import po

    return po.headers(CATALOGUES / f"{code}.po").get("X-Native-Name") or code


@cache
def _catalogue(language: str) -> dict[str, str]:
    """Read when first wanted, so that a kiosk pays only for the languages that it shows."""
    if language == "en" or language not in languages():
        return {}
    from kiosk import po

    return po.translations(CATALOGUES / f"{language}.po")
