"""Settings, once they are known to be right."""

import os
import time
from dataclasses import dataclass, field
from typing import Literal

from drivers.outputs import Limits
from kiosk.words import Route

Style = Literal["lamp", "pulse", "lock", "meter", "servo"]


@dataclass(frozen=True)
class Wire:
    """One pin of the header."""

    gpio: int
    active_high: bool
    label: str


@dataclass(frozen=True)
class Input:
    """A wired control. Its contacts are keyed by position, or by `""` if it has only one."""

    end: str
    name: str
    wires: dict[str, Wire]


@dataclass(frozen=True)
class Output:
    """A wired indication. A lamp's wires are keyed by the value that lights each."""

    end: str
    name: str
    style: Style
    wires: dict[str, Wire]
    limits: Limits | None = None
    servo_ms: tuple[float, float, float] = (1.0, 1.4, 1.8)


@dataclass(frozen=True)
class Wiring:
    """All that is wired to the header."""

    inputs: tuple[Input, ...] = ()
    outputs: tuple[Output, ...] = ()
    factory: str = "lgpio"
    stuck_s: float = 60

    def __bool__(self) -> bool:
        return bool(self.inputs or self.outputs)

    def controls(self, end: str) -> set[str]:
        """The names of the controls that are wired at one end."""
        return {it.name for it in self.inputs if it.end == end}


@dataclass(frozen=True)
class Display:
    """The screen. `rotation` turns the picture and touch together."""

    size: tuple[int, int] = (1280, 720)
    fullscreen: bool = False
    rotation: int = 0
    fitted: bool = True


@dataclass(frozen=True)
class Settings:
    """Everything has a default, so a kiosk runs with no file at all."""

    instrument: str | None = None
    options: dict[str, str] = field(default_factory=dict)
    """The instrument's own settings, as a drill's `section` step spells them."""
    route: Route = field(default_factory=Route)
    language: str = "en"
    display: Display = Display()
    volume: float = 0.8
    sound_device: str = ""
    technician_pin: str = "1405"
    wiring: Wiring = Wiring()
    usb_folder: str = ""
    time_zone: str = ""

    def use_time_zone(self) -> None:
        """Put it in force for this process and its children, if one is named."""
        if self.time_zone:
            os.environ["TZ"] = self.time_zone
            time.tzset()
