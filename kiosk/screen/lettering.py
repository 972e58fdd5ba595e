"""Text. It is never markup, and each script in it is set in that script's own font."""

from collections.abc import Callable

from kivy.graphics import Color, InstructionGroup, Rectangle

from kiosk.fonts import Face
from kiosk.language import Text
from kiosk.screen import typesetting
from kiosk.screen.chores import Steps
from kiosk.screen.scene import Layer, rgba
from kiosk.screen.theme import CREAM

_SENTENCE_WIDTH = 400
"""A label this wide that begins empty will show one new sentence after another."""


class Label:
    """Words centred on `y`, and at `x` by their left edge, their middle or their right edge.

    Setting new words is a chore, and the old ones stay until it is done.
    """

    def __init__(
        self,
        layer: Layer,
        x: float,
        y: float,
        size: float,
        words: Text | str = "",
        colour: str = CREAM,
        face: Face = "sans",
        align: float = 0.5,
        width: float = 0,
        lines: int = 1,
        leading: float = 1.25,
    ) -> None:
        self._layer, self._at, self._face = layer, (x, y), face
        self._pixels = max(4, round(size * layer.pixels))
        self._align, self._width, self._lines, self._leading = align, width, lines, leading
        self._colour, self._group = Color(*rgba(colour)), InstructionGroup()
        self._paint, self.words = colour, ""
        self._given: Text | str | None = ""
        self.on_set: Callable[[float], None] | None = None
        """Given the width of new words as they appear, to fit something to them."""
        layer.labels.append(self)
        layer.canvas.add(self._colour)
        layer.canvas.add(self._group)
        if not words and width >= _SENTENCE_WIDTH:
            layer.ui.chores.add_spare(typesetting.warming(face, self._pixels))
        self.show(words)

    def paint(self, colour: str) -> None:
        """Change its colour."""
        if colour != self._paint:
            self._paint, self._colour.rgba = colour, rgba(colour)

    def show(self, words: Text | str | None, colour: str | None = None) -> None:
        """Change the words, and the colour if one is given."""
        if colour:
            self.paint(colour)
        if words == self._given:
            return
        self._given, ui = words, self._layer.ui
        words = words.render(ui.language) if isinstance(words, Text) else words or ""
        if words != self.words:
            self.words = words
            ui.chores.add(self, self._set(words))
            if not words.strip():
                self._group.clear()

    def drop_old_words(self) -> None:
        """Show nothing until the new ones are set."""
        if self in self._layer.ui.chores:
            self._group.clear()

    def _set(self, words: str) -> Steps:
        scale, (x, y), face = self._layer.pixels, self._at, self._face
        pixels, lines, widest, shapes = self._pixels, list[str](), 0, []
        if words.strip():
            room = self._width * scale
            pixels, lines = yield from typesetting.fit(words, face, pixels, room, self._lines)
        for index, line in enumerate(lines):
            runs = yield from typesetting.textures(line, face, pixels)
            width = sum(texture.width for _, texture in runs)
            left, widest = round(x * scale - width * self._align), max(widest, width)
            middle = y * scale + (index - (len(lines) - 1) / 2) * pixels * self._leading
            for script, texture in runs:
                # Noto's Indic fonts carry their baseline higher than its Latin ones do.
                top = middle - texture.height * 0.52 + pixels * 0.14 * bool(script)
                place = left / scale, round(top) / scale
                size = texture.width / scale, texture.height / scale
                shapes.append(Rectangle(texture=texture, pos=place, size=size))
                left += texture.width
        self._group.clear()
        for shape in shapes:
            self._group.add(shape)
        if self.on_set:
            self.on_set(widest / scale)
