"""What is wrong with a workbook, and where."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ..domain.horizon import MONTH_NAMES
from ..errors import PlannerError
from ..wording import count, listing
from .questions import AnswerChoice, AnswerKind, Answers, Question

MOST_FAULTS = 1000
MOST_WARNINGS = 50_000  # Before like ones are grouped.
MOST_ALIKE = 3  # More warnings of one kind than this are told as one.


@dataclass(frozen=True)
class Fault:
    """An error, a warning or a notice. Sheet and cell are empty where it concerns the whole file or sheet."""

    sheet: str
    cell: str
    found: str
    problem: str
    remedy: str = ""

    def __str__(self) -> str:
        place = ", cell ".join(filter(None, [self.sheet, self.cell]))
        found = f" (“{self.found}”)" if self.found and place else ""
        return f"{place}{found}{': ' if place else ''}{self.problem} {self.remedy}".strip()


class WorkbookError(PlannerError):
    """Every fault of a workbook that cannot be used, and the questions whose answers would mend some."""

    def __init__(
        self, faults: Iterable[Fault], questions: Iterable[Question] = (), answered: Iterable[Question] = ()
    ) -> None:
        self.faults = tuple(faults)
        self.questions = tuple(questions)
        self.answered = tuple(answered)
        super().__init__(self.faults)

    def __str__(self) -> str:
        if len(self.faults) == 1:
            return str(self.faults[0])
        return "\n".join([f"The workbook has {count(len(self.faults), 'fault')}.", *map(str, self.faults)])


def refusal(problem: str, remedy: str) -> WorkbookError:
    """An error about the file as a whole."""
    return WorkbookError([Fault("", "", "", problem, remedy)])


@dataclass
class Log:
    """Errors stop a workbook being used, warnings say what will surprise, notices say how it was read."""

    errors: list[Fault] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)
    notices: list[Fault] = field(default_factory=list)
    conversions: list[Fault] = field(default_factory=list)
    answers: Answers = field(default_factory=dict)
    _asked: dict[str, Question] = field(default_factory=dict)
    _kinds: dict[Fault, Any] = field(default_factory=dict)
    _firsts: dict[Any, int] = field(default_factory=dict)
    _repeats: Counter[int] = field(default_factory=Counter)

    def error(self, fault: Fault) -> None:
        """Records a fault. Past the limit on faults, it raises all of them at once."""
        self.errors.append(fault)
        if len(self.errors) >= MOST_FAULTS:
            last = Fault(
                "", "", "", f"Checking stopped at {MOST_FAULTS:,} faults.", "Mend these and try again."
            )
            raise WorkbookError([*dict.fromkeys(self.errors), last], self.questions, self.answered)

    def warn(self, fault: Fault, kind: Any = None) -> None:
        """Records a warning. Those of one `kind`, or else of one column and wording, are later grouped."""
        if len(self.warnings) < MOST_WARNINGS:
            self.warnings.append(fault)
            if kind is not None:
                self._kinds[fault] = kind

    def notice(self, fault: Fault, kind: Any = None) -> None:
        """Records a notice. Only the first of each `kind` is kept, with a count of the rest."""
        if kind in self._firsts:
            self._repeats[self._firsts[kind]] += 1
        elif len(self.notices) < MOST_FAULTS:
            if kind is not None:
                self._firsts[kind] = len(self.notices)
            self.notices.append(fault)

    def converted(self, fault: Fault) -> None:
        """Records a conversion of units."""
        if len(self.conversions) < MOST_FAULTS:
            self.conversions.append(fault)

    def ask(
        self,
        key: str,
        fault: Fault,
        text: str,
        choices: Mapping[str, str] | AnswerKind,
        likely: str,
        meanwhile: str | None = None,
    ) -> str:
        """The user's answer, or else the one to go on with.

        While it is open, the fault is a warning if there is a reading to use `meanwhile`. If not, it is an
        error, and reading goes on with the likely answer, so that later questions come in the same round.
        """
        if (question := self._asked.get(key)) is None:
            listed = (
                () if isinstance(choices, str) else tuple(AnswerChoice(*each) for each in choices.items())
            )
            kind: AnswerKind = choices if isinstance(choices, str) else "choice"
            question = Question(key, fault.sheet, fault.cell, text, listed, likely, kind, meanwhile is None)
            if key in self.answers:
                question = replace(question, answer=question.accepted(self.answers[key]))
            if question.answer is not None or len(self._asked) < MOST_FAULTS:
                self._asked[key] = question
            if question.answer is None:
                (self.error if question.blocking else self.warn)(fault)
        return question.answer or meanwhile or question.likely

    def insist(self, key: str, fault: Fault, text: str, choices: Mapping[str, str], likely: str) -> str:
        """As `ask`, but while the question is open, every cell that waits for it is a fault."""
        answer = self.ask(key, fault, text, choices, likely)
        if key not in self._asked or self._asked[key].answer is None:
            self.error(fault)
        return answer

    @property
    def questions(self) -> tuple[Question, ...]:
        """The questions that are still open."""
        return tuple(question for question in self._asked.values() if question.answer is None)

    @property
    def answered(self) -> tuple[Question, ...]:
        """The questions that had an answer, each with that answer."""
        return tuple(question for question in self._asked.values() if question.answer is not None)

    def grouped_warnings(self, names: Iterable[str] = ()) -> tuple[Fault, ...]:
        """The warnings, with those that differ only in figures, months and these names grouped as one."""
        varying = set(_letters(" ".join([*names, *MONTH_NAMES, *(name[:3] for name in MONTH_NAMES), "and"])))
        groups: dict[Any, list[Fault]] = defaultdict(list)
        for fault in dict.fromkeys(self.warnings):
            wording = (word for word in _letters(fault.problem) if word not in varying)
            alike = fault.sheet, fault.cell.rstrip("0123456789"), *wording
            groups[self._kinds.get(fault, alike)].append(fault)
        return tuple(fault for group in groups.values() for fault in _told_once(group))[:MOST_FAULTS]

    def counted_notices(self) -> tuple[Fault, ...]:
        """The notices, each saying how many more there were of its kind."""
        return tuple(
            Fault(notice.sheet, notice.cell, notice.found, notice.problem, f"Likewise {more:,} more.")
            if (more := self._repeats[position])
            else notice
            for position, notice in enumerate(self.notices)
        )

    def raise_errors(self) -> None:
        """Raises a WorkbookError with every fault so far, if there is any."""
        if self.errors:
            raise WorkbookError(dict.fromkeys(self.errors), self.questions, self.answered)


def _letters(text: str) -> list[str]:
    return [word.removesuffix("s") for word in re.findall(r"[^\W\d]+", text.casefold())]


def _told_once(group: list[Fault]) -> list[Fault]:
    if len(group) <= MOST_ALIKE:
        return group
    first, *rest = group
    cells = listing(list(dict.fromkeys(fault.cell for fault in rest if fault.cell)))
    likewise = f"Likewise {len(rest):,} more{f', in {cells}' if cells else ''}."
    return [replace(first, remedy=f"{first.remedy} {likewise}".strip())]
