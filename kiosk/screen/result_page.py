"""The marks for one attempt. Touching a fault plays its moment again."""

import math
from collections.abc import Callable
from functools import partial

from kiosk.language import text, verbatim
from kiosk.records.results import MODES, Result
from kiosk.screen import theme
from kiosk.screen.artwork import Artwork
from kiosk.screen.lettering import Label
from kiosk.screen.replay import Replay
from kiosk.screen.scene import Box, Hotspot, Layer, Slab
from kiosk.screen.widgets import Button, Card, Pager
from kiosk.station.protocol import Sit
from kiosk.words import Route

_FAULTS, _PITCH = 4, 84


class ResultPage(Layer):
    """For the trainee who has just finished, or for an instructor looking back."""

    def __init__(self, parent: Layer, route: Route, leave: Callable[[], None]) -> None:
        super().__init__(parent)
        Artwork(self, "room")
        self._replay, self._card = Replay(self, route), Card(self)
        self._result: Result | None = None
        self._chosen, card, self._card.visible = 0, self._card, True
        self._disc = Slab(card, Box(20, 14, 88, 88), theme.GREEN, 44)
        self._score = Label(card, 64, 58, 36, "", theme.NIGHT, "bold", width=76)
        self._verdict = Label(card, 124, 40, 30, "", theme.WHITE, "bold", align=0, width=490)
        self._count = Label(card, 124, 80, 19, "", theme.MIST, align=0, width=490)
        self._praise = Label(card, 320, 270, 26, "", theme.CREAM, width=520, lines=4)
        self._closing = Label(card, 34, 322, 24, "", theme.CREAM, "sans", 0, 572, 6, 1.3)
        self._rows: list[tuple[Layer, Slab, Label, Label]] = []
        for index in range(_FAULTS):
            row, box = Layer(card, 18, 114 + index * _PITCH), Box(0, 0, 604, _PITCH - 6)
            row.hotspots.append(Hotspot(f"fault {index}", box, partial(self._play, index)))
            slab = Slab(row, box, theme.SLATE, 12)
            when = Label(row, 14, 16, 16, "", theme.AMBER, "bold", align=0, width=576)
            what = Label(row, 14, 50, 19, "", theme.WHITE, "sans", 0, 576, 2, 1.05)
            self._rows.append((row, slab, when, what))
        height = self.ui.height - theme.BAR_TOP
        top = theme.BAR_TOP + (height - theme.TARGET) / 2
        Slab(self, Box(0, theme.BAR_TOP, theme.WIDTH, height), theme.NIGHT)
        self._title = Label(self, 20, top + 22, 22, "", theme.WHITE, "bold", align=0, width=350)
        self._whose = Label(self, 20, top + 56, 18, "", theme.MIST, align=0, width=350)
        self._pager = Pager(self, "faults", 382, top, text("Earlier"), text("Later"), self._list)
        self._again = Button(self, "again", Box(882, top, 146, 76), text("Try again"), self._sit)
        done = Button(self, "back", Box(1036, top, 132, 76), text("Done"), leave, "escape")
        done.show(chosen=True)
        self.switches = ((theme.CORNER, top),)

    def show(self, result: Result, own: bool, section: str = "") -> None:
        """Only whoever it belongs to may try again, on the same linked `section` if any."""
        self._section = section
        self._again.visible = own and result.mode != "watch"
        if result == self._result:
            return
        self._result, self._pager.page, watched = result, 0, result.mode == "watch"
        self._card.move_to(theme.DESK_WIDTH * (result.end != "Y"), theme.DESK_TOP)
        self._score.show(str(result.score))
        self._verdict.show(result.verdict)
        counts = {"faults": len(result.faults), "hints": result.hints}
        count = text("Faults: {faults}. Hints: {hints}.", **counts)
        touch = text("{count} Touch a fault to see it again.", count=count)
        self._count.show(touch if result.faults else count)
        praise = text("Now try it yourself.") if watched else text("All was done by the book.")
        self._praise.show(None if result.faults or result.closing else praise)
        self._closing.show(result.closing)
        self._disc.paint(theme.GREEN if result.passed else theme.RED, float(not result.closing))
        if result.closing:
            self._score.show(None)
            self._count.show(None)
        self._title.show(result.title)
        whose = text("{mode} · {name}", mode=MODES[result.mode], name=verbatim(result.trainee))
        self._whose.show(whose if result.trainee else MODES[result.mode])
        self._play(0)

    def _play(self, row: int) -> None:
        if result := self._result:
            self._chosen = self._pager.page * _FAULTS + row
            moment = (
                result.faults[-1 if result.closing else self._chosen].moment
                if result.faults
                else None
            )
            self._replay.play(result.instrument, result.end or "X", moment)
            self._list()

    def _list(self) -> None:
        faults = self._result.faults if self._result else []
        faults = faults[-1:] if self._result and self._result.closing else faults
        first = _FAULTS * self._pager.show(math.ceil(len(faults) / _FAULTS))
        for index, (row, slab, when, what) in enumerate(self._rows, start=first):
            row.visible = index < len(faults)
            if row.visible:
                fault = faults[index]
                slab.paint("#17356e" if index == self._chosen else theme.SLATE)
                place = text("{at} · Rule {rule}", at=fault.time[11:19], rule=fault.rule)
                if fault.unsafe:
                    place = text("{place} · UNSAFE", place=place)
                when.show(place, theme.RED if fault.unsafe else theme.AMBER)
                what.show(fault.words)

    def _sit(self) -> None:
        if it := self._result:
            self.ui.send(Sit(it.lesson, it.mode, it.leads, it.trainee, it.seed, self._section))
