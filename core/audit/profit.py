"""The audit's own accounts, drawn up from a plan's tables."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..domain.case import Case, Table
from ..domain.plan import COMPONENTS, Plan
from ..domain.schedule import Starts
from .calendar import premiums, share_left, spread, wages, whole_starts, with_under_way
from .lifecycle import carried_forward, gains_after, moves, wear

TOLERANCE = 1e-7  # Of the money that changes hands.


def profit_faults(case: Case, plan: Plan) -> Iterator[str]:
    """Where the plan's stated money differs from what its own tables give."""
    amounts = {name: table * case.horizon.discount for name, table in _amounts(case, plan).items()}
    amounts |= schedule_money(case, plan.schedule)
    turnover = sum(float(np.abs(table).sum()) for table in amounts.values())
    allowed = TOLERANCE * turnover + 1e-9
    step = case.horizon.settings.step
    for name in COMPONENTS:
        due = amounts[name].sum(axis=0)
        stated = np.asarray(plan.money.get(name, ()), dtype=float)
        if stated.shape != due.shape:
            yield f"The plan does not state {name.lower()} for every {step}."
        elif not np.abs(stated - due).sum() <= allowed:
            week = int(np.argmax(np.abs(stated - due)))
            yield f"{name} in {step} {week + 1}: the plan states {stated[week]:,.9g}, not {due[week]:,.9g}."
    for name in sorted(plan.money.keys() - set(COMPONENTS)):
        yield f"“{name}” is not a part of profit."
    profit = sum(float(table.sum()) for table in amounts.values())
    if not abs(plan.profit - profit) <= allowed:
        yield f"The plan states a profit of {plan.profit:,.2f}, but its tables give {profit:,.2f}."


def stacked(rows: Sequence[np.ndarray], columns: int) -> Table:
    """A table that keeps its width when it has no rows."""
    return np.array(rows, dtype=float).reshape(len(rows), columns)


def _amounts(case: Case, plan: Plan) -> dict[str, Table]:
    """The undiscounted money of operations, by item and period; costs are negative."""
    periods = case.periods
    months = len(case.horizon.months)

    def by_period(column: str) -> Table:
        return stacked([getattr(item, column) for item in case.demands], months)[:, case.horizon.month_index]

    return {
        "Revenue": plan.delivery * by_period("price"),
        "Supply": -plan.supply * stacked([supply.cost for supply in case.supplies], periods),
        "Processing": -plan.feed * stacked([feed.cost for feed in case.feeds], periods),
        "Transport": -plan.flow * stacked([leg.route.cost for leg in case.legs], periods),
        "Holding": -plan.stock * stacked([tank.holding_cost for tank in case.tanks], periods),
        "Disposal": -plan.disposal * np.array([disposal.cost for disposal in case.disposals])[:, None],
        "Shortage penalties": -_at_month_end(case, plan.shortage * by_period("shortage_penalty")),
        "Excess penalties": -_at_month_end(case, plan.excess * by_period("excess_penalty")),
    }


def _at_month_end(case: Case, table: Table) -> Table:
    moved = np.zeros_like(table)
    for month in case.horizon.months:
        moved[:, month.positions[-1]] = table[:, month.positions.start : month.positions.stop].sum(axis=1)
    return moved


def schedule_money(case: Case, schedule: Starts) -> dict[str, Table]:
    """The components of profit that the schedule alone settles, by item and period."""
    periods = case.periods
    starts = whole_starts(case, schedule)
    every = with_under_way(case, starts)
    left = share_left(case, starts)
    jobs = case.turnarounds.values()
    skipped = sum(job.skip_cost for job in jobs if job.terms.optional and not starts[job.name])
    carried = sum(carried_forward(case, job, starts[job.name]) for job in jobs)
    undiscounted = {
        "Wages": [-wages(case, job, every[job.name]) for job in jobs],
        "Turnaround costs": [-spread(starts[job.name], [job.cost], periods) for job in jobs],
        "Margin": [plant.margin * left.get(plant.name, 1.0) for plant in case.plants],
        "Premiums": [-premiums(case, starts)],
        "Wear": [-wear(case, job, starts[job.name]) for job in jobs],
        "Gains after": [gains_after(case, job, starts[job.name]) for job in jobs],
    }
    final = {
        "Move costs": [-spread(moves(case, job, starts[job.name]), [job.move_cost], periods) for job in jobs],
        "Skip costs": [-spread([1], [skipped], periods)],
        "Carried forward": [spread([periods], [carried], periods)],
    }
    money = {name: stacked(rows, periods) * case.horizon.discount for name, rows in undiscounted.items()}
    return money | {name: stacked(rows, periods) for name, rows in final.items()}
