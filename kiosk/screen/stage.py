"""All that is on the screen at one size: the page, any sheet over it, and the glow."""

import math
import time
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING

from kiosk.language import text
from kiosk.screen import theme
from kiosk.screen.hands import Hands, reachable
from kiosk.screen.home_page import HomePage
from kiosk.screen.lettering import Label
from kiosk.screen.menu import About, Menu
from kiosk.screen.pin_pad import PinPad
from kiosk.screen.scene import Box, Halo, Hotspot, Layer, Slab, Ui
from kiosk.screen.stories import Stories
from kiosk.screen.widgets import Confirm, Sheet, Shelf
from kiosk.station.protocol import VERSION, Ask, Setup, View
from kiosk.words import Route

if TYPE_CHECKING:
    from kiosk.screen.overview_page import OverviewPage
    from kiosk.screen.school import School
    from kiosk.screen.technician import TechnicianPage
    from kiosk.screen.work_page import WorkPage

PULSES_S = 6.0
"""The glow then holds steady, so that an idle screen draws no frames."""
_MOST_HALOS = 3


class Stage(Layer):
    """Pages and sheets are made when first wanted, and the larger pages are only then imported."""

    def __init__(self, ui: Ui) -> None:
        super().__init__(ui)
        self.hands = Hands(self.all_hotspots)
        self.glowing: list[Hotspot] = []
        self._view, self._route = View(), Route()
        self._pages, self._sheets, lights = Shelf(self), Shelf(self), Layer(self)
        self._halos = [Halo(lights, theme.GLOW) for _ in range(_MOST_HALOS)]
        self._focus = Halo(lights, theme.WHITE)
        self._lit: object = None
        self._lit_at = 0.0
        self._commissioning = False
        self._school: School | None = None
        self._in_view: list[Layer] = []
        self._work, self._menus = cache(self._lay_work), cache(self._lay_menu)

    @cached_property
    def _notice(self) -> tuple[Layer, Label]:
        page = Layer(self._pages)
        Slab(page, Box(0, 0, theme.WIDTH, self.ui.height), theme.NIGHT)
        return page, Label(page, 640, self.ui.height / 2, 30, width=1100, lines=2)

    @cached_property
    def _home(self) -> HomePage:
        return HomePage(self._pages, self._route, self._open)

    def _lay_work(self, route: Route, _section: str) -> "WorkPage":
        """Each linked section has its own, beside the one for working alone."""
        from kiosk.screen.work_page import WorkPage

        return WorkPage(self._pages, route, self._open)

    @cached_property
    def _overview(self) -> "OverviewPage":
        from kiosk.screen.overview_page import OverviewPage

        assert self._view.desk
        results = partial(self._open, "results")
        return OverviewPage(self._pages, self._sheets, self._view.desk, results)

    @cached_property
    def _technician(self) -> "TechnicianPage":
        from kiosk.screen.technician import TechnicianPage

        return TechnicianPage(self._pages, self._view.pins or [])

    def _lay_menu(self, route: Route) -> Menu:
        return Menu(self._sheets, route, self._open)

    @property
    def _menu(self) -> Menu:
        return self._menus(self._route)

    @cached_property
    def _about(self) -> About:
        return About(self._sheets)

    @cached_property
    def _pin(self) -> PinPad:
        return PinPad(self._sheets, instructor=False)

    @cached_property
    def _stories(self) -> Stories:
        return Stories(self._sheets)

    @cached_property
    def _hand_in(self) -> Confirm:
        why = text("It is marked as it stands. Anything that is not done yet counts against you.")
        stop = partial(self.ui.send, Ask("stop"))
        return Confirm(self._sheets, text("Hand in the exam?"), why, text("Hand it in"), stop)

    def _open(self, name: str) -> None:
        if name not in ("lessons", "instructor", "results"):
            self._sheets.only(getattr(self, f"_{name}"))
        elif self._view.setup:
            self._enrol(self._view.setup).go(name)

    def _enrol(self, setup: Setup) -> "School":
        """Most visitors never take a lesson, so its pages are not even imported until one does."""
        from kiosk.screen.school import School

        self._school = self._school or School(self._pages, self._sheets, setup)
        return self._school

    def _school_page(self, view: View) -> Layer | None:
        if not (view.setup and (self._school or (view.taking and view.taking.result))):
            return None
        idle_s = time.monotonic() - self.hands.touched_at
        return self._enrol(view.setup).page(view, idle_s)

    def show(self, view: View) -> None:
        """Follow the station. Call it after each touch too, and every so often."""
        self._view = view
        sheet = next((it for it in self._sheets.children if it.visible), None)
        glow = self._show_page(view, sheet)
        if isinstance(sheet, Menu) and view.setup:
            sheet.show(view.setup, view.link)
        elif isinstance(sheet, PinPad) and view.progress:
            sheet.show(view.progress)
        self._light(glow)

    def do_chores(self, frame_began: float) -> None:
        """End each frame with this. A page or a sheet opens whole, and then changes by degrees."""
        chores, revealed = self.ui.chores, self.ui.revealed
        in_view = [it for it in (*self._pages.children, *self._sheets.children) if it.visible]
        if in_view != self._in_view:
            self._in_view = in_view
            chores.finish()
        chores.work(frame_began)
        for layer in revealed if chores else ():
            for label in layer.all_labels():
                label.drop_old_words()
        revealed.clear()

    def _show_page(self, view: View, sheet: Layer | None) -> list[str]:
        setup, progress = view.setup, view.progress
        mine = self._commissioning or (isinstance(sheet, PinPad) and not sheet.instructor)
        self._commissioning = bool(mine and progress and progress.checks)
        if isinstance(sheet, Sheet) and (not progress or progress.checks):
            sheet.close()
        if setup is None or progress is None:
            words = text("Waiting for the station…")
        elif setup.version != VERSION:
            words = text("The station and this screen are of different releases. Restart both.")
        elif self._commissioning:
            self._pages.only(self._technician)
            self._technician.show(progress, view.pins or [])
            return self._technician.glow(progress)
        elif progress.checks:
            words = text("A technician is testing this kiosk.")
        elif page := self._school_page(view):
            self._pages.only(page)
            return []
        elif view.desk and not view.desk.watched:
            self._pages.only(self._overview)
            self._overview.show(view.desk)
            return []
        elif setup.at_home:
            self._route = setup.route
            self._pages.only(self._home)
            self._home.show(view.link)
            return []
        else:
            self._route = setup.route
            self._pages.only(work := self._work(setup.route, view.link.facing if view.link else ""))
            work.show(view, setup)
            return work.glow(view)
        self._pages.only(self._notice[0])
        self._notice[1].show(words)
        return []

    def _light(self, glow: list[str]) -> None:
        focus, found = self.hands.focus, dict[str, Hotspot]()
        if glow or focus:
            names = {"", focus, *glow}
            spots = self.all_hotspots(lambda name: name in names or " reply " in name)
            found = {it.name: it for it in reachable(spots)}
        # While replies are offered, it is they that want touching and not the telephone.
        replying = any(" reply " in name for name in found)
        self.glowing = [] if replying else [found[it] for it in glow if it in found][:_MOST_HALOS]
        lit = [(it.name, it.box) for it in self.glowing], focus in found and found[focus].box
        if lit == self._lit:
            return
        self._lit, self._lit_at = lit, time.monotonic()
        if glow and glow[0][:2] in ("X ", "Y "):
            self.hands.end = glow[0][0]
        for halo, spot in zip(self._halos, self.glowing, strict=False):
            halo.surround(spot.glow or spot.box, spot.glow_radius)
        if spot_ := found.get(focus):
            self._focus.surround((spot_.glow or spot_.box).grown(4), spot_.glow_radius + 4)
        self._focus.paint(theme.WHITE, float(focus in found))
        self._pulse(0)
        self.ui.moving.add(self._pulse)

    def _pulse(self, _seconds: float) -> bool:
        age_s = min(time.monotonic() - self._lit_at, PULSES_S)
        strength = 0.78 + 0.22 * math.cos(age_s * math.tau / 1.5)
        for index, halo in enumerate(self._halos):
            halo.paint(theme.GLOW, strength * (index < len(self.glowing)))
        return age_s < PULSES_S and bool(self.glowing)
