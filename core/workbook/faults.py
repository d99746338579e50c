"""What is wrong with a workbook, and where."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ..errors import PlannerError
from ..wording import count

MOST_FAULTS = 1000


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
    """Every fault of a workbook that cannot be used."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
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
    _firsts: dict[Any, int] = field(default_factory=dict)
    _repeats: Counter[int] = field(default_factory=Counter)

    def error(self, fault: Fault) -> None:
        self.errors.append(fault)
        if len(self.errors) >= MOST_FAULTS:
            last = Fault(
                "", "", "", f"Checking stopped at {MOST_FAULTS:,} faults.", "Mend these and try again."
            )
            raise WorkbookError([*dict.fromkeys(self.errors), last])

    def warn(self, fault: Fault) -> None:
        if len(self.warnings) < MOST_FAULTS:
            self.warnings.append(fault)

    def notice(self, fault: Fault, kind: Any = None) -> None:
        """Notices of one kind are told once, with a count of the rest."""
        if kind in self._firsts:
            self._repeats[self._firsts[kind]] += 1
        elif len(self.notices) < MOST_FAULTS:
            if kind is not None:
                self._firsts[kind] = len(self.notices)
            self.notices.append(fault)

    def counted_notices(self) -> tuple[Fault, ...]:
        return tuple(
            Fault(notice.sheet, notice.cell, notice.found, notice.problem, f"Likewise {more:,} more.")
            if (more := self._repeats[position])
            else notice
            for position, notice in enumerate(self.notices)
        )

    def raise_errors(self) -> None:
        if self.errors:
            raise WorkbookError(dict.fromkeys(self.errors))
