"""Turns outputs off after the program that drove them has died, since the pins stay as they were.

python -m drivers.safe FACTORY GPIO=LEVEL...
"""

import sys
import time
from typing import Any

import structlog

from drivers import DriverError
from drivers.board import Board, open_factory

_TRIES, _RETRY_S = 10, 0.1


def turn_off(factory: Any, off_levels: dict[int, bool]) -> None:
    """Drive each pin to the level at which its load is off."""
    board, fault = Board(factory), None
    for gpio, high in off_levels.items():
        # The kernel may not yet have taken the pin back from the dead program.
        for tries_left in reversed(range(_TRIES)):
            try:
                board.output(gpio, active_high=not high)
                break
            except DriverError as error:
                fault = fault if tries_left else error
                time.sleep(_RETRY_S)
    board.close()
    if fault:
        raise fault
    structlog.get_logger().info("outputs turned off", gpios=sorted(off_levels))


if __name__ == "__main__":
    structlog.configure(logger_factory=structlog.PrintLoggerFactory(sys.stderr))
    pairs = (argument.split("=") for argument in sys.argv[2:])
    try:
        turn_off(open_factory(sys.argv[1]), {int(gpio): level == "1" for gpio, level in pairs})
    except DriverError as error:
        sys.exit(str(error))
