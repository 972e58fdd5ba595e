"""The page on which an instrument is worked: one desk with its register, or two side by side."""

import time
from collections.abc import Callable
from functools import cache, partial

from kiosk.screen import theme
from kiosk.screen.artwork import Artwork
from kiosk.screen.coach_bar import CoachBar
from kiosk.screen.desk import Desk
from kiosk.screen.form_card import FormCard
from kiosk.screen.line import LineView
from kiosk.screen.number_sheet import NumberSheet
from kiosk.screen.phone_card import PhoneCard
from kiosk.screen.pin_grid import PinGrid
from kiosk.screen.register_book import RegisterBook
from kiosk.screen.scene import Layer
from kiosk.screen.token_card import TokenCard
from kiosk.screen.widgets import Shelf
from kiosk.screen.writing_pad import WritingPad
from kiosk.station.protocol import Setup, View
from kiosk.teaching.sitting import Taking
from kiosk.words import ENDS, Route, far

LINGER_S, READING_S, LOOKING_S = 2.5, 4.0, 20.0


class WorkPage(Layer):
    """It lays its parts out afresh from each view, and holds only which cards are open."""

    def __init__(self, parent: Layer, route: Route, open_sheet: Callable[[str], None]) -> None:
        super().__init__(parent)
        Artwork(self, "room")
        lines, desks, books, cards = self._shelves = [Shelf(self) for _ in range(4)]
        self._line = cache(lambda double: LineView(lines, route, double))
        self._desk = cache(
            lambda kind, end: Desk(desks, kind, end, route, partial(self._look, end))
        )
        self._book = cache(
            lambda kind, end: RegisterBook(
                books, kind, end, route, partial(self._look, end, "sheet")
            )
        )
        self._pad = cache(lambda kind, end: WritingPad(books, kind, end, route))
        self._sheet = cache(lambda end: NumberSheet(cards, end, route, partial(self._shut, end)))
        self._form = cache(lambda: FormCard(cards))
        self._form_until = 0.0
        self._phone = cache(lambda end: PhoneCard(cards, end, route, partial(self._shut, end)))
        self._token = cache(
            lambda kind, end: TokenCard(cards, kind, end, route, partial(self._shut, end))
        )
        self._pins: PinGrid | None = None
        self._bar = CoachBar(self, open_sheet, self._turn_page)
        self._open: dict[str, tuple[str, float]] = {}
        """The card that each end has open, and when it will be put down."""
        self._book_open = False
        self._seating: object = None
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
        taking = view.taking or Taking()
        if self._seating != (seating := (setup.kind, setup.people, taking.lesson, taking.stage)):
            self._seating, self._open, self._book_open = seating, {}, taking.stage == "writing"
            for end in ends:
                self._desk(setup.kind, end).seat(end in setup.people)
        self._show_books(view, setup, ends)
        self._show_cards(view, setup, ends)
        for end in ends:
            talking = view.call.active or self._open.get(end, ("",))[0] == "telephone"
            self._desk(setup.kind, end).show(
                view.shown, talking, taking.mode in ("practice", "exam")
            )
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
        writing = self._book_open and view.taking and view.taking.mode == "exam"
        for end in ends if len(ends) == 1 or self._book_open else []:
            rows = (view.registers or {}).get(end, [])
            if setup.virtual_panel and view.pins and end == ends[-1] and not writing:
                self._pins = self._pins or PinGrid(self._shelves[2], view.pins, virtual=True)
                self._pins.show(view.pins)
                showing.append(self._place(self._pins, end, ends))
            elif writing and view.taking:
                self._pad(setup.kind, end).show(view.taking.lines, rows)
                showing.append(self._place(self._pad(setup.kind, end), end, ends))
            elif not setup.virtual_panel:
                self._book(setup.kind, end).show(rows)
                showing.append(self._place(self._book(setup.kind, end), end, ends))
        self._shelves[2].only(*showing)

    def _show_cards(self, view: View, setup: Setup, ends: list[str]) -> None:
        call, shown, now, showing = view.call, view.shown, time.monotonic(), []
        for end in ends if call and shown else []:
            assert call and shown
            if call.speaker == end or (call.active and len(ends) == 1):
                spoken = call.active and len(ends) == 1
                self._open[end] = "telephone", now + LINGER_S * spoken
            what, until = self._open.get(end, ("", 0))
            wanted_in_hand = {f"{end} token", f"{end} receiver"} & set(self.glow(view))
            if what == "telephone" and now <= until:
                self._phone(end).show(call)
                showing.append(self._place(self._phone(end), end, ends))
            elif what == "sheet" and now <= until and view.sheets:
                self._sheet(end).show(view.sheets[end])
                showing.append(self._place(self._sheet(end), end, ends))
            elif what == "token" and (now <= until or wanted_in_hand):
                if shown[end]["token"] == "held":
                    self._token(setup.kind, end).show(shown["section"]["token-number"])
                    showing.append(self._place(self._token(setup.kind, end), end, ends))
                elif now > until:
                    self._shut(end)
            else:
                self._shut(end)
        if call and (form := call.form) and (form.end in ends):
            self._form_until = self._form_until if form.issued else now + LINGER_S
            if now < self._form_until:
                half = form.end if len(ends) == 1 else far(form.end)
                self._form().move_to(theme.DESK_WIDTH * (half == "Y"), theme.DESK_TOP)
                self._form().show(form)
                showing.append(self._form())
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
