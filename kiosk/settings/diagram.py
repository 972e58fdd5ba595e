"""Draws the 40-pin header with each wire labelled, as SVG."""

from xml.sax.saxutils import escape

from drivers.header import HeaderPin, header
from kiosk.rulebook.names import INSTRUMENTS
from kiosk.settings.model import Settings, Wire

_WIDTH, _TOP, _PITCH = 1100, 130, 34
_INPUT, _OUTPUT, _COIL, _IDLE = "#1565c0", "#2e7d32", "#b3400c", "#6f6f6f"
_SUPPLIES = {"3V3": "#f0a020", "5V": "#d32f2f", "GND": "#111111"}
_STYLES = {"lamp": "output", "pulse": "pulsed coil", "lock": "lock coil"}


def draw(settings: Settings) -> str:
    """The header as seen from above, with pin 1 at the top left."""
    uses: dict[int, tuple[Wire, str, str]] = {}
    for control in settings.wiring.inputs:
        for wire in control.wires.values():
            uses[wire.gpio] = wire, f"input, to {'3V3' if wire.active_high else 'GND'}", _INPUT
    for output in settings.wiring.outputs:
        for wire in output.wires.values():
            note = _STYLES.get(output.style, output.style) + ", active low" * (not wire.active_high)
            uses[wire.gpio] = wire, note, _COIL if output.limits else _OUTPUT
    route, middle, height = settings.route, _WIDTH // 2, _TOP + 20 * _PITCH + 50
    name = INSTRUMENTS[settings.instrument].render() if settings.instrument else "No instrument"
    ends = f"X is {route.name('X')} and Y is {route.name('Y')}."
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{height}" '
        f'viewBox="0 0 {_WIDTH} {height}" font-family="Noto Sans, Arial, sans-serif">',
        '<rect width="100%" height="100%" fill="white"/>',
        _text(middle, 44, f"Line Clear wiring: {name}", "middle", 26, "#111"),
        _text(middle, 74, f"{ends} Pin 1 is the square one, nearest the SD card.", "middle", 15),
        f'<rect x="{middle - 40}" y="{_TOP - 22}" width="80" height="{20 * _PITCH + 10}" rx="8" '
        'fill="#333"/>',
        *(_pin(pin, uses.get(pin.gpio) if pin.gpio else None) for pin in header()),
        _text(
            middle, height - 24, "A coil needs its own supply and a driver.", "middle", 15, _COIL
        ),
        "</svg>\n",
    ]
    return "\n".join(parts)


def _pin(pin: HeaderPin, use: tuple[Wire, str, str] | None) -> str:
    side, anchor = (-1, "end") if pin.number % 2 else (1, "start")
    x, y = _WIDTH // 2 + 19 * side, _TOP + (pin.number - 1) // 2 * _PITCH
    colour = use[2] if use else _SUPPLIES.get(pin.name, _IDLE)
    parts = [
        f'<rect x="{x - 13}" y="{y - 13}" width="26" height="26"'
        f' rx="{2 if pin.number == 1 else 13}" fill="{colour}" stroke="white"/>',
        _text(x, y + 4, str(pin.number), "middle", 12, "white"),
        _text(x + 30 * side, y + 5, pin.name, anchor, 14, "#111" if use else _IDLE),
    ]
    if use:
        parts.append(
            f'<path d="M{x + 92 * side} {y}h{40 * side}" stroke="{colour}" stroke-width="3"/>'
        )
        parts.append(_text(x + 140 * side, y + 5, f"{use[0].label} ({use[1]})", anchor, 16, colour))
    return "\n".join(parts)


def _text(x: int, y: int, words: str, anchor: str, size: int, colour: str = _IDLE) -> str:
    style = f'text-anchor="{anchor}" font-size="{size}" fill="{colour}"'
    return f'<text x="{x}" y="{y}" {style}>{escape(words)}</text>'
