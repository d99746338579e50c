"""How much of the best known gain the planner finds on real schedules: python -m benchmarks.real FOLDER

The folder's real.csv has the columns `workbook`, `approved loss` and `best loss`. Without an approved loss,
the loss is given above the best. Times are against a cold solve of the 31-plant sample in the same run.
"""

import argparse
import csv
from pathlib import Path

from turnaround import Result, read_workbook, sample_path, solve
from turnaround.core.domain.plan import schedule_of

from .days import job_list
from .textbook import is_plain_list, solve_textbook


def quality(result: Result, approved: float | None, best: float) -> str:
    """The plan, its noise and its proof: against the gain if a plan is approved, or else the loss."""
    loss, gap = result.turnaround_loss or 0.0, result.gap or 0.0
    if approved is None:
        doubt = f"noise {result.noise / loss:.1%} and gap {gap / loss:.1%} of it"
        return f"a loss of {loss:,.0f}, {loss / best - 1:.2%} above the best, {doubt}"
    gain = approved - loss
    return (
        f"{gain / (approved - best):.2%} of the best gain in {schedule_of(result).moves} moves, "
        f"noise {result.noise / gain:.1%} and gap {gap / gain:.1%} of the gain"
    )


def main() -> None:
    """Prints a line for each workbook and seed."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--effort", choices=["quick", "standard", "thorough"], default="standard")
    parser.add_argument("--only", nargs="*", help="the workbooks to run, without their extension")
    arguments = parser.parse_args()
    solve(job_list(9, 5), effort="quick")  # Compiles the search, if this is the first run.
    sample = solve(read_workbook(sample_path()).network)
    print(f"The sample: {sample.seconds:.1f} s, loss {sample.turnaround_loss:,.0f}", flush=True)
    for row in csv.DictReader((arguments.folder / "real.csv").read_text(encoding="utf-8").splitlines()):
        path = arguments.folder / row["workbook"]
        if arguments.only and path.stem not in arguments.only:
            continue
        network = read_workbook(path).network
        approved = float(row["approved loss"]) if row["approved loss"] else None
        for seed in range(1, arguments.seeds + 1):
            result = solve(network, seed=seed, effort=arguments.effort)
            figures = quality(result, approved, float(row["best loss"]))
            ratio = result.seconds / sample.seconds
            line = f"{path.stem}, seed {seed}: {result.status}, {figures}, time {ratio:.2f}"
            if is_plain_list(result.case):
                loss, seconds = solve_textbook(result.case)
                line += (
                    f", or {result.seconds / seconds:.1f} times the textbook model's (its loss {loss:,.0f})"
                )
            print(line, flush=True)


if __name__ == "__main__":
    main()
