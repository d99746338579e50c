"""The planner beside HiGHS alone on networks of many shapes: python -m benchmarks.networks [FOLDER …]

It runs the sample, the refiner, benchmarks/suite and every workbook in the folders, and prints one table.
A folder's best.csv, with the columns `workbook` and `turnaround loss`, gives the best losses known.
"""

import argparse
import csv
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from pathlib import Path

from turnaround import PlannerError, read_workbook, sample_path

from .contestants import Run, highs_alone, isolated, planner

SUITE = Path(__file__).with_name("suite")
HEADINGS = (
    "Network",
    "Time",
    "Against the sample",
    "Loss above best",
    "Seeds differ by",
    "Stated noise",
    "Proven gap",
    "Memory",
    "HiGHS: loss above best",
    "HiGHS: gap",
)
START_UP = 3.0  # Seconds, allowed on top of twice the time in which HiGHS proves an optimum.
NEGLIGIBLE = 1e-4  # Of the loss.


@dataclass(frozen=True)
class Comparison:
    """The planner's seeds on one network, and HiGHS alone in the first seed's time."""

    name: str
    seeds: list[Run]
    highs: Run
    known_loss: float
    sample_seconds: float

    @property
    def best(self) -> float:
        return min(self.known_loss, self.highs.loss, *(run.loss for run in self.seeds))

    def share(self, money: float) -> float:
        return money / (abs(self.best) or 1.0)

    @property
    def spread(self) -> float:
        return max(run.loss for run in self.seeds) - min(run.loss for run in self.seeds)

    def cells(self) -> list[str]:
        run = self.seeds[0]
        loss, gap = self._outcome(run)
        planned = run.loss < inf and len(self.seeds) > 1
        return [
            f"`{self.name}`",
            f"{run.seconds:.0f} s",
            f"{run.seconds / self.sample_seconds:.1f}",
            loss,
            f"{self.share(self.spread):.2%}" if planned else "",
            f"{self.share(run.noise):.1%}" if planned else "",
            gap,
            f"{run.megabytes / 1024:.1f} GB",
            *self._outcome(self.highs),
        ]

    def misses(self) -> Iterator[str]:
        run = self.seeds[0]
        highs = self.highs
        if run.loss == inf:
            if run.status != "infeasible" or run.seconds > 10:
                yield "neither a plan, nor a proof within 10 s that there is none"
            return
        weaker = (highs.least_loss or 0.0) - (run.least_loss or 0.0) if highs.least_loss else 0.0
        slow_proof = run.status != "optimal" or run.seconds > 2 * highs.seconds + START_UP
        checks = {
            "the plan is behind HiGHS's": self.share(run.loss - highs.loss) > NEGLIGIBLE,
            "the loss is over 1% above the best": self.share(run.loss - self.best) > 0.01,
            "not proven within twice HiGHS's time": highs.status == "optimal" and slow_proof,
            "the bound is weaker than HiGHS's": self.share(weaker) > NEGLIGIBLE,
            "seeds differ by over 1%": self.share(self.spread) > 0.01,
            "seeds differ by more than the noise": self.share(self.spread - run.noise) > NEGLIGIBLE,
            "over 1.5 times the sample's time": run.seconds > 1.5 * self.sample_seconds,
        }
        yield from (what for what, missed in checks.items() if missed)

    def _outcome(self, run: Run) -> tuple[str, str]:
        if run.loss == inf:
            return (
                f"none exists: proven in {run.seconds:.0f} s" if run.status == "infeasible" else "no plan",
                "",
            )
        above = f"{self.share(run.loss - self.best):.2%}"
        if run.status == "optimal":
            return above, f"optimal in {run.seconds:.0f} s"
        return above, "no bound" if run.least_loss is None else f"{run.gap:.1%}"


def known_losses(folders: list[Path]) -> dict[str, float]:
    files = (file for folder in folders if (file := folder / "best.csv").exists())
    rows = (row for file in files for row in csv.DictReader(file.read_text(encoding="utf-8").splitlines()))
    return {Path(row["workbook"]).stem: float(row["turnaround loss"]) for row in rows}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, help="of further workbooks")
    parser.add_argument("--seeds", type=int, default=3, help="how many seeds of the search to run")
    parser.add_argument("--only", nargs="*", help="the networks to run beside the sample")
    arguments = parser.parse_args()
    folders = [SUITE, *arguments.folders]
    found = (path for folder in folders for path in sorted(folder.glob("[!~]*.xls[xm]")))
    workbooks = {path.stem: path for path in (sample_path(), sample_path(refiner=True), *found)}
    known = known_losses(folders)
    print(f"| {' | '.join(HEADINGS)} |\n{'|---' * len(HEADINGS)}|", flush=True)
    misses = []
    sample_seconds = 0.0
    for name, path in workbooks.items():
        if sample_seconds and arguments.only is not None and name not in arguments.only:
            continue
        try:
            network = read_workbook(path).network
        except PlannerError as error:
            print(f"{path.name} cannot be read: {error}", file=sys.stderr)
            continue
        seeds = [isolated(planner, network, seed=1)]
        if seeds[0].status == "feasible":  # A proof does not depend on the seed.
            seeds += [isolated(planner, network, seed=seed) for seed in range(2, arguments.seeds + 1)]
        sample_seconds = sample_seconds or seeds[0].seconds
        highs = isolated(highs_alone, network, seeds[0].seconds)
        comparison = Comparison(name, seeds, highs, known.get(name, inf), sample_seconds)
        print(f"| {' | '.join(comparison.cells())} |", flush=True)
        misses += [f"MISSED on {name}: {miss}" for miss in comparison.misses()]
    print(*misses, sep="\n", file=sys.stderr)
    return 1 if misses else 0


if __name__ == "__main__":
    raise SystemExit(main())
