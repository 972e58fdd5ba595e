"""The foot of the screen: one sentence on what to do, and the buttons that are always there."""

import math
import time
from collections.abc import Callable
from functools import partial

from kiosk.language import Text, text
from kiosk.records.results import MODES
from kiosk.screen import theme
from kiosk.screen.artwork import Artwork
from kiosk.screen.lettering import Label
from kiosk.screen.scene import Box, Layer, Slab
from kiosk.screen.widgets import Button
from kiosk.station.protocol import Ask, Refused, Request, View

REFUSAL_S = 4.5
_PAGES = {
    "desks": text("Desks"),
    "panel": text("Counter panel"),
    "pins": text("Panel"),
    "book": text("Register"),
    "pad": text("Write"),
}


class CoachBar(Layer):
    """A refusal takes the coach's place for a moment, and a wrong lever does until it is right."""

    def __init__(
        self, parent: Layer, open_sheet: Callable[[str], None], turn_page: Callable[[], None]
    ) -> None:
        super().__init__(parent, 0, theme.BAR_TOP)
        height = self.ui.height - theme.BAR_TOP
        top, roomy = (height - theme.TARGET) / 2 + 2, height > 120
        self.refusal: Refused | None = None
        self._refused_until = 0.0
        Slab(self, Box(0, 0, theme.WIDTH, height), theme.NIGHT)
        self._progress = Slab(self, Box(0, 0, 0, 0), theme.GLOW)
        self._where = Label(self, 104, -12, 16, "", theme.CREAM, align=0, width=560)
        self._notice = Label(self, 1268, -12, 16, "", theme.AMBER, "bold", align=1, width=590)
        self._texts: dict[int, tuple[Layer, Label, Label]] = {}
        for buttons, width in enumerate((890, 770, 648)):
            layer, lines = Layer(self, 104), 1 + roomy
            words = Label(
                layer, 0, height * 0.35, 28, "", theme.WHITE, "bold", 0, width, lines, 1.05
            )
            why = Label(
                layer,
                0,
                height * 0.76,
                19 + 2 * roomy,
                "",
                theme.MIST,
                "sans",
                0,
                width,
                lines,
                1.05,
            )
            self._texts[buttons] = layer, words, why

        def place(x: float, width: float) -> Box:
            return Box(x, top, width, theme.TARGET)

        def asking(what: Request, box: Box, words: Text | str, key: str) -> Button:
            return Button(self, what, box, words, partial(self.ui.send, Ask(what)), key)

        self._home = asking("home", place(12, theme.TARGET), "", "home")
        Artwork(self._home, "home-icon", 38, 38)
        self._register = Button(self, "register", place(886, 114), text("Register"), turn_page, "r")
        self._show_me = asking("show-me", place(1008, 146), text("Show me"), "n")
        self._skip = asking("skip-wait", place(1008, 146), "", "n")
        self._hint = asking("hint", place(886, 114), text("Hint"), "j")
        last = place(1162, 106)
        self._menu = Button(self, "menu", last, text("Menu"), partial(open_sheet, "menu"), "m")
        self._stop = asking("stop", last, text("End"), "m")
        self._hand_in = Button(
            self, "hand-in", last, text("Hand in"), partial(open_sheet, "hand_in")
        )
        staff = partial(open_sheet, "instructor")
        self._call = Button(self, "instructor", place(12, theme.TARGET), text("Staff"), staff)

    def refuse(self, refusal: Refused) -> None:
        """Say why a control is locked."""
        self.refusal, self._refused_until = refusal, time.monotonic() + REFUSAL_S

    def show(self, view: View, two_desks: bool, next_page: str | None) -> None:
        """Follow the coach. `next_page` is what a button offers to turn to, if anything."""
        setup, advice, line, call = view.setup, view.advice, view.line, view.call
        if not (setup and advice and line and call):
            return
        if time.monotonic() > self._refused_until:
            self.refusal = None
        if self.refusal or line.time_release_ms is not None:
            self.ui.show_again(0.25)
        words, why, colour = advice.words, advice.why, theme.WHITE
        if two_desks and call.active and call.talk and not call.speaker:
            speaker = setup.route.name(call.talk[-1].end)
            why = text("{station}: “{words}”", station=speaker, words=call.talk[-1].words)
        if advice.slip:
            words, colour = text("{slip} {words}", slip=advice.slip, words=words), theme.AMBER
        notices = view.notices or []
        if urgent := next((it for it in notices if it.urgent), None):
            why = text("It does not match the instrument, and does nothing until it is put right.")
            words, colour = urgent.words, theme.AMBER
        if refusal := self.refusal:
            rule = text("Rule {rule}.", rule=refusal.rule) if refusal.rule else text("")
            why = text("{rule} Next: {words}", rule=rule, words=words) if advice.steps else rule
            words, colour = refusal.words, theme.AMBER
        self._show_buttons(view, next_page)
        for buttons, (layer, main, second) in self._texts.items():
            layer.visible = buttons == self._register.visible + self._hint.visible
            if layer.visible:
                main.show(words, colour)
                second.show(why.render(self.ui.language).strip() if why else "")
        self._notice.show(next((it.words for it in notices if not it.urgent), None))
        self._show_place(view)

    def _show_buttons(self, view: View, next_page: str | None) -> None:
        setup, advice, line, taking = view.setup, view.advice, view.line, view.taking
        assert setup and advice and line
        mode = taking.mode if taking and taking.lesson and not view.desk else None
        self._home.visible = setup.wired_ends is None and not mode
        self._menu.visible, self._hand_in.visible = not (mode or view.desk), mode == "exam"
        self._stop.visible = mode not in (None, "exam")
        self._call.visible, self._hint.visible = bool(mode), mode == "practice"
        self._register.visible = next_page is not None
        self._register.show(_PAGES.get(next_page or "", ""))
        self._register.move_to(1154 if view.desk else 886, self._register.place[1])
        self._hint.move_to(886 - 122 * self._register.visible, self._hint.place[1])
        waiting = line.time_release_ms is not None and not advice.yours
        self._skip.visible = waiting and mode != "exam" and not view.desk
        link = view.link
        is_cut_off = link and any(it.trouble for it in link.neighbours if it.section == link.facing)
        self._show_me.visible = bool(setup.people) and not (waiting or is_cut_off)
        self._show_me.show(text("Move on") if mode in ("practice", "exam") else text("Show me"))
        if line.time_release_ms is not None:
            left_s = max(0, math.ceil((line.time_release_ms - line.pace.now_ms()) / 1000))
            left = f"{left_s // 60}:{left_s % 60:02}"
            self._skip.show(text("Skip the wait ({left})", left=left), chosen=True)

    def _show_place(self, view: View) -> None:
        if not (view.setup and (advice := view.advice)):
            return
        self._progress.place(Box(0, 0, theme.WIDTH * advice.step / (advice.steps or 1), 4))
        where = text("Step {step} of {steps}", step=advice.step, steps=advice.steps)
        tasks = (it.title for it in view.setup.tasks if (it.id, it.sender) == view.setup.task)
        if (taking := view.taking) and taking.lesson:
            lesson = text("{mode}: {title}", mode=MODES[taking.mode], title=taking.title)
            where = text("{task} · {step}", task=lesson, step=where) if advice.steps else lesson
        elif not advice.steps:
            where = text("")
        elif title := next(tasks, None):
            where = text("{task} · {step}", task=title, step=where)
        if advice.rule:
            where = text("{where} · Rule {rule}", where=where, rule=advice.rule)
        self._where.show(where)
