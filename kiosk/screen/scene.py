"""A small tree of drawn layers on Kivy's canvas, and the places on them that can be touched."""

import hashlib
import io
import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from kivy.core.image import Image
from kivy.graphics import (
    BorderImage,
    Canvas,
    Color,
    InstructionGroup,
    PopMatrix,
    PushMatrix,
    Rectangle,
    Scale,
    Translate,
)
from kivy.utils import get_color_from_hex

from kiosk.station.protocol import Command

if TYPE_CHECKING:
    from kiosk.screen.lettering import Label


class Box(NamedTuple):
    """A rectangle, from its top left corner."""

    x: float
    y: float
    width: float
    height: float

    def holds(self, x: float, y: float) -> bool:
        """Whether this point is inside."""
        return 0 <= x - self.x < self.width and 0 <= y - self.y < self.height

    def moved(self, x: float, y: float) -> "Box":
        """The same box, shifted."""
        return self._replace(x=self.x + x, y=self.y + y)

    def grown(self, by: float) -> "Box":
        """The same box with a margin all round."""
        return Box(self.x - by, self.y - by, self.width + 2 * by, self.height + 2 * by)

    @property
    def centre(self) -> tuple[float, float]:
        """Its middle."""
        return self.x + self.width / 2, self.y + self.height / 2


def _nothing() -> None:
    pass


@dataclass
class Hotspot:
    """Somewhere to touch. One with no name only hides what is under it."""

    name: str
    box: Box
    press: Callable[[], None] = _nothing
    release: Callable[[], None] = _nothing
    latch: Callable[[], None] | None = None
    """Called in place of `release` when a finger slides off it and is lifted."""
    slides: bool = False
    """Whether a finger may slide from it to another that slides, and so work both."""
    key: str = ""
    glow: Box | None = None
    glow_radius: float = 14


@dataclass
class Ui:
    """What every layer needs to know."""

    scale: float
    height: float
    language: str
    cache: Path
    send: Callable[[Command], None]
    data_folder: Path
    usb_folder: str
    moving: set[Callable[[float], bool]] = field(default_factory=set)
    """Each is called every frame with the seconds since the last, until it returns false."""
    textures: dict[str, Any] = field(default_factory=dict)
    due: float = 0
    """When the stage is next shown, if there is no news and no touch before then."""

    def show_again(self, within_s: float) -> None:
        """Ask for that, for something that changes with the time alone."""
        self.due = min(self.due, time.monotonic() + within_s)

    def texture(self, svg: str, box: Box, pixels: float) -> tuple[Any, Box]:
        """A drawing as a texture, and the box of whole pixels that it covers."""
        left, top = math.floor(box.x * pixels), math.floor(box.y * pixels)
        width = math.ceil((box.x + box.width) * pixels) - left
        height = math.ceil((box.y + box.height) * pixels) - top
        box = Box(left / pixels, top / pixels, width / pixels, height / pixels)
        size = f'width="{width}" height="{height}" viewBox="{" ".join(map(str, box))}"'
        source = f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{svg}</svg>'
        name = hashlib.sha1(source.encode(), usedforsecurity=False).hexdigest()
        if name not in self.textures:
            png = io.BytesIO(self._rasterise(source, self.cache / f"{name}.png"))
            self.textures[name] = Image(png, ext="png", nocache=True).texture
            self.textures[name].flip_vertical()
        return self.textures[name], box

    @staticmethod
    def _rasterise(source: str, path: Path) -> bytes:
        with suppress(OSError):
            # A power cut can leave a picture with no end.
            if (png := path.read_bytes())[-8:-4] == b"IEND":
                return png
        import resvg_py

        png = bytes(resvg_py.svg_to_bytes(source, skip_system_fonts=True))
        with suppress(OSError):
            path.write_bytes(png)
        return png


