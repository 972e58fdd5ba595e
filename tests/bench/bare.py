"""How an edge is timed, and the baseline: gpiozero alone, in a process of its own."""

import json
import os
import sys
import time

PRESSES, GAP_S = 1000, 0.04


def time_edges(pin, moments):
    """For each press: its wait for the thread to wake, then the time to each of `moments`."""
    samples = []
    for _ in range(PRESSES):
        due = time.monotonic() + GAP_S / 2
        time.sleep(GAP_S / 2)
        edge = time.monotonic()
        pin.drive_low()
        samples.append([edge - due, *(moment() - edge for moment in moments)])
        time.sleep(GAP_S / 2)
        pin.drive_high()
    return samples


def main():
    os.environ["PYGAME_HIDE_SUPPORT_PROMPT"] = "1"
    from gpiozero import LED, Button
    from pygame import mixer

    from drivers.board import open_factory
    from drivers.sound import SOUNDS

    factory = open_factory("mock")
    button, led = Button(17, pin_factory=factory), LED(22, pin_factory=factory)
    button.when_pressed, button.when_released = led.on, led.off
    moment = [lambda: led.pin._last_change]
    if sys.argv[1] == "sound":
        mixer.init()
        button.when_pressed = mixer.Sound(SOUNDS / "click.wav").play
        moment = [time.monotonic]
    json.dump(time_edges(button.pin, moment), sys.stdout)


if __name__ == "__main__":
    main()
