"""A seven-point sweep against one cold solve: python -m benchmarks.sweep [WORKBOOK] [--vary CONTROL ...]"""

import argparse
import time

from turnaround.core.domain.scenario import Scenario
from turnaround.core.planner import solve
from turnaround.core.samples import sample_path
from turnaround.core.studies.controls import CONTROLS, suggested_values
from turnaround.core.studies.sweep import sweep
from turnaround.core.workbook import read_workbook

MOST_COLD_SOLVES = 3.0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workbook", nargs="?", default=sample_path())
    parser.add_argument("--vary", nargs="+", choices=CONTROLS, default=["price", "storage", "crew"])
    arguments = parser.parse_args()
    network = read_workbook(arguments.workbook).network

    began = time.perf_counter()
    solve(network)
    cold = time.perf_counter() - began
    print(f"One cold solve: {cold:.1f} s")
    ratios = []
    for control in arguments.vary:
        if values := suggested_values(network, Scenario(), control):
            began = time.perf_counter()
            found = sweep(network, control, values)
            ratios.append((time.perf_counter() - began) / cold)
            print(
                f"{control}: {len(found.profits)} plans at {found.total} points, {ratios[-1]:.2f} cold solves"
            )
    met = all(ratio <= MOST_COLD_SOLVES for ratio in ratios)
    print(f"Target of {MOST_COLD_SOLVES:g} cold solves or less: {'met' if met else 'missed'}")
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())
