"""The Train Signal Register, as a ruled book."""

from datetime import date

from kiosk.language import Text, text
from kiosk.records.register import HEADINGS, SHOWN_ROWS, Row
from kiosk.screen import theme
from kiosk.screen.lettering import Label
from kiosk.screen.scene import Box, Hotspot, Layer, Slab
from kiosk.words import Route, far

_LEFT, _WIDTH, _TOP, _PITCH = 26, 588, 116, 46
_COLUMNS = {
    "way": (text("Going or coming"), 88),
    "train": (text("Train"), 80),
    "pn": (text("Private No."), 66),
    "clear": (text("Line Clear"), 74),
    "token": (text("Token"), 66),
    "in": (text("Entered"), 74),
    "out": (text("Out"), 78),
    "left": (text("Tokens left"), 62),
}


class RegisterBook(Layer):
    """One station's latest lines."""

    def __init__(self, parent: Layer, end: str, route: Route, tokens: bool) -> None:
        super().__init__(parent)
        self._there = route.stations[far(end)].code
        self._subtitle = {"here": route.name(end), "there": route.name(far(end))}
        self._rows: list[Row] | None = None
        self.hotspots.append(Hotspot("", Box(0, 0, theme.DESK_WIDTH, theme.DESK_HEIGHT)))
        Slab(self, Box(6, -1, 628, 461), "#5a2418", 12)
        Slab(self, Box(18, 10, 604, 438), theme.PAPER, 4)
        Label(self, 320, 33, 21, text("TRAIN SIGNAL REGISTER"), theme.INK, "serif")
        self._heading = Label(self, 320, 58, 16, "", "#5b4a30", "hand", width=560)
        columns = {k: it for k, it in _COLUMNS.items() if tokens or k not in ("token", "left")}
        stretch, left = _WIDTH / sum(width for _, width in columns.values()), float(_LEFT)
        self._cells: dict[str, list[Label]] = {}
        for name, (heading, width) in columns.items():
            if left > _LEFT:
                Slab(self, Box(left, 74, 1, 364), "#d9a59a")
            middle, room = left + width * stretch / 2, width * stretch - 6
            Label(
                self, middle, 95, 15, heading, theme.INK, "serif", width=room, lines=2, leading=1.1
            )
            self._cells[name] = [self._cell(middle, row, room, 0.5) for row in range(SHOWN_ROWS)]
            left += width * stretch
        for y in (74, *range(_TOP, 440, _PITCH)):
            Slab(self, Box(_LEFT, y, _WIDTH, 1), "#9fb4cb")
        self._remarks: list[tuple[Slab, Label]] = []
        for row in range(SHOWN_ROWS):
            blank = Slab(self, Box(_LEFT, _TOP + row * _PITCH + 2, _WIDTH, _PITCH - 3), theme.PAPER)
            self._remarks.append((blank, self._cell(_LEFT + 8, row, _WIDTH - 16, 0)))

    def _cell(self, x: float, row: int, width: float, align: float) -> Label:
        y = _TOP + (row + 0.5) * _PITCH
        return Label(self, x, y, 20, "", theme.BLUE_INK, "hand", align, width, 2, 1.0)

    def show(self, rows: list[Row]) -> None:
        """Write up the page."""
        today = f"{date.today():%d.%m.%Y}"
        self._heading.show(
            text("{here} · section to {there} · {date}", date=today, **self._subtitle)
        )
        if rows == self._rows:
            return
        self._rows = rows
        for index, (blank, remark) in enumerate(self._remarks):
            row = rows[index] if index < len(rows) else Row(0)
            red = row.red
            for name, words in self._words(row).items():
                if name in self._cells:
                    self._cells[name][index].show(words, theme.RED_INK if red else theme.BLUE_INK)
            blank.paint(theme.PAPER, float(bool(row.remarks)))
            words = text("{at}  {it}", at=row.at, it=row.remarks[-1]) if row.remarks else None
            remark.show(words or None, theme.RED_INK)

    def _words(self, row: Row) -> dict[str, Text | str | None]:
        ways = {
            "going": text("to {there}", there=self._there),
            "coming": text("from {there}", there=self._there),
        }
        cells = dict(zip(list(_COLUMNS)[1:], map(row.cells.get, HEADINGS), strict=True))
        return {"way": ways.get(row.direction or ""), **cells}
