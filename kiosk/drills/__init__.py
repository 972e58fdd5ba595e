"""The drill language: its steps, its files, and playing them in simulated time."""

from kiosk.drills.play import DrillFailure, Player, play_drill
from kiosk.drills.reader import read_drill

__all__ = ["DrillFailure", "Player", "play_drill", "read_drill"]
