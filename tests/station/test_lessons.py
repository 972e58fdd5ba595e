from kiosk.records.store import ALL_DAYS, Store
from kiosk.station.protocol import Ask, Reply, Sit, Unlock, Write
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
