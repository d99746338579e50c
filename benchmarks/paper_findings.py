"""The figures of docs/reference/paper-findings.md: python -m benchmarks.paper_findings [FINDING ...]"""

import argparse
from collections.abc import Sequence

import numpy as np

from turnaround.core.domain.plan import Result, plan_of
from turnaround.core.planner import solve
from turnaround.core.samples import sample_path
from turnaround.core.studies.controls import Control
from turnaround.core.studies.coupling import coupling, coupling_change
from turnaround.core.studies.integration import integration_value, weeks_by_quarter
from turnaround.core.studies.sweep import Sweep, sweep
from turnaround.core.workbook import read_workbook

UPSTREAM = ("Oil processing", "Gas plant")


def summer(result: Result) -> None:
    case = result.case
    print("Turnaround weeks by quarter:", weeks_by_quarter(case, result.schedule))
    for kind in sorted({plant.type for plant in case.plants}):
        own = {name: starts for name, starts in result.schedule.items() if case.plant(name).type == kind}
        print(f"  {kind}:", weeks_by_quarter(case, own))
    value = sum(demand.quantity * demand.price for demand in case.demands)
    quarters = np.bincount([month.quarter - 1 for month in case.horizon.months], value)
    print("Share of demand by quarter, at its price:", np.round(100 * quarters / quarters.sum(), 1))


def sawtooth(result: Result) -> None:
    case = result.case
    stock = plan_of(result).stock
    plants = {plant.name for plant in case.plants if plant.type == "Fractionation"}
    rows = [row for row, tank in enumerate(case.tanks) if tank.node in plants]
    months = stock[rows].sum(axis=0).reshape(len(case.horizon.months), -1)
    room = sum(case.tanks[row].maximum.mean() for row in rows)
    teeth = (np.diff(months[:, :-1]) > 0).all(axis=1) & (months[:, -1] < months[:, -2])
    print(
        f"Fractionation stock rises until the last week, then falls, in {teeth.sum()} of {len(teeth)} months"
    )
    print("Mean per cent full, by week of the month:", np.round(100 * months.mean(axis=0) / room, 1))


def price(result: Result) -> None:
    found = _swept(result, "price", [5, 10, 25, 50, 75, 100, 125, 150])
    values, profits = np.array([item for item in found.profits.items() if item[0] >= 50]).T
    line = np.polyfit(values, profits, 1)
    miss = np.abs(np.polyval(line, values) - profits).max()
    print(f"From 50%: ${line[0] / 1e6:,.0f} M a point; at most ${miss / 1e6:,.0f} M from a straight line")


def demand(result: Result) -> None:
    _swept(result, "demand", [80, 90, 100, 110, 120, 150, 200])


def storage(result: Result) -> None:
    _swept(result, "storage", [0, 10, 25, 45, 70, 100, 150])


def halved_storage(result: Result) -> None:
    change = coupling_change(result, UPSTREAM)
    print(coupling(result).sentence, change.sentence, sep="\n")
    table = change.table()
    print(table[table.select_dtypes("number").any(axis=1)].to_string(index=False))


def blind(result: Result) -> None:
    found = integration_value(result)
    print(found.sentence, found.table().to_string(index=False, float_format="{:,.4f}".format), sep="\n")


def _swept(result: Result, control: Control, values: Sequence[float]) -> Sweep:
    found = sweep(result.network, control, values, start=result)
    print(found.table().to_string(index=False, float_format="{:,.4f}".format), *found.notes, sep="\n")
    return found


FINDINGS = {
    "summer": summer,
    "sawtooth": sawtooth,
    "price": price,
    "demand": demand,
    "storage": storage,
    "coupling": halved_storage,
    "blind": blind,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("findings", nargs="*", help=f"any of {', '.join(FINDINGS)} (default: all)")
    names = parser.parse_args().findings or list(FINDINGS)
    if unknown := set(names) - FINDINGS.keys():
        parser.error(f"unknown finding: {', '.join(sorted(unknown))}")
    result = solve(read_workbook(sample_path()).network, prove=False)
    print("The sample is a reconstruction, not Saudi Aramco's data.")
    print(f"Profit ${result.profit:,.0f}; turnaround loss ${result.turnaround_loss:,.0f}")
    for name in names:
        print(f"\n{name.capitalize()}", flush=True)
        FINDINGS[name](result)


if __name__ == "__main__":
    main()
