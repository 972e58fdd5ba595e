"""`make pictures`: takes the pictures in the docs from the real program."""

import subprocess
import tempfile
from pathlib import Path

from kiosk.settings import example
from tests.end_to_end.kiosk import LINECLEAR, running
from tests.end_to_end.visitor import finish_the_task, open_lesson, work_until

PICTURES = Path(__file__).parents[1] / "docs" / "pictures"


def main(folder):
    PICTURES.mkdir(exist_ok=True)
    (folder / "k.toml").write_text(example("neale-ball"), encoding="utf-8")
    drawing = subprocess.check_output([*LINECLEAR, "wiring", folder / "k.toml"])
    (PICTURES / "header.svg").write_bytes(drawing)
    with running(folder, "--speed", 4) as kiosk:
        kiosk.screenshot(PICTURES / "home.png")
        kiosk.tap("open neale-ball")
        for task in ("Send a train", "Receive a train"):
            kiosk.wait_for(f"^{task}")
            finish_the_task(kiosk)
        kiosk.wait_for("^Send a train")
        work_until(kiosk, "^Pick up the token")
        kiosk.until(lambda: not kiosk.says("^Block telephone"))
        kiosk.screenshot(PICTURES / "neale.png")
        for name in ("menu", "lessons", "tab sge", "lesson sge-send", "mode exam", "key 7", "done"):
            kiosk.tap(name)
        kiosk.wait_for("^Exam")
        for name in ("show-me", "X sm-key", "X lss-lever", "hand-in", "yes", "fault 1"):
            kiosk.tap(name)
        kiosk.screenshot(PICTURES / "result.png")
        kiosk.tap("back")
        open_lesson(kiosk, "daido", "seal-broken", "coached")
        work_until(kiosk, "^Hand the written")
        kiosk.screenshot(PICTURES / "ticket.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
