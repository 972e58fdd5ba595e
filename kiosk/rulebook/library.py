"""The shipped procedure files, and the everyday ones that a visitor is coached through."""

from dataclasses import replace
from functools import cache

from kiosk.rulebook.building import build
from kiosk.rulebook.procedure import Procedure
from kiosk.rulebook.sources import FOLDER, Source, read_sources
from kiosk.words import ENDS

FIRST_TRAIN = "first-train"


@cache
def shipped(folder: str) -> list[Source]:
    """The files in `everyday`, `visit`, `lessons` or `faults`, in the order of offering."""
    sources = [it for path in (FOLDER / folder).glob("*.toml") for it in read_sources(path)]
    return sorted(sources, key=lambda it: (it.order, it.name))


@cache
def procedures(kind: str, equipment: str = "plain") -> tuple[Procedure, ...]:
    """This instrument's everyday procedures, from each end. Sending a train from X comes first."""
    everyday = [replace(it, equipment=equipment) for it in shipped("everyday") if it.kind == kind]
    return tuple(build(source, sender, detail=False) for source in everyday for sender in ENDS)


@cache
def first_train(kind: str, equipment: str, sender: str) -> Procedure:
    """A newcomer's short way to send a train. It ends with the train on the line."""
    (source,) = (it for it in shipped("visit") if (it.kind, it.name) == (kind, FIRST_TRAIN))
    return build(replace(source, equipment=equipment), sender, detail=False)
