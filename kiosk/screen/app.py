"""The window: its size, its frames, and its touches and keys."""

import os
import time
from pathlib import Path
from typing import Any

import structlog
from kivy.base import EventLoop, runTouchApp, stopTouchApp
from kivy.clock import Clock
from kivy.core.window import Keyboard
from kivy.graphics import PopMatrix, PushMatrix, Scale, Translate
from kivy.graphics.opengl import GL_RENDERER, glGetString
from kivy.uix.widget import Widget

from kiosk.screen import theme
from kiosk.screen.fault_banner import FaultBanner
from kiosk.screen.scene import Ui, rgba
from kiosk.screen.stage import Stage
from kiosk.screen.vitals import Vitals
from kiosk.station.client import StationClient
from kiosk.station.protocol import Brief, Choices

REFRESH_S, _RESIZE_S, _LONGEST_FRAME_S = 1.0, 0.2, 0.05
_DOZE_AFTER_S, _DOZING_FPS = 2.0, 25
"""Between visits, or with nothing moving and nobody near, it has fewer frames."""

_KEYS = {code: name.removeprefix("numpad") for name, code in Keyboard.keycodes.items()}

log = structlog.get_logger()


class Screen:
    """It needs no Kivy `App`, and so has no settings panel, and no key that quits."""

    def __init__(self, window: Any, brief: Brief, cache: Path) -> None:
        self._window, self._brief, self._cache = window, brief, cache
        self.client = StationClient(Path(brief.folder))
        self._root = Widget()
        self._vitals = Vitals(window) if "NOTIFY_SOCKET" in os.environ else None
        self._stale, self._ready, self._used_at = True, False, 0.0
        self._fps, self._busy_at = Clock._max_fps, time.monotonic()
        self._describer = None
        if os.environ.get("LINECLEAR_LOG", "").lower() == "debug":
            from kiosk.screen.describer import Describer

            self._describer = Describer(window)
        window.title, window.clearcolor = "Line Clear", rgba(theme.NIGHT)
        window.set_title(window.title)
        self._build()
        rebuild = Clock.create_trigger(self._build, _RESIZE_S)
        window.bind(
            size=lambda *_: (rebuild.cancel(), rebuild()),
            focus=lambda _, focused: None if focused else self.stage.hands.let_go(),
            on_motion=self._touched,
            # Left to the frame's end, a click would land wherever the pointer had since slid to.
            on_mouse_down=lambda *_: EventLoop.dispatch_input(),
            on_key_down=self._key_down,
            on_key_up=self._key_up,
            on_flip=self._flipped,
            # A desktop turns Alt+F4 into this. Only a kiosk in a window may be closed so.
            on_request_close=lambda *_, **__: brief.fullscreen,
        )

    def _build(self, *_: object) -> None:
        """Draw everything afresh, sharp at the window's present size."""
        width, height = self._window.size
        if (width, height) == getattr(self, "_size", None):
            return
        choices = Choices(self._brief.language)
        if hasattr(self, "stage"):
            self.stage.hands.let_go()
            choices = self.stage.ui.choices
        scale = max(0.1, min(width / theme.WIDTH, height / theme.HEIGHT))
        tall = min(height / scale, theme.TALLEST)
        self._size, self._stale = (width, height), True
        self._origin = (width - theme.WIDTH * scale) // 2, (height + tall * scale) // 2
        brief = self._brief
        folders = Path(brief.folder), brief.usb_folder
        ui = Ui(scale, tall, choices, self._cache, self.client.send, *folders)
        self.stage: Stage = Stage(ui)
        self._banner = FaultBanner(self.stage)
        self._root.canvas.clear()
        turn_over = Translate(*self._origin), Scale(scale, -scale, 1)
        for instruction in (PushMatrix(), *turn_over, self.stage.slot, PopMatrix()):
            self._root.canvas.add(instruction)

    def run(self) -> None:
        """Run until the window is closed, or the process that started it has gone."""
        Clock.schedule_interval(self.frame, 0)
        runTouchApp(self._root)
        EventLoop.close()

    def frame(self, seconds: float) -> None:
        """Take the station's news, and move whatever is moving."""
        now, moving, chores = time.monotonic(), self.stage.ui.moving, self.stage.ui.chores
        began = chores.clock()
        if self.client.poll() or self._stale or now >= self.stage.ui.due:
            self._stale, self.stage.ui.due = False, now + REFRESH_S
            self.stage.is_seen = self._ready
            self.stage.may_darken = not (self._vitals and self._vitals.on_trial)
            self.stage.show(self.client.view)
            if self._vitals:
                self._banner.show(self._vitals.faults)
            if self._describer:
                self._describer.describe(self.stage, self._origin)
            if os.getppid() != self._brief.parent:
                stopTouchApp()
        self._busy_at = now if moving or chores else self._busy_at
        dozing = now - max(self._busy_at, self._used_at) > _DOZE_AFTER_S
        dozing |= self.stage.attendant.is_resting
        # Kivy has no public way to change its rate once it runs.
        Clock._max_fps = min(self._fps, _DOZING_FPS) if dozing else self._fps
        if self._vitals:
            self._vitals.tend(self._used_at)
        if self._describer:
            self._describer.tend()
        moving -= {step for step in list(moving) if not step(min(seconds, _LONGEST_FRAME_S))}
        self.stage.do_chores(began)

    def _flipped(self, *_: object) -> None:
        if self._vitals:
            self._vitals.frame_drawn(self.client.view, self.stage.is_dark)
        if self._describer:
            self._describer.frame_drawn(self.stage, self._origin)
        if not self._ready and self.client.view.setup:
            self._ready, renderer = True, glGetString(GL_RENDERER).decode()
            self._stale = True
            log.info("screen ready", size=self._size, renderer=renderer)
            if "llvmpipe" in renderer and Path("/proc/device-tree/model").exists():
                log.warning("drawing without the GPU: add this user to the 'render' group")

    def _touched(self, _window: Any, phase: str, touch: Any) -> bool:
        if not touch.is_touch or getattr(touch, "is_mouse_scrolling", False):
            return False
        self._window.transform_motion_event_2d(touch)
        scale, hands, (left, top) = self.stage.ui.scale, self.stage.hands, self._origin
        place = (touch.x - left) / scale, (top - touch.y) / scale
        self.stage.attendant.present()
        if phase == "begin":
            self._show_the_last_touch()
        (hands.down if phase == "begin" else hands.move)(touch.uid, *place)
        if phase == "end":
            hands.up(touch.uid)
        self._stale |= phase != "update"
        self._used_at = time.monotonic()
        return True

    def _show_the_last_touch(self) -> None:
        """Two can come in one frame, and the second must not work what the first took away."""
        if self._stale:
            self.stage.show(self.client.view)

    def _key_down(self, _window: Any, code: int, _scan: int, _text: str, held: list[str]) -> bool:
        self.stage.attendant.present()
        self._show_the_last_touch()
        self.stage.hands.key_down(_KEYS.get(code, "?"), backwards="shift" in held)
        self._stale, self._used_at = True, time.monotonic()
        return True

    def _key_up(self, _window: Any, code: int, *_: object) -> bool:
        self.stage.hands.up(_KEYS.get(code, "?"))
        return True
