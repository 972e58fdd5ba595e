"""The shipped procedure files, and the everyday ones that a visitor is coached through."""

from dataclasses import replace
from functools import cache

from kiosk.rulebook.building import build
from kiosk.rulebook.procedure import Procedure
from kiosk.rulebook.sources import FOLDER, Source, read_sources
from kiosk.words import ENDS


@cache
def shipped(folder: str) -> list[Source]:
    """The files in `everyday`, `lessons` or `faults`, in the order in which they are offered."""
    sources = [it for path in (FOLDER / folder).glob("*.toml") for it in read_sources(path)]
    return sorted(sources, key=lambda it: (it.order, it.name))


@cache
def procedures(kind: str, equipment: str = "plain") -> tuple[Procedure, ...]:
    """This instrument's everyday procedures, from each end. Sending a train from X comes first."""
    everyday = [replace(it, equipment=equipment) for it in shipped("everyday") if it.kind == kind]
    return tuple(build(source, sender, detail=False) for source in everyday for sender in ENDS)
