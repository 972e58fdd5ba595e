"""Text. It is never markup, and each script in it is set in that script's own font."""

from functools import cache, lru_cache
from typing import Any

from kivy.core.text import Label as KivyText
from kivy.graphics import Color, InstructionGroup, Rectangle

from kiosk import fonts
from kiosk.fonts import Face
from kiosk.language import Text
from kiosk.screen.scene import Layer, rgba
from kiosk.screen.theme import CREAM

_SMALLEST_SHARE = 0.7


@cache
def _font(face: Face, script: str, pixels: int) -> dict[str, Any]:
    path = fonts.font_file(face, script)
    font = {"font_name": str(path)} if path.exists() else {"bold": fonts.is_bold(face)}
    return font | {"font_size": pixels, "font_script_name": fonts.SCRIPTS.get(script, "Latn")}


@cache
def _ruler(face: Face, script: str, pixels: int) -> Any:
    ruler = KivyText(text=".", **_font(face, script, pixels))
    if script:
        # A font measures in the script that it last drew, so it must draw once first.
        ruler.refresh()
        ruler.texture.bind()
    return ruler


@lru_cache(maxsize=400)
def _texture(run: str, face: Face, script: str, pixels: int) -> Any:
    _ruler(face, script, pixels)
    label = KivyText(text=run, **_font(face, script, pixels))
    label.refresh()
    label.texture.bind()
    label.texture.flip_vertical()
    return label.texture


def _width(line: str, face: Face, pixels: int) -> int:
    return sum(_ruler(face, script, pixels).get_extents(run)[0] for script, run in fonts.runs(line))


@lru_cache(maxsize=1000)
def _fit(words: str, face: Face, pixels: int, width: float, most: int) -> tuple[int, list[str]]:
    """Break into lines, making the letters smaller if they do not fit, and at last cutting."""
    if not width or _width(words, face, pixels) <= width:
        return pixels, [words]
    for size in range(pixels, round(pixels * _SMALLEST_SHARE) - 1, -1 - pixels // 20):
        lines: list[str] = []
        for word in words.split():
            if lines and _width(f"{lines[-1]} {word}", face, size) <= width:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
        if len(lines) <= most and all(_width(line, face, size) <= width for line in lines):
            return size, lines
    lines[most - 1 :] = [" ".join(lines[most - 1 :])]
    for index in range(len(lines)):
        while _width(lines[index], face, size) > width and len(lines[index]) > 2:
            lines[index] = lines[index][:-2] + "…"
    return size, lines


class Label:
    """Words centred on `y`, and at `x` by their left edge, their middle or their right edge."""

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
        self._layer, self._at, self._size, self._face = layer, (x, y), size, face
        self._align, self._width, self._lines, self._leading = align, width, lines, leading
        self._colour, self._group = Color(*rgba(colour)), InstructionGroup()
        self._paint, self.words, self.width = colour, "", 0.0
        layer.labels.append(self)
        layer.canvas.add(self._colour)
        layer.canvas.add(self._group)
        self.show(words)

    def show(self, words: Text | str | None, colour: str | None = None) -> None:
        """Change the words, and the colour if one is given."""
        if colour and colour != self._paint:
            self._paint, self._colour.rgba = colour, rgba(colour)
        words = words.render(self._layer.ui.language) if isinstance(words, Text) else words or ""
        if words != self.words:
            self.words, self.width = words, 0
            self._group.clear()
            if words.strip():
                self._draw()

    def _draw(self) -> None:
        scale, (x, y) = self._layer.pixels, self._at
        wanted = max(4, round(self._size * scale))
        pixels, lines = _fit(self.words, self._face, wanted, self._width * scale, self._lines)
        for index, line in enumerate(lines):
            runs = fonts.runs(line)
            textures = [_texture(run, self._face, script, pixels) for script, run in runs]
            width = sum(texture.width for texture in textures)
            left = round(x * scale - width * self._align)
            middle = y * scale + (index - (len(lines) - 1) / 2) * pixels * self._leading
            for (script, _), texture in zip(runs, textures, strict=True):
                # Noto's Indic fonts carry their baseline higher than its Latin ones do.
                top = middle - texture.height * 0.52 + pixels * 0.14 * bool(script)
                place = left / scale, round(top) / scale
                size = texture.width / scale, texture.height / scale
                self._group.add(Rectangle(texture=texture, pos=place, size=size))
                left += texture.width
            self.width = max(self.width, width / scale)
