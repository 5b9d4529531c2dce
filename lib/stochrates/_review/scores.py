"""Marking each student's answers, with or without a sheet of questions, and the scores of a class."""

import math
import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd

from stochrates._core import checks
from stochrates._core.checks import InputError
from stochrates._readers.grid.cells import plain
from stochrates._readers.grid.files import naming
from stochrates._readers.grid.sheet import listed

from .answers import Answer, NoAnswers, read_answers, read_ids
from .marking import DoubtfulMark, Mark, mark_answer, marked
from .questions import FEWEST_DIGITS, Speller, all_questions

EVERYONE = "(all students)"
_SCORE = ["right", "out_of", "percent", "wrong", "unanswered"]
_POINTS = {"right": 1, "wrong": 0}
_OVERFLOWS = "has more cells than the header; put quotes round a number with a comma"


class Marker:
    """The ledger and the marker's choices, read once for a whole class.

    `sheet` is the path of the questions that were set. With it, a faulty row costs one answer; without it,
    there is no telling what was meant, and the row is refused. An answer that is right to `digits`
    significant digits is accepted.
    """

    def __init__(self, sheet: str | os.PathLike[str] | None = None, digits: int | None = None) -> None:
        self.digits = None if digits is None else checks.integer("--digits", digits, at_least=FEWEST_DIGITS)
        self.ledger = all_questions()
        self.sheet: list[str] = []
        if sheet is not None:
            with naming(sheet) as file:
                ids = read_ids(file)
                for name, place in ids.items():
                    self._require(name, place)
            self.sheet = list(ids)

    def read(self, path: Path) -> list[Answer]:
        """A file's answers. Against a sheet, a file that has none has left every question unanswered."""
        try:
            return read_answers(path)
        except NoAnswers:
            if not self.sheet:
                raise
            return []

    def mark(self, answers: Sequence[Answer], decimal: str | None) -> list[Mark]:
        """One student's marks: for each question on the sheet and then any other rows, or for each row."""
        decimal = decimal or _decimal_mark(answers)
        given: dict[str, list[Answer]] = {name: [] for name in self.sheet}
        strays = []
        for answer in answers:
            if not self.sheet:
                self._refuse_a_fault(answer, given)
                given[answer.id] = [answer]
            elif answer.id in given:
                given[answer.id].append(answer)
            elif answer.text.strip():
                strays.append(self._stray(answer))
        return [self._question(name, tries, decimal) for name, tries in given.items()] + strays

    def _question(self, name: str, tries: list[Answer], decimal: str | None) -> Mark:
        question = self.ledger[name]
        filled = [answer for answer in tries if answer.text.strip()]
        text = filled[0].text if filled else ""
        if not question.is_marked:
            comment = "is inconclusive in the ledger: its allowance is too wide to tell right from wrong"
            return marked(question, text, "unmarked", comment)
        if not filled:
            return marked(question, text, "unanswered" if self.sheet else "wrong", "no answer is given")
        if any(answer.overflows for answer in filled):
            return marked(question, text, "wrong", _OVERFLOWS)
        for other in filled:
            if plain(other.text) != plain(text) and not _same_number(other, filled[0]):
                comment = f"has different answers, at {filled[0].place} and {other.place}; keep one"
                return marked(question, text, "wrong", comment)
        return mark_answer(filled[0], question, decimal, self.digits)

    def _stray(self, answer: Answer) -> Mark:
        comment = "is not on the sheet"
        if answer.id not in self.ledger:
            (nearest,) = self._sheet_speller.nearest(answer.id, 1)
            comment = f"is not in the ledger; the nearest id on the sheet is {nearest}"
        return Mark(answer.id[:200], str(answer.text), math.nan, math.nan, "ignored", comment)

    def _refuse_a_fault(self, answer: Answer, earlier: dict[str, list[Answer]]) -> None:
        if answer.overflows:
            raise InputError(f"{answer.place} {_OVERFLOWS}")
        if answer.id in earlier:
            first = earlier[answer.id][0]
            raise InputError(f"{answer.id!r} is duplicated, at {first.place} and {answer.place}; keep one")
        self._require(answer.id, answer.place)

    def _require(self, name: str, place: str) -> None:
        if name not in self.ledger:
            raise InputError(
                f"{place} has the id {name[:200]!r}, which is not in the ledger; "
                f"the nearest are {listed(self._ledger_speller.nearest(name, 3))}"
            )
        if math.isnan(self.ledger[name].ours):
            raise InputError(f"{place}: no result is stored for {name}; run make book")

    @cached_property
    def _ledger_speller(self) -> Speller:
        return Speller(self.ledger)

    @cached_property
    def _sheet_speller(self) -> Speller:
        return Speller(self.sheet)


