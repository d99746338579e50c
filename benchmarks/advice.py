"""How soon the advice comes, in CPU time against one cold solve of the same workbook in the same run.

python -m benchmarks.advice. It exits with 1 if a target is missed.
"""

import argparse
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from turnaround.core.domain.plan import Result
from turnaround.core.importer import read_workbook
from turnaround.core.planner import solve
from turnaround.core.samples import sample_path
from turnaround.core.solve.resident import stay_warm
from turnaround.core.studies.changes.approved import gain_over_approved, has_approved_starts
from turnaround.core.studies.why_week import why_this_week

FIRST_POINTS = 1.0
NEARBY_STARTS = 1 / 15


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    """The outcome, and this process's CPU seconds."""
    began = time.process_time()
    return work(), time.process_time() - began


def nearby_starts(result: Result) -> None:
    """Run "why this date" for the first job until its first answer, as the page does."""
    name = min((name for name, starts in result.schedule.items() if starts), key=str.casefold)
    answers: list[object] = []
    why_this_week(result, name, on_progress=answers.append, should_stop=lambda: bool(answers))


def main() -> int:
    """Print each timing, and give the exit status."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workbooks", nargs="*", type=Path, default=[sample_path(), sample_path(refiner=True)])
    stay_warm()  # As in a worker of the dashboard.
    met = []
    for path in parser.parse_args().workbooks:
        network = read_workbook(path).network
        result, cold = timed(partial(solve, network, threads=1))
        print(f"A cold solve of {path.name}: {cold:.1f} s", flush=True)
        studies: dict[str, tuple[Callable[[Result], Any], float]] = {
            "Why this date, nearby starts": (nearby_starts, NEARBY_STARTS)
        }
        if has_approved_starts(result.case):
            studies["The approved plan, the steps and the curve"] = (gain_over_approved, FIRST_POINTS)
        for what, (study, target) in studies.items():
            _, seconds = timed(partial(study, result))
            met.append(seconds <= target * cold)
            share = f"{seconds / cold:.3f} of it (target {target:.3f})"
            print(f"  {what:44}{seconds:6.1f} s  {share}{'' if met[-1] else '  MISSED'}", flush=True)
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
