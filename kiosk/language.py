"""Sentences travel as `Text`, and are put into the reader's language only when shown."""

import re
import unicodedata
from functools import cache
from pathlib import Path

import msgspec

from kiosk.errors import FileError

CATALOGUES = Path(__file__).with_name("locale")
GAP = re.compile(r"\{(\w+)\}")

_PLACE = "{place}"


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
        if self.words == _PLACE and _is_read_in(language, local := fillings.get("local", "")):
            return local
        words = _catalogue(language).get(self.words, self.words)
        # Not `format`: a sentence may have come from another kiosk, and must stay mere text.
        return GAP.sub(lambda gap: fillings.get(gap[1], gap[0]), words) if fillings else words

    def filled(self, **fillings: "str | int | Text") -> "Text":
        """The same sentence, with these in its gaps."""
        return text(self.words, **self.fillings | fillings)


def text(words: str, /, **fillings: "str | int | Text") -> Text:
    """Mark a sentence for translation."""
    return Text(words, {k: str(v) if isinstance(v, int) else v for k, v in fillings.items()})


def verbatim(words: str | int) -> Text:
    """Words that are never translated, such as a name or a number."""
    return text("{it}", it=words)


def place_name(name: str, local_name: str) -> Text:
    """A name that gives way to the local one, in each language that shares that one's script."""
    return Text(_PLACE, {"place": name, "local": local_name})


def languages() -> list[str]:
    """The code of English, and of each language that has a catalogue."""
    return ["en", *sorted({it.stem for it in CATALOGUES.glob("[a-z]*.po")} - {"en"})]


@cache
def language_name(code: str) -> str:
    """What a language calls itself."""
    if code == "en":
        return "English"
    from kiosk import po

    try:
        return po.headers(CATALOGUES / f"{code}.po").get("X-Native-Name") or code
    except FileError:
        return code


def _is_read_in(language: str, name: str) -> bool:
    return language != "en" and bool(name) and _script(name) == _script(language_name(language))


def _script(words: str) -> str:
    return next((unicodedata.name(it, "").partition(" ")[0] for it in words if it.isalpha()), "")


@cache
def _catalogue(language: str) -> dict[str, str]:
    """Read when first wanted, so that a kiosk pays only for the languages that it shows."""
    if language == "en" or language not in languages():
        return {}
    from kiosk import po

    try:
        return po.translations(CATALOGUES / f"{language}.po")
    except FileError as error:
        import structlog

        structlog.get_logger().warning("English is shown instead", reason=str(error))
        return {}
