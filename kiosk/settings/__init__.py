"""The one file that sets a kiosk up. `docs/settings.md` describes it."""

from kiosk.settings.model import Display, Settings
from kiosk.settings.reader import example, read_settings

__all__ = ["Display", "Settings", "example", "read_settings"]
