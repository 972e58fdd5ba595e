"""From a plunger's edge to the far bell's pin and sound, with a real screen and journal."""

import json
import os
import signal
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, nullcontext
from statistics import quantiles

from drivers.sound import BUFFER_FRAMES, RATE_HZ
from kiosk.records.store import FILE_NAME
from kiosk.station.launch import ScreenProcess, tune_for_latency
from kiosk.station.station import Options, Station
from tests.bench.bare import time_edges
from tests.end_to_end.kiosk import xvfb
from tests.station.rig import wired

FAR_BELL = '\n[y.outputs]\nbell = { pin = 10, pulse = "5ms" }\n'


def spread(seconds):
    cuts = quantiles(seconds, n=100)
    return cuts[49] * 1e6, cuts[98] * 1e6


def words(pair):
    return "{:.0f} µs, {:.0f} µs".format(*pair)


@contextmanager
def frozen(screen):
    screen._process.send_signal(signal.SIGSTOP)
    yield
    screen._process.send_signal(signal.SIGCONT)


@contextmanager
def stalled(folder):
    db = sqlite3.connect(folder / FILE_NAME)
    db.execute("BEGIN IMMEDIATE")
    yield
    db.close()


@contextmanager
def kiosk(folder):
    settings, done = wired(folder, "neale-ball", FAR_BELL), threading.Event()
    with (
        xvfb((1280, 720)) as display,
        Station(settings, Options(folder, virtual_panel=False)) as station,
    ):
        os.environ.update(DISPLAY=display, LINECLEAR_LOG="error")
        screen = ScreenProcess(settings, folder)
        screen.tend()
        station.panel.mirror()
        station.speaker.opened.wait()
        tune_for_latency()

        def turn():
            while not done.is_set():
                station.turn()

        loop = threading.Thread(target=turn)
        loop.start()
        try:
            time.sleep(4)
            station.panel.drive(27, True)
            time.sleep(1)
            assert station.server.clients
            yield station, screen
        finally:
            done.set()
            loop.join()
            screen.stop()


def bare(what):
    return subprocess.Popen(
        [sys.executable, "-m", "tests.bench.bare", what], stdout=subprocess.PIPE
    )


def rows(folder):
    with kiosk(folder) as (station, screen):
        pin, sounded = station.panel.board.factory.pin, [0.0]
        station.work.hub.sounds["Y", "strokes"].append(lambda _: sounded.append(time.monotonic()))
        moments = [lambda: pin(10)._last_change, lambda: sounded[-1]]
        for name, trouble in [
            ("screen animating, journal on", nullcontext()),
            ("screen frozen", frozen(screen)),
            ("disk stalled", stalled(folder)),
        ]:
            first = name.startswith("screen animating")
            with trouble, bare("pin") as led, bare("sound") if first else nullcontext() as horn:
                ours = time_edges(pin(17), moments)
                theirs = json.load(led.stdout)
                their_sound = json.load(horn.stdout) if horn else None
            assert min(it[1] for it in ours) > 0, "a beat was not struck at once"
            mine, base = (spread([it[1] for it in side]) for side in (ours, theirs))
            met = all(a <= 4 * b for a, b in zip(mine, base, strict=True))
            yield f"Edge to pin, {name} (median, 99th)", words(mine), words(base), "4×", met
            if first:
                mine, base = (spread([it[0] + it[1] for it in side]) for side in (ours, theirs))
                yield "The same, with the edge thread's waking", words(mine), words(base), "", None
                mine, base = spread([it[2] for it in ours]), spread([it[1] for it in their_sound])
                yield (
                    "Edge to sound (median, 99th)",
                    words(mine),
                    words(base),
                    "5 ms",
                    mine[1] <= 5000,
                )
        assert station.speaker._mixer.get_init()[0] == RATE_HZ
    buffer_ms = 1000 * BUFFER_FRAMES / RATE_HZ
    yield "Sound buffer, as set", f"{buffer_ms:.1f} ms", "", "12 ms", buffer_ms <= 12
