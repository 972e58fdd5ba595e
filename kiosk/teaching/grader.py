"""Turns each trainee's faults and register into a result."""

from collections.abc import Callable

from kiosk.language import Text, text
from kiosk.records.register import Column, Entry
from kiosk.records.results import Result
from kiosk.rulebook.exercise import Exercise
from kiosk.teaching.examiner import Examiner, as_written
from kiosk.teaching.follower import Follower
from kiosk.teaching.marker import Marker
from kiosk.teaching.sitting import Sitting

MARKS_A_FAULT, PASS_MARK, MOST_FAULTS = 10, 70, 40


class Grader:
    """`closing` is the last words of a story, and `keep` is given each result."""

    def __init__(
        self,
        exercise: Exercise,
        sitting: Sitting,
        marker: Marker,
        closing: Text | None,
        keep: Callable[[Result], None],
    ) -> None:
        self._exercise, self._sitting, self._marker = exercise, sitting, marker
        self._closing, self._keep = closing, keep
        self.examiners = {
            end: Examiner(it.paper, end, lambda: marker.moment(still=True))
            for end, it in sitting.candidates.items()
        }
        named = {end: it.trainee for end, it in sitting.candidates.items() if it.trainee}
        exercise.clerk.on_duty = named
        exercise.clerk.vet = self._vet if sitting.mode == "exam" else None

    def _vet(self, entry: Entry) -> Entry | None:
        return self.examiners[entry.end].vet(entry) if entry.end in self.examiners else entry

    @property
    def is_hopeless(self) -> bool:
        """Whether there are too many faults for going on to be of any use."""
        return any(len(it.faults) >= MOST_FAULTS for it in self._sitting.candidates.values())

    def write(self, end: str, line: int, column: Column, digits: str) -> bool:
        """Write in one column of an exam's register, and say whether that could be done."""
        examiner, value = self.examiners.get(end), as_written(column, digits, self._exercise.route)
        day = examiner.lines.get(line) if examiner and not examiner.is_full else None
        if not (day and value) or self._sitting.at(end).result:
            return False
        self._exercise.clerk.write(end, (line, day), "written", column=column, value=value)
        return True

    def grade(self, end: str, guide: Follower) -> None:
        """Mark one trainee's work as it stands."""
        sitting, who = self._sitting, self._sitting.at(end)
        share_done = self._charge_unfinished(end, guide)
        guide.charge_owed(end or None)
        found = [*(who.faults | dict(self.examiners[end].faults())).values()]
        score = round(max(0, 100 - MARKS_A_FAULT * len(found)) * share_done)
        who.faults = {}
        who.result = Result(
            time=self._exercise.clerk.now,
            trainee=who.trainee,
            lesson=sitting.lesson,
            title=sitting.title,
            instrument=self._exercise.kind,
            end=end,
            leads=sitting.sender == (end or "X"),
            mode=sitting.mode,
            seed=sitting.seed,
            score=score,
            passed=share_done == 1 and score >= PASS_MARK and not any(it.unsafe for it in found),
            hints=who.hints,
            faults=sorted(found, key=lambda it: it.time),
            closing=self._closing,
        )
        self._keep(who.result)

    def _charge_unfinished(self, end: str, guide: Follower) -> float:
        """Returns the share of this end's own steps that it did."""
        duties, ending = guide.procedure.duties, self._sitting.ending
        needed = [i for i in range(len(duties)) if not guide.is_optional(i)]
        left = [i for i in needed if i >= guide.cursor]
        if ending and ending.end in ("", end):
            self._marker.charge(end, "ending", ending.words, ending.rule, unsafe=True)
        elif guide.lost or left:
            words, duty = text("The lesson was not finished."), guide.duty
            if guide.lost and duty and self._exercise.shown[duty.sender].get("tokens") == "0":
                words = text("The lesson could not go on, since the instrument had no token left.")
            elif guide.lost:
                words = text("The instruments were worked in a way that is not this procedure.")
            self._marker.charge(
                end, "unfinished", words, duties[min([*left, len(duties) - 1])].rule
            )
        own = {i for i in needed if end in ("", duties[i].end) and not duties[i].staged}
        return 1 - max(len(own & set(left)), bool(left or guide.lost)) / max(1, len(own))
