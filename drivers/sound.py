"""Plays sounds with a short buffer. With no sound device it does nothing, and says so once."""

import os
import threading
from pathlib import Path
from typing import Any

import structlog

SOUNDS = Path(__file__).with_name("sounds")
RATE_HZ, BUFFER_FRAMES = 44_100, 256
LONGEST_LOOP_MS = 60_000
"""A warning that nobody answers falls silent. Its lamp on the screen stays."""

log = structlog.get_logger()


def _may_have_a_device() -> bool:
    """Where there is plainly none, asking ALSA would only fill the log with its complaints."""
    runtime = Path(os.environ.get("XDG_RUNTIME_DIR", "/run"))
    named = os.environ.get("SDL_AUDIODRIVER") or os.environ.get("PULSE_SERVER")
    places = [Path("/dev/snd"), runtime / "pulse", runtime / "pipewire-0"]
    return bool(named) or any(map(os.path.exists, places))


class Speaker:
    """The sound device. It is opened in the background, since that can take seconds or hang."""

    def __init__(self, volume: float = 1, device: str = "") -> None:
        self._volume, self._device = volume, device
        self.share = 1.0
        """How much of its volume the present listener wants."""
        self._sounds: dict[str, Any] = {}
        self._loops: dict[object, tuple[Any, Any]] = {}
        self._mixer: Any = None
        self.opened = threading.Event()
        self.fault: str | None = None if volume else "the volume is set to 0"
        if volume:
            threading.Thread(target=self._open, name="sound", daemon=True).start()
        else:
            self.opened.set()

    def _open(self) -> None:
        os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
        try:
            if not _may_have_a_device():
                raise OSError("this computer has no sound device")
            from pygame import mixer

            mixer.init(RATE_HZ, -16, 2, BUFFER_FRAMES, self._device or None, allowedchanges=0)
            mixer.set_num_channels(24)
            self._mixer = mixer
            self._sounds = {path.stem: mixer.Sound(path) for path in SOUNDS.glob("*.wav")}
        except Exception as error:
            self.fault = str(error)
            log.warning("no sound", reason=self.fault)
        self.opened.set()

    def play(self, name: str, loudness: float = 1, loops: int = 0) -> Any:
        """Start a sound, and return its channel if it has one."""
        if (sound := self._sounds.get(name)) is None:
            return None
        channel = self._mixer.find_channel(True)
        channel.play(sound, loops, LONGEST_LOOP_MS)
        channel.set_volume(self._volume * self.share * loudness)
        return channel

    def loop(self, key: object, name: str | None) -> None:
        """Keep a sound going under this key, or stop it."""
        channel, sound = self._loops.pop(key, (None, None))
        if channel and channel.get_sound() is sound:
            channel.stop()
        if name and (channel := self.play(name, 0.6, loops=-1)):
            self._loops[key] = channel, self._sounds[name]

    def hush(self) -> None:
        """Stop every sound that is being kept going."""
        for key in list(self._loops):
            self.loop(key, None)
