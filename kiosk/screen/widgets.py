"""Buttons, cards and sheets."""

from collections.abc import Callable

from kiosk.language import Text, text
from kiosk.screen import theme
from kiosk.screen.lettering import Label
from kiosk.screen.scene import Box, Hotspot, Layer, Slab


class Button(Layer):
    """A button that acts as it is pressed."""

    def __init__(
        self,
        parent: Layer,
        name: str,
        box: Box,
        words: Text | str,
        act: Callable[[], None],
        key: str = "",
        size: float = 20,
    ) -> None:
        super().__init__(parent, box.x, box.y)
        inside, self._act, self._chosen = Box(0, 0, box.width, box.height), act, False
        self._slab = Slab(self, inside, theme.STONE, 14)
        self._label = Label(self, *inside.centre, size, words, width=box.width - 20, lines=2)
        self.hotspots.append(Hotspot(name, inside, self._press, self._paint, key=key))

    def show(self, words: Text | str | None = None, chosen: bool = False) -> None:
        """Change its words, and whether it is the one chosen of several."""
        self._chosen = chosen
        if words is not None:
            self._label.show(words)
        self._paint()

    def _press(self) -> None:
        self._slab.paint(theme.AMBER if self._chosen else theme.SLATE)
        self._act()

    def _paint(self) -> None:
        self._slab.paint(theme.CREAM if self._chosen else theme.STONE)
        self._label.show(self._label.words, theme.NIGHT if self._chosen else theme.CREAM)


class Card(Layer):
    """A dark panel that covers one desk's half of the room."""

    def __init__(self, parent: Layer) -> None:
        super().__init__(parent)
        whole = Box(0, 0, theme.DESK_WIDTH, theme.DESK_HEIGHT)
        Slab(self, Box(3, -1, 634, 462), theme.STONE, 18)
        Slab(self, Box(5, 1, 630, 458), theme.NIGHT, 16)
        self.hotspots.append(Hotspot("", whole))
        self.visible = False


class Sheet(Layer):
    """A panel over the whole screen. Touching outside it, or Escape, puts it away."""

    def __init__(self, parent: Layer, title: Text, width: float, height: float) -> None:
        super().__init__(parent)
        screen = Box(0, 0, theme.WIDTH, self.ui.height)
        Slab(self, screen, "#000", opacity=0.72)
        self.hotspots.append(Hotspot("", screen, self.close))
        self.body = Layer(self, (screen.width - width) / 2, (screen.height - height) / 2)
        Slab(self.body, Box(0, 0, width, height), theme.SLATE, 22)
        self.body.hotspots.append(Hotspot("", Box(0, 0, width, height)))
        Label(self.body, 32, 54, 30, title, theme.WHITE, "bold", align=0, width=width - 190)
        place = Box(width - 136, 16, 120, theme.TARGET)
        Button(self.body, "close", place, text("Close"), self.close, "escape")

    def close(self) -> None:
        """Put it away."""
        self.visible = False
