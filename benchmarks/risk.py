"""The stress test against one cold solve: python -m benchmarks.risk [WORKBOOK] [--runs 200]"""

import argparse
import time

from turnaround.core.jobs.process import cores
from turnaround.core.planner import solve
from turnaround.core.samples import sample_path
from turnaround.core.studies.risk import cycle_curve, stress_test, sturdier_plan
from turnaround.core.workbook import read_workbook

TARGET_RUNS = 200
MOST_COLD_SOLVES = 5


def main() -> int:
    """Print the timings, and return 1 if the stress test misses its target."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workbook", nargs="?", default=sample_path())
    parser.add_argument("--runs", type=int, default=TARGET_RUNS)
    parser.add_argument("--scheduler", help="a Dask scheduler's address")
    parser.add_argument("--all", action="store_true", help="also time the sturdier plan and the cycle curve")
    parser.add_argument("--days", action="store_true", help="plan the workbook by the day")
    options = parser.parse_args()
    network = read_workbook(options.workbook, {"step": "day"} if options.days else None).network

    started = time.perf_counter()
    result = solve(network)
    cold = time.perf_counter() - started
    print(f"Cold solve on {cores()} cores: {cold:.1f} s", flush=True)

    studies = [(stress_test, options.runs)]
    if options.all:
        studies += [(sturdier_plan, options.runs), (cycle_curve, max(options.runs // 4, 1))]
    ratios = []
    for study, runs in studies:
        started = time.perf_counter()
        found = study(result, runs=runs, scheduler=options.scheduler)
        seconds = time.perf_counter() - started
        ratios.append(seconds / cold)
        print(f"{study.__name__}, {runs} futures: {seconds:.1f} s, {ratios[-1]:.1f} cold solves")
        print(f"  {found.sentence}", flush=True)

    if options.runs != TARGET_RUNS or options.days:
        return 0
    met = ratios[0] <= MOST_COLD_SOLVES
    print(
        f"Target of at most {MOST_COLD_SOLVES} cold solves for the stress test: {'met' if met else 'MISSED'}"
    )
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())