def _same_number(one: Answer, other: Answer) -> bool:
    """Whether two answers spell one number, as 8.878 and 8.8780 do."""
    return any(reading == other.readings().get(key) for key, reading in one.readings().items())


def _decimal_mark(answers: Sequence[Answer]) -> str | None:
    """The mark that these numbers show, if they show just one."""
    shown: set[str] = set()
    for answer in answers:
        readings = answer.readings()
        if len(readings) == 1:
            shown.update(readings)
    return shown.pop() if len(shown) == 1 else None


@dataclass(frozen=True)
class Score:
    """How many marks have each result."""

    right: int = 0
    wrong: int = 0
    unanswered: int = 0
    unmarked: int = 0
    ignored: int = 0

    @classmethod
    def of(cls, marks: Iterable[Mark]) -> "Score":
        return cls(**Counter(mark.result for mark in marks))

    @property
    def out_of(self) -> int:
        return self.right + self.wrong + self.unanswered

    def cells(self) -> list[float]:
        """The columns of `_SCORE`."""
        percent = round(100 * self.right / self.out_of, 1) if self.out_of else math.nan
        return [self.right, self.out_of, percent, self.wrong, self.unanswered]


@dataclass
class Scores:
    """Each student's marks, and what could not be graded."""

    marker: Marker
    decimal: str | None = None
    marks: dict[str, list[Mark]] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    is_class: bool = True  # and not one file that names no student

    def add_files(self, paths: Sequence[Path]) -> None:
        """Grade several files, each under its own name."""
        stems = Counter(path.stem for path in paths)
        for path in paths:
            try:
                answers = self.marker.read(path)
            except InputError as error:
                self.problems.append(f"{path}: {error}")
            else:
                self.add(path, answers, owner=path.stem if stems[path.stem] == 1 else str(path))

    def add(self, path: Path, answers: Sequence[Answer], owner: str = "") -> None:
        """Grade the students in one file. Its `owner` goes before any name, so none can pass for another."""
        scripts: dict[str, list[Answer]] = defaultdict(list)
        for answer in answers:
            scripts[answer.student].append(answer)
        if "" in scripts and len(scripts) > 1:
            self._add_nameless(path, scripts, owner)
        for name, script in (scripts or {"": []}).items():
            student = owner or name
            if owner and name not in ("", owner):
                student = f"{owner}: {name}"
            try:
                if student in self.marks:
                    raise InputError(f"another file has given the name {student!r}; rename one")
                self.marks[student] = self._mark(script)
            except InputError as error:
                self.problems.append(f"{path}, student {name!r}: {error}" if name else f"{path}: {error}")

    def _add_nameless(self, path: Path, scripts: dict[str, list[Answer]], owner: str) -> None:
        """Rows without a name are their file's, if it is one student's. In a class they are nobody's."""
        nameless = scripts.pop("")
        if owner and len(scripts) == 1:
            (script,) = scripts.values()
            script.extend(nameless)
        else:
            more = f", nor do {len(nameless) - 1:,} more" if len(nameless) > 1 else ""
            self.problems.append(f"{path}: {nameless[0].place} names no student{more}; name one on each row")

    def _mark(self, script: list[Answer]) -> list[Mark]:
        """Students differ in their decimal marks, so the marker's choice settles only what is in doubt."""
        try:
            return self.marker.mark(script, None)
        except DoubtfulMark:
            return self.marker.mark(script, self.decimal)

    def total(self) -> Score:
        """The marks of all the students together."""
        return Score.of(self._everything())

    def coverage(self) -> tuple[int, int, int]:
        """How many of the ledger's rows were answered, and how many of those are inputs and repeats."""
        ids = list(self._questions())
        return len(ids), *self._inputs_and_repeats(ids)

    def by_answer(self) -> pd.DataFrame:
        """Every mark, with its comment."""
        lines = [(student, *mark) for student, marks in self.marks.items() for mark in marks]
        table = pd.DataFrame(lines, columns=["student", *Mark._fields])
        return table if self.is_class else table.drop(columns="student")

    def by_student(self) -> pd.DataFrame:
        """Each student's score, and the rows that a marker should know of."""
        lines = [[student, *self._totals(marks)] for student, marks in self.marks.items()]
        return pd.DataFrame(lines, columns=["student", *_SCORE, *self._extras()])

    def by_question(self) -> pd.DataFrame:
        """Each question's score, in the order of the sheet or else of the ledger."""
        lines = [[name, *Score.of(marks).cells()] for name, marks in self._questions().items()]
        return pd.DataFrame(lines, columns=["id", *_SCORE])

    def gradebook(self) -> pd.DataFrame:
        """A row for each student and a column for each question, with 1 for right and 0 for wrong.

        The last row has the totals.
        """
        questions = self._questions()
        lines = []
        for student, marks in self.marks.items():
            points = {mark.id: _POINTS.get(mark.result, math.nan) for mark in marks}
            lines.append([student, *self._totals(marks), *(points.get(name, math.nan) for name in questions)])
        rights = [
            Score.of(marks).right if self.marker.ledger[name].is_marked else math.nan
            for name, marks in questions.items()
        ]
        lines.append([EVERYONE, *self._totals(self._everything()), *rights])
        return pd.DataFrame(lines, columns=["student", *_SCORE, *self._extras(), *questions])

    def _everything(self) -> list[Mark]:
        return [mark for marks in self.marks.values() for mark in marks]

    def _questions(self) -> dict[str, list[Mark]]:
        found = defaultdict(list)
        for mark in self._everything():
            if mark.result != "ignored":
                found[mark.id].append(mark)
        return {name: found[name] for name in self.marker.sheet or self.marker.ledger if name in found}

    def _extras(self) -> list[str]:
        return ["ignored"] if self.marker.sheet else ["inputs", "repeats"]

    def _totals(self, marks: list[Mark]) -> list[float]:
        score = Score.of(marks)
        if self.marker.sheet:
            return [*score.cells(), score.ignored]
        return [*score.cells(), *self._inputs_and_repeats(mark.id for mark in marks)]

    def _inputs_and_repeats(self, ids: Iterable[str]) -> tuple[int, int]:
        questions = [self.marker.ledger[name] for name in ids]
        inputs = sum(question.is_input for question in questions)
        return inputs, sum(question.is_repeat for question in questions)


def grade_files(
    paths: Sequence[Path],
    *,
    sheet: str | os.PathLike[str] | None = None,
    digits: int | None = None,
    decimal: str | None = None,
) -> Scores:
    """Grade a file for each student, one file for a class, or one student's file.

    `sheet` and `digits` are those of `Marker`. `decimal` is the decimal mark, "." or ",", and is needed only
    where a file leaves it open.
    """
    marker = Marker(sheet, digits)
    scores = Scores(marker, decimal)
    if len(paths) > 1:
        scores.add_files(paths)
        return scores
    with naming(paths[0]) as path:
        answers = marker.read(path)
        if not any(answer.student for answer in answers):
            return Scores(marker, marks={"": marker.mark(answers, decimal)}, is_class=False)
    scores.add(path, answers)
    return scores
