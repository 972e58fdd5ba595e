"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import platformdirs
import typer

DataDir = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Where records are kept. [default: ~/.local/share/lineclear]"),
]


def folder(data_dir: Path | None) -> Path:
    """The data folder."""
    return data_dir or platformdirs.user_data_path("lineclear")
