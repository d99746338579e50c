"""The sample and its relatives in depth, up to 310 plants: python -m benchmarks.solver"""

import argparse
from concurrent.futures import ThreadPoolExecutor

from turnaround.core.domain.network import Network
from turnaround.core.domain.scenario import Scenario
from turnaround.core.samples import sample_path
from turnaround.core.workbook import read_workbook

from .contestants import Run, cbc, isolated, planner
from .relatives import KINDS, REGIONS, TENFOLD, relative

PARTS = ("baselines", "warm", "long")


class Report:
    """Prints figures beside their targets."""

    def __init__(self) -> None:
        self.missed = 0

    def run(self, label: str, run: Run) -> Run:
        steps = run.losses[:1] + run.losses[1:-1][:: max(len(run.losses) // 4, 1)] + run.losses[1:][-1:]
        curve = ", ".join(f"{loss / 1e6:,.0f} at {seconds:.1f} s" for seconds, loss in steps) or "no plan"
        bound = "none" if run.least_loss is None else f"{run.least_loss / 1e6:,.0f} (gap {run.gap:.1%})"
        print(
            f"  {label:<14}{run.seconds:6.1f} s {run.megabytes:6,.0f} MB  bound {bound}; loss {curve}",
            flush=True,
        )
        return run

    def target(self, what: str, figure: float, most: float) -> None:
        self.missed += not figure <= most
        print(
            f"  {'met   ' if figure <= most else 'MISSED'} {what}: {figure:.4g} (at most {most:.4g})",
            flush=True,
        )


def same_size(network: Network, arguments: argparse.Namespace, report: Report) -> Run:
    seeds = [
        report.run(f"seed {n}", isolated(planner, network, seed=n)) for n in range(1, arguments.seeds + 1)
    ]
    default = seeds[0]
    losses = [run.loss for run in seeds]
    if len(seeds) > 1:
        report.target("spread of seeds, %", 100 * (max(losses) / min(losses) - 1), 0.5)
    if "warm" in arguments.parts:
        moved = Scenario(storage=90)
        cold = report.run("storage 90%", isolated(planner, network, scenario=moved))
        warm = report.run("… from a plan", isolated(planner, network, scenario=moved, start=default.schedule))
        report.target("re-solve time / cold", warm.seconds / cold.seconds, 1 / 3)
    if "long" in arguments.parts:
        long = report.run("120 s limit", isolated(planner, network, time_limit=120))
        report.target("proven gap, %", 100 * long.gap, 5)
        report.target(
            "default above the best of this run, %", 100 * (default.loss / min(long.loss, *losses) - 1), 0.5
        )
    if "baselines" in arguments.parts:
        limit = 20 * default.seconds
        with ThreadPoolExecutor(2) as pool:  # Each uses one core.
            highs = pool.submit(isolated, planner, network, method="milp", time_limit=limit)
            other = pool.submit(isolated, cbc, network, limit)
        baselines = report.run("HiGHS", highs.result()), report.run("CBC", other.result())
        first = baselines[0].losses[0][0] if baselines[0].losses else limit
        report.target("time to first plan / HiGHS", default.losses[0][0] / first, 1 / 15)
        report.target("loss / better baseline", default.loss / min(run.loss for run in baselines), 1)
    return default


def tenfold(network: Network, single: Run, report: Report) -> None:
    run = report.run("seed 1", isolated(planner, network))
    report.target("time / single", run.seconds / single.seconds, 15)
    report.target("memory, MB", run.megabytes, 4096)
    report.target("loss per region / single", run.loss / REGIONS / single.loss, 1)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=["benchmark"], help=f"any of {', '.join(KINDS)}, or all")
    parser.add_argument("--workbook", default=sample_path())
    parser.add_argument("--seeds", type=int, default=5, help="how many seeds of the search to run")
    parser.add_argument("--relative-seed", type=int, default=1, help="which relative of each kind to make")
    parser.add_argument("--parts", nargs="*", choices=PARTS, default=PARTS)
    arguments = parser.parse_args()
    network = read_workbook(arguments.workbook).network
    report = Report()
    single = None
    for kind in KINDS if arguments.kinds == ["all"] else arguments.kinds:
        print(f"{kind} (losses and bounds in millions)", flush=True)
        case = relative(network, kind, arguments.relative_seed)
        if kind in TENFOLD:
            single = single or report.run("one region", isolated(planner, network))
            tenfold(case, single, report)
        else:
            run = same_size(case, arguments, report)
            single = run if kind == "benchmark" else single
    return 1 if report.missed else 0


if __name__ == "__main__":
    raise SystemExit(main())
