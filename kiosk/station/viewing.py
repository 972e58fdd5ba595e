"""The work in hand, as a client is told of it."""

from functools import cache

from kiosk._core import Section
from kiosk.language import Text, text
from kiosk.rulebook.library import procedures
from kiosk.station import protocol as says
from kiosk.station.work import Work
from kiosk.teaching.tidying import FEW_TOKENS
from kiosk.words import ENDS, action, vocabulary


def view_of(
    work: Work,
    at_home: bool,
    wired_ends: list[str] | None,
    virtual_panel: bool,
    notices: list[says.Notice],
) -> says.View:
    """All but the registers, the pins and the technician's progress."""
    exercise = work.exercise
    procedure, traffic, shown = exercise.guide.procedure, exercise.traffic, exercise.shown
    setup = says.Setup(
        *(says.VERSION, work.kind, exercise.route, sorted(exercise.people)),
        at_home=at_home,
        tasks=_tasks(work.kind, work.section.own_equipment, min(exercise.people, default="X")),
        task=(procedure.id, procedure.sender),
        next_task=exercise.saved().next_task,
        wired_ends=wired_ends,
        virtual_panel=virtual_panel,
        faults=_faults(work.kind, shown["section"]["equipment"]),
    )
    line = says.Line(
        *(traffic.trains, work.hub.clock.pace, exercise.wait_ends_ms),
        *(traffic.shunter, traffic.on_incoming_line, traffic.is_trolley),
    )
    for end in ENDS if not (exercise.sitting and exercise.sitting.unaided) else ():
        if int(left := shown[end].get("tokens", FEW_TOKENS + 1)) <= FEW_TOKENS:
            words = text("Tokens left at {station}: {n}. Tell the technician (rule 4.11).")
            notices.append(says.Notice(text(words.words, station=exercise.route.name(end), n=left)))
    return says.View(
        setup=setup,
        shown=shown,
        advice=exercise.advice(),
        call=exercise.call(),
        line=line,
        sheets={end: exercise.talk.state.sheets.page(exercise.route, end) for end in ENDS},
        taking=exercise.taking(),
        refused=work.refused or says.Refused(0, "", Text(""), ""),
        notices=notices,
    )


@cache
def _tasks(kind: str, equipment: str, end: str) -> list[says.Task]:
    """The menu, as this end sees it."""
    tasks = []
    for it in sorted(procedures(kind, equipment), key=lambda it: it.sender != end):
        if title := it.title if it.sender == end else it.receiving_title:
            tasks.append(says.Task(it.id, it.sender, Text(title)))
    order = list(dict.fromkeys(it.id for it in tasks))
    return sorted(tasks, key=lambda it: order.index(it.id))


@cache
def _faults(kind: str, equipment: str) -> list[str]:
    section = Section(kind, {"equipment": equipment})
    each = vocabulary(kind).faults
    return [it for it in each if section.refusal(action(kind, f"fault X {it}")) is None]
