from kiosk.records.store import ALL_DAYS, Store
from kiosk.settings import Settings
from kiosk.station.protocol import Ask, GiveFault, Reply, Sit, Unlock, Write
from tests.station.rig import station


def results(folder):
    return list(Store(folder, read_only=True).results(ALL_DAYS))


def test_an_exam_goes_on_after_a_restart_with_its_faults_and_is_marked_once(tmp_path):
    with station(tmp_path, speed=20) as rig:
        rig.send(Sit("neale-ball-send", "exam", trainee="  =1+1 "))
        rig.until(lambda: rig.view.call.replies)
        rig.send(Ask("show-me"))
        assert rig.station.idle_s == 0
    with station(tmp_path, speed=20) as rig:
        assert (rig.view.taking.mode, rig.view.setup.at_home) == ("exam", False)
        rig.send(Ask("stop"))
        rig.until(lambda: rig.view.taking.result)
        rig.send(Ask("stop"))
        rig.until(lambda: rig.view.setup.at_home and not rig.view.taking.lesson)
    (result,) = results(tmp_path)
    assert (result.trainee, result.passed) == ("=1+1", False)
    assert "A check was not made" in result.faults[0].words.render()


def test_only_practice_gives_hints(tmp_path):
    with station(tmp_path) as rig:
        for mode, steps in (("exam", False), ("practice", True)):
            rig.send(Sit("sge-take-over", mode))
            rig.until(lambda: rig.view.taking.stage == "working" and rig.view.advice.yours)
            assert not rig.view.advice.steps
            rig.send(Ask("hint"))
            assert bool(rig.view.advice.steps) == steps


def test_requests_that_make_no_sense_change_nothing(tmp_path):
    with station(tmp_path) as rig:
        for command in (Sit("none", "exam"), Write(1, "train", "1"), Reply("X", 9), Ask("hint")):
            rig.send(command)
        assert (rig.view.taking.lesson, rig.view.registers["X"]) == ("", [])
        rig.send(Unlock("0000", instructor=True))
        assert (rig.view.progress.admitted, rig.view.progress.attempts) == (0, 1)


def test_only_an_instructor_gives_a_fault_and_it_outlasts_a_restart(tmp_path):
    with station(tmp_path, kind="daido") as rig:
        rig.send(GiveFault("seal-broken", "X"))
        assert (rig.shown["X"]["seal"], rig.view.progress.attempts) == ("whole", 1)
        rig.send(Unlock("1405", instructor=True))
        rig.send(GiveFault("token-lost", "X"))
        assert "cannot have" in rig.view.progress.message.render()
        rig.send(GiveFault("seal-broken", "X"))
        rig.until(lambda: rig.view.call.replies)
        asked = rig.view.call.prompt
    with station(tmp_path) as rig:
        assert (rig.shown["X"]["seal"], rig.view.call.prompt) == ("broken", asked)
        rig.send(Ask("stop"))
        rig.until(lambda: rig.shown["X"]["seal"] == "whole")


def test_everyday_working_takes_no_ticket_and_warns_at_six_tokens(tmp_path):
    with station(tmp_path, Settings(options={"tokens": "6,7"}), kind="neale-ball") as rig:
        rig.touch("X hand ticket")
        assert rig.shown["X"]["ticket"] == "no"
        assert rig.notices == "Tokens left at Anandpur: 6. Tell the technician (rule 4.11)."


def test_five_minutes_of_calling_can_be_skipped(tmp_path):
    with station(tmp_path, speed=10) as rig:
        rig.send(Sit("sge-wire-cut", "watch"))
        rig.until(lambda: rig.view.line.time_release_ms)
        rig.send(Ask("skip-wait"))
        rig.until(lambda: rig.view.call.talk, timeout_s=10)
