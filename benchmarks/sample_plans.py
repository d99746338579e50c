"""Solves the samples, and writes the plans that the dashboard opens them on.

Run it again whenever a sample, the model or the search changes: python -m benchmarks.sample_plans
"""

import argparse
from pathlib import Path

from turnaround.core import samples
from turnaround.core.domain.plan import plan_of
from turnaround.core.planner import solve
from turnaround.core.solve.effort import Effort
from turnaround.core.store.plans import Solved, plan_path, plans_beside, plans_text
from turnaround.core.studies.changes.approved import gain_over_approved
from turnaround.core.wording import money
from turnaround.core.workbook import read_workbook


def write_plans(workbook: Path, effort: Effort) -> None:
    """Solves a workbook and its approved plan, and saves both beside it."""
    reading = read_workbook(workbook)
    network = reading.network
    results = {"own": solve(network, reading.scenario, effort=effort)}
    plan_of(results["own"])
    if any(each.terms.approved is not None for each in results["own"].case.turnarounds.values()):
        change = gain_over_approved(results["own"], effort=effort)
        # The search may leave moves that lose money, which the comparison undoes.
        results["own"] = change.better or results["own"]
        if change.before:
            results["approved"] = change.before
    text = plans_text({name: Solved(result, effort) for name, result in results.items()})
    plan_path(workbook).write_text(text, encoding="utf-8", newline="\n")
    if plans_beside(workbook, network).keys() != results.keys():
        raise SystemExit(f"The plans of {workbook.name} do not open again.")
    for name, result in results.items():
        loss = money(result.turnaround_loss or 0.0, network.settings.currency)
        print(f"{workbook.name}, {name}: {result.status}, loss {loss}, {result.seconds:.0f} s", flush=True)


def main() -> None:
    """Writes the plans of the workbooks on the command line, or of every sample."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workbooks", nargs="*", type=Path, default=sorted(samples.FOLDER.glob("*.xlsx")))
    # A what-if is solved at standard effort, and a better baseline would make every change look worse.
    parser.add_argument("--effort", choices=("quick", "standard", "thorough"), default="standard")
    options = parser.parse_args()
    for workbook in options.workbooks:
        write_plans(workbook, options.effort)


if __name__ == "__main__":
    main()
