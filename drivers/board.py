"""Opens the pins, and keeps their outputs safe on exit, on a crash and on a hang."""

import contextlib
import subprocess
import sys
import tempfile
import warnings
from typing import Any, TypeVar

import structlog

from drivers import DriverError
from drivers.header import PI_4_REVISION
from drivers.inputs import Contact
from drivers.outputs import Coil, Limits, Output, Servo, Striker
from drivers.timers import Timers

FACTORIES = ("lgpio", "mock")
WATCHDOG_S = 3.0

AnyOutput = TypeVar("AnyOutput", bound=Output)

log = structlog.get_logger()


def open_factory(name: str) -> Any:
    """The pin factory of this name and no other: gpiozero would fall back with only a warning."""
    if name == "mock":
        from gpiozero.pins.mock import MockFactory, MockPWMPin

        return MockFactory(PI_4_REVISION, MockPWMPin)
    try:
        # lgpio makes a pipe in the working directory as it is imported.
        with contextlib.chdir(tempfile.mkdtemp(prefix="lineclear-")):
            from gpiozero.pins.lgpio import LGPIOFactory

            return LGPIOFactory()
    except Exception as error:
        raise DriverError(
            f"the GPIO pins cannot be opened ({error}). On a Raspberry Pi, install the 'pi' extra "
            "and join the 'gpio' group. On any other computer, try the wiring with: lineclear panel"
        ) from None


class Board:
    """All the pins in use. Call `feed` every second, or the watchdog turns the outputs off."""

    def __init__(self, factory: Any, timers: Timers | None = None) -> None:
        self.factory, self.timers = factory, timers or Timers()
        if timers is None:
            self.timers.start()
        self._pins: dict[int, Any] = {}
        self._outputs: list[Output] = []
        self._off_levels: dict[int, bool] = {}
        self._guard: subprocess.Popen[bytes] | None = None
        self._starved = False

    def _pin(self, gpio: int) -> Any:
        try:
            self._pins[gpio] = self.factory.pin(gpio)
        except Exception as error:
            cure = "Stop whatever else is using it, or choose another pin."
            raise DriverError(f"GPIO{gpio} cannot be opened ({error}). {cure}") from None
        return self._pins[gpio]

    def _keep(self, gpio: int, active_high: bool, output: AnyOutput) -> AnyOutput:
        self._outputs.append(output)
        self._off_levels[gpio] = not active_high
        return output

    def contact(self, gpio: int, active_high: bool, stuck_s: float | None = None) -> Contact:
        """An input. If it has `stuck_s`, it is isolated after being closed for that long."""
        return Contact(self._pin(gpio), active_high, self.timers.clock, stuck_s)

    def output(
        self, gpio: int, active_high: bool, limits: Limits | None = None, pulsed: bool = False
    ) -> Output:
        """A lamp or a buzzer, or a coil if it has limits."""
        pin = self._pin(gpio)
        if limits is None:
            return self._keep(gpio, active_high, Output(pin, active_high, self.timers))
        coil = (Striker if pulsed else Coil)(pin, active_high, self.timers, limits)
        return self._keep(gpio, active_high, coil)

    def servo(self, gpio: int, pulses_ms: tuple[float, float, float]) -> Servo:
        """A servo, with its pulse widths for left, rest and right."""
        return self._keep(gpio, True, Servo(self._pin(gpio), self.timers, pulses_ms))

    def drive(self, gpio: int, high: bool) -> None:
        """Move a mock input, as a hand would move the metal."""
        pin = self._pins[gpio]
        (pin.drive_high if high else pin.drive_low)()

    def feed(self) -> None:
        """Tell the watchdog that the program is alive."""
        with self.timers.lock:
            if self._starved:
                self._hold_safe(False)
            self.timers.call_at(self.timers.clock() + WATCHDOG_S, self._bite)

    def _bite(self) -> None:
        self._hold_safe(True)
        log.error("watchdog turned the outputs off")

    def _hold_safe(self, safe: bool) -> None:
        self._starved = safe
        for output in self._outputs:
            output.make_safe(safe)

    def guard(self, factory_name: str) -> None:
        """Leave a small process behind that turns the outputs off if this one is killed."""
        levels = [f"{gpio}={high:d}" for gpio, high in self._off_levels.items()]
        reset = [sys.executable, "-P", "-m", "drivers.safe", factory_name, *levels]
        waiter = ["sh", "-c", 'read -r closed || exec "$@"', "lineclear-guard", *reset]
        self._guard = subprocess.Popen(waiter, stdin=subprocess.PIPE, start_new_session=True)

    def close(self) -> None:
        """Turn every output off, and let the pins go."""
        with self.timers.lock:
            self._hold_safe(True)
            self.timers.stop()
        for pin in self._pins.values():
            pin.when_changed = None
        with warnings.catch_warnings(action="ignore"):
            self.factory.close()
        if self._guard:
            self._guard.communicate(b"\n")
