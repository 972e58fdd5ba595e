"""What the keeper makes of a unit that systemd has restarted between two of its looks."""

import pytest

from kiosk.fleet import units
from kiosk.fleet.status import BLANK
from kiosk.fleet.trial import Verdict, judge


def shown(run, restarts=0, said=""):
    return (
        f"ActiveState=activating\nResult=success\nNRestarts={restarts}\nJob=\nStatusText={said}\n"
        "ExecMainCode=0\nExecMainStatus=0\nActiveEnterTimestampMonotonic=0\n"
        f"WatchdogTimestampMonotonic=0\nInvocationID={run}\n"
    )


@pytest.mark.parametrize(
    ("said", "logged", "outcome"),
    [(BLANK, "exit-code", "blank"), ("", "watchdog", "hung"), ("", "", "crashed")],
)
def test_the_reason_is_not_lost_and_is_not_carried_into_the_next_trial(
    monkeypatch, said, logged, outcome
):
    def look(screen):
        monkeypatch.setattr(units, "_systemctl", lambda *_, **__: f"{shown('s')}\n{screen}")
        return judge(both.health(), 1)

    both = units.Units()
    monkeypatch.setattr(units, "_logged_failure", {"first": logged}.get)
    assert look(shown("first", said=said)) is None
    assert look(shown("second", restarts=1)) == Verdict(outcome, "screen")
    both.stop()
    assert look(shown("third", restarts=1)) == Verdict("crashed", "screen")
