"""Writes the files that `--out`, `--deck` and `--project` ask for."""

import os
from argparse import Namespace
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from pathlib import Path
from time import monotonic
from typing import Any

from ..domain.case import Case
from ..domain.plan import Result
from ..domain.time_wording import day_text
from ..errors import PlannerError
from ..report.operations import column_step
from ..studies.impact.losses import turnaround_losses
from ..studies.timings import pricing_seconds
from ..workbook import Fault
from . import outputs
from .terminal import FAULTY_INPUT, INTERRUPTED, OUR_FAULT, SUCCESS, tell
from .waiting import Waiter

# By option: the file's suffix, and the module and function that make it.
EXPORTS = {
    "out": (".xlsx", "result_workbook", "export_result"),
    "deck": (".pptx", "deck", "export_deck"),
    "project": (".xml", "project", "export_project"),
}
# On the slow side, so that the files are written inside the time limit.
SECONDS_PER_CELL = 2e-5
SECONDS_PER_FILE = 0.5


class Exports:
    """The files that a command is asked for. It checks at once that each of them can be written."""

    def __init__(self, options: Namespace) -> None:
        self._input = options.workbook
        self.paths: dict[str, Path] = {name: path for name in EXPORTS if (path := getattr(options, name))}
        self._reports = self.paths.keys() & {"out", "deck"}  # These carry losses, warnings and studies.
        for name, path in self.paths.items():
            outputs.check_destination(path, EXPORTS[name][0])
        # Imported now, so that the time limit counts it and a missing library is found before the solve.
        self._makers = {
            name: getattr(import_module(f"..report.exports.{module}", __package__), function)
            for name, (_, module, function) in EXPORTS.items()
            if name in self.paths
        }

    def seconds(self, case: Case) -> float:
        """About how long it takes to price each turnaround and write the files."""
        pricing = pricing_seconds(case, len(case.turnarounds)) if self._reports else 0.0
        return pricing + self._writing_seconds(case)

    def write(
        self,
        result: Result,
        waiter: Waiter,
        warnings: Sequence[Fault],
        studies: Sequence[Any] = (),
    ) -> int:
        """Writes the files and returns the exit status. If one fails, the others are still written."""
        deadline = waiter.deadline - self._writing_seconds(result.case)

        @cache
        def details() -> dict[str, Any]:
            losses = turnaround_losses(result, should_stop=lambda: monotonic() >= deadline)
            if losses.impacts.interrupted:
                tell(f"The time limit cut the pack short. {losses.impacts.caveat}")
            return {"warnings": warnings, "studies": [losses, *studies]}

        status = SUCCESS
        for name, path in self.paths.items():
            try:
                data = self._makers[name](result, **(details() if name in self._reports else {}))
            except KeyboardInterrupt:
                tell(f"Stopped before {path} was written.")
                return INTERRUPTED
            except Exception as error:
                if os.environ.get("TURNAROUND_DEBUG"):
                    raise
                expected = isinstance(error, PlannerError)
                tell(f"Could not make {path}: {error if expected else repr(error)}")
                status = status or (FAULTY_INPUT if expected else OUR_FAULT)
                continue
            if not outputs.write_somewhere(path, data, keep_old=self._is_input(path)):
                status = status or FAULTY_INPUT
        if "project" in self.paths and result.network.settings.start_date is None:
            from ..report.exports.project import assumed_start

            tell(f"Without a Start date, week 1 of the Project file begins on {day_text(assumed_start())}.")
        return status

    def _writing_seconds(self, case: Case) -> float:
        columns = case.periods if column_step(case.horizon) == "day" else case.weeks
        cells = columns * sum(map(len, (case.plants, case.feeds, case.legs, case.tanks, case.demands)))
        return len(self.paths) * SECONDS_PER_FILE + (cells * SECONDS_PER_CELL if "out" in self.paths else 0.0)

    def _is_input(self, path: Path) -> bool:
        try:
            return path.samefile(self._input)
        except OSError:
            return False