class Layer:
    """A group of things that are drawn, moved and hidden together."""

    def __init__(self, parent: "Layer | Ui", x: float = 0, y: float = 0, zoom: float = 1) -> None:
        self.ui: Ui = parent if isinstance(parent, Ui) else parent.ui
        self._grid: float = parent.scale if isinstance(parent, Ui) else parent.pixels
        self.pixels: float = self._grid * zoom
        """Pixels to each of its own units."""
        self.children: list[Layer] = []
        self.hotspots: list[Hotspot] = []
        self.labels: list[Label] = []
        self.slot, self.canvas, self._offset = InstructionGroup(), Canvas(), Translate()
        for instruction in (PushMatrix(), self._offset, *[Scale(zoom, zoom, 1)] * (zoom != 1)):
            self.canvas.before.add(instruction)
        self.canvas.after.add(PopMatrix())
        self._visible = False
        self.visible = True
        self.move_to(x, y)
        if isinstance(parent, Layer):
            parent.children.append(self)
            parent.canvas.add(self.slot)

    def move_to(self, x: float, y: float) -> None:
        """Place it on a whole pixel of its parent, so that it stays sharp."""
        place = round(x * self._grid) / self._grid, round(y * self._grid) / self._grid
        if place != getattr(self, "place", None):
            self.place = self._offset.xy = place

    @property
    def visible(self) -> bool:
        """A hidden layer costs nothing to draw, and cannot be touched."""
        return self._visible

    @visible.setter
    def visible(self, visible: bool) -> None:
        if visible != self._visible:
            self._visible = visible
            (self.slot.add if visible else self.slot.remove)(self.canvas)

    def all_hotspots(self, x: float = 0, y: float = 0) -> Iterator[Hotspot]:
        """Everything that can be touched, lowest first, placed on the whole screen."""
        x, y = x + self.place[0], y + self.place[1]
        for it in self.hotspots:
            yield replace(it, box=it.box.moved(x, y), glow=(it.glow or it.box).moved(x, y))
        for child in self.children:
            if child.visible:
                yield from child.all_hotspots(x, y)

    def all_words(self) -> Iterator[str]:
        """Everything that is written on it."""
        yield from (label.words for label in self.labels if label.words)
        for child in self.children:
            if child.visible:
                yield from child.all_words()

    def picture(self, svg: str, box: Box) -> None:
        """Draw a piece of SVG."""
        texture, box = self.ui.texture(svg, box, self.pixels)
        self.canvas.add(Color(1, 1, 1, 1))
        self.canvas.add(Rectangle(texture=texture, pos=box[:2], size=box[2:]))


def rgba(colour: str, opacity: float = 1) -> list[float]:
    """A colour such as `#fc3` or `#ffc53d`, as Kivy wants it."""
    digits = colour[1:] if len(colour) > 4 else "".join(2 * digit for digit in colour[1:])
    return [*get_color_from_hex(digits)[:3], opacity]


class Slab:
    """A plain rectangle, with round corners if it has a radius."""

    def __init__(self, layer: Layer, box: Box, colour: str, radius: float = 0, opacity: float = 1):
        self._layer, self._colour = layer, Color(*rgba(colour, opacity))
        self._shape = BorderImage() if radius else Rectangle()
        self._paint, self._least = (colour, opacity), 1 / layer.pixels
        if radius:
            self._cut(f'<circle r="{radius}" fill="#fff"/>', radius)
        self.place(box)
        layer.canvas.add(self._colour)
        layer.canvas.add(self._shape)

    def _cut(self, circle: str, radius: float) -> None:
        """Take its corners from the quarters of a round drawing, and stretch the rest."""
        square, pixels = Box(0, 0, 0, 0).grown(radius), self._layer.pixels
        self._shape.texture, square = self._layer.ui.texture(circle, square, pixels)
        self._shape.border = [self._shape.texture.width / 2 - 0.01] * 4
        self._shape.display_border = [square.width / 2] * 4
        self._least = square.width

    def place(self, box: Box) -> None:
        """Move or resize it."""
        pixels = self._layer.pixels
        x, y, width, height = (round(it * pixels) / pixels for it in box)
        least = self._least if box.width and box.height else 0
        self._shape.pos, self._shape.size = (x, y), (max(width, least), max(height, least))

    def paint(self, colour: str, opacity: float = 1) -> None:
        """Change its colour."""
        if (colour, opacity) != self._paint:
            self._paint, self._colour.rgba = (colour, opacity), rgba(colour, opacity)


class Halo(Slab):
    """A ring of light round a control."""

    _SPREAD = 17

    def __init__(self, layer: Layer, colour: str) -> None:
        super().__init__(layer, Box(0, 0, 0, 0), colour, radius=1, opacity=0)

    def surround(self, box: Box, radius: float) -> None:
        """Move it to this shape."""
        circle = (
            '<filter id="b" x="-1" y="-1" width="3" height="3"><feGaussianBlur stdDeviation="3.5"/>'
            '</filter><g fill="none" stroke="#fff">'
            f'<circle r="{radius + 3}" stroke-width="9" filter="url(#b)"/>'
            f'<circle r="{radius + 1}" stroke-width="7" stroke="#246"/>'
            f'<circle r="{radius + 1}" stroke-width="4"/></g>'
        )
        self._cut(circle, radius + self._SPREAD)
        self.place(box.grown(self._SPREAD))
