"""The page on which an instrument is worked: one desk with its register, or two side by side."""

import time
from collections.abc import Callable
from functools import cache, partial

from kiosk.screen import theme
from kiosk.screen.artwork import Artwork
from kiosk.screen.coach_bar import CoachBar
from kiosk.screen.desk import Desk
from kiosk.screen.line import LineView
from kiosk.screen.phone_card import PhoneCard
from kiosk.screen.pin_grid import PinGrid
from kiosk.screen.register_book import RegisterBook
from kiosk.screen.scene import Layer
from kiosk.screen.token_card import TokenCard
from kiosk.station.protocol import Setup, View
from kiosk.words import ENDS, Route, far, has_tokens

LINGER_S, READING_S, LOOKING_S = 2.5, 4.0, 20.0


class Shelf(Layer):
    """Things of one sort. Each is made when first wanted and then kept, since remaking leaks."""

    def only(self, *wanted: Layer) -> None:
        """Show these, and hide the rest."""
        for child in self.children:
            child.visible = child in wanted


class WorkPage(Layer):
    """It lays its parts out afresh from each view, and holds only which cards are open."""

    def __init__(self, parent: Layer, route: Route, open_menu: Callable[[], None]) -> None:
        super().__init__(parent)
        Artwork(self, "room")
        lines, desks, books, cards = self._shelves = [Shelf(self) for _ in range(4)]
        self._line = cache(lambda double: LineView(lines, route, double))
        self._desk = cache(
            lambda kind, end: Desk(desks, kind, end, route, partial(self._look, end))
        )
        self._book = cache(lambda end, tokens: RegisterBook(books, end, route, tokens))
        self._phone = cache(lambda end: PhoneCard(cards, end, route, partial(self._shut, end)))
        self._token = cache(
            lambda kind, end: TokenCard(cards, kind, end, route, partial(self._shut, end))
        )
        self._pins: PinGrid | None = None
        self._bar = CoachBar(self, open_menu, self._turn_page)
        self._open: dict[str, tuple[str, float]] = {}
        """The card that each end has open, and when it will be put down."""
        self._book_open = False
        self._seating: tuple[str, list[str]] | None = None
        self._refusals: int | None = None
        self._step = 0

    def _look(self, end: str, what: str) -> None:
        self._open[end] = what, time.monotonic() + (READING_S if what == "token" else LOOKING_S)

    def _shut(self, end: str) -> None:
        self._open.pop(end, None)

    def _turn_page(self) -> None:
        self._book_open = not self._book_open

    def glow(self, view: View) -> list[str]:
        """The controls that the coach would have touched."""
        urgent = [it.glow for it in view.notices or [] if it.urgent]
        return urgent[:1] or list(view.advice.glow if view.advice and view.advice.yours else ())

    def show(self, view: View, setup: Setup) -> None:
        """Follow the station."""
        if not (view.shown and view.line and view.call):
            return
        ends = setup.people if len(setup.people) == 1 else list(ENDS)
        lines, desks, *_ = self._shelves
        lines.only(line := self._line(setup.kind == "sge"))
        line.show(view.shown, view.line)
        desks.only(*(self._desk(setup.kind, end) for end in ends))
        if self._seating != (setup.kind, setup.people):
            self._seating, self._open, self._book_open = (setup.kind, setup.people), {}, False
            for end in ends:
                self._desk(setup.kind, end).seat(end in setup.people)
        self._show_books(view, setup, ends)
        self._show_cards(view, setup, ends)
        for end in ends:
            talking = view.call.active or self._open.get(end, ("",))[0] == "telephone"
            self._desk(setup.kind, end).show(view.shown, talking)
        self._show_refusal(view, setup, ends)
        self._bar.show(view, len(ends) == 2, self._book_open)

    @staticmethod
    def _place(layer: Layer, end: str, ends: list[str]) -> Layer:
        """An end's papers lie in the empty half of the room, or with none over its own desk."""
        half = far(end) if len(ends) == 1 else end
        layer.move_to(theme.DESK_WIDTH * (half == "Y"), theme.DESK_TOP)
        return layer

    def _show_books(self, view: View, setup: Setup, ends: list[str]) -> None:
        showing = []
        for end in ends if len(ends) == 1 or self._book_open else []:
            if setup.virtual_panel and view.pins and end == ends[-1]:
                self._pins = self._pins or PinGrid(self._shelves[2], view.pins, virtual=True)
                self._pins.show(view.pins)
                showing.append(self._place(self._pins, end, ends))
            elif not setup.virtual_panel:
                book = self._book(end, has_tokens(setup.kind))
                book.show((view.registers or {}).get(end, []))
                showing.append(self._place(book, end, ends))
        self._shelves[2].only(*showing)

    def _show_cards(self, view: View, setup: Setup, ends: list[str]) -> None:
        call, shown, now, showing = view.call, view.shown, time.monotonic(), []
        for end in setup.people if call and shown else []:
            assert call and shown
            if call.speaker == end or (call.active and len(ends) == 1):
                self._open[end] = "telephone", now + (LINGER_S if len(ends) == 1 else 0)
            what, until = self._open.get(end, ("", 0))
            wanted_in_hand = {f"{end} token", f"{end} receiver"} & set(self.glow(view))
            if what == "telephone" and now <= until:
                self._phone(end).show(call)
                showing.append(self._place(self._phone(end), end, ends))
            elif what == "token" and (now <= until or wanted_in_hand):
                if shown[end]["token"] == "held":
                    self._token(setup.kind, end).show(shown["section"]["token-number"])
                    showing.append(self._place(self._token(setup.kind, end), end, ends))
                elif now > until:
                    self._shut(end)
            else:
                self._shut(end)
        if showing:
            self.ui.show_again(0.25)
        self._shelves[3].only(*showing)

    def _show_refusal(self, view: View, setup: Setup, ends: list[str]) -> None:
        if view.advice and view.advice.step != self._step:
            self._step, self._bar.refusal = view.advice.step, None
        if (refused := view.refused) is None or refused.count == self._refusals:
            return
        if self._refusals is not None and refused.count:
            self._bar.refuse(refused)
            if refused.step[0] in ends:
                self._desk(setup.kind, refused.step[0]).refuse(refused.step)
        self._refusals = refused.count
