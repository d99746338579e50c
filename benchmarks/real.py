"""How much of the best known gain the planner finds on real schedules: python -m benchmarks.real FOLDER

The folder's real.csv has the columns `workbook`, `approved loss` and `best loss`. Without an approved loss,
the loss is given above the best. Times are against a cold solve of the 31-plant sample in the same run.
"""

import argparse
import csv
from pathlib import Path

from turnaround import read_workbook, sample_path, solve
from turnaround.core.domain.plan import schedule_of

from .days import job_list


def main() -> None:
    """Prints a row for each workbook, with a figure for each seed."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    solve(job_list(9, 5), effort="quick")  # Compiles the search, if this is the first run.
    sample = solve(read_workbook(sample_path()).network)
    print(f"The sample: {sample.seconds:.1f} s, loss {sample.turnaround_loss:,.0f}", flush=True)
    for row in csv.DictReader((arguments.folder / "real.csv").read_text(encoding="utf-8").splitlines()):
        network = read_workbook(arguments.folder / row["workbook"]).network
        best = float(row["best loss"])
        for seed in range(1, arguments.seeds + 1):
            result = solve(network, seed=seed)
            loss = result.turnaround_loss or 0.0
            quality = f"{loss / best - 1:.2%} above the best loss"
            if row["approved loss"]:
                approved = float(row["approved loss"])
                gain = approved - loss
                quality = (
                    f"{gain / (approved - best):.2%} of the best gain in {schedule_of(result).moves} moves, "
                    f"gap {(result.gap or 0.0) / gain:.1%} of the gain"
                )
            ratio = result.seconds / sample.seconds
            print(f"{row['workbook']}, seed {seed}: {result.status}, {quality}, time {ratio:.2f}", flush=True)


if __name__ == "__main__":
    main()
