"""The audit's own accounts, drawn up from a plan's tables."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..domain.case import Case, Table
from ..domain.plan import COMPONENTS, Plan
from .calendar import premiums, share_left, spread, wages, whole_starts, with_under_way
from .lifecycle import carried_forward, gains_after, moves, wear

TOLERANCE = 1e-7  # Of the money that changes hands.
NOT_DISCOUNTED_HERE = ("Move costs", "Skip costs", "Carried forward")


def profit_faults(case: Case, plan: Plan) -> Iterator[str]:
    """Where the plan's stated money differs from what its own tables give."""
    amounts = {
        name: table if name in NOT_DISCOUNTED_HERE else table * case.horizon.discount
        for name, table in _amounts(case, plan).items()
    }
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
    """Money by item and period; costs are negative."""
    weeks = case.periods
    months = len(case.horizon.months)

    def by_week(column: str) -> Table:
        return stacked([getattr(item, column) for item in case.demands], months)[:, case.horizon.month_index]

    return {
        "Revenue": plan.delivery * by_week("price"),
        "Supply": -plan.supply * stacked([supply.cost for supply in case.supplies], weeks),
        "Processing": -plan.feed * stacked([feed.cost for feed in case.feeds], weeks),
        "Transport": -plan.flow * stacked([leg.route.cost for leg in case.legs], weeks),
        "Holding": -plan.stock * stacked([tank.holding_cost for tank in case.tanks], weeks),
        "Disposal": -plan.disposal * np.array([disposal.cost for disposal in case.disposals])[:, None],
        "Shortage penalties": -_at_month_end(case, plan.shortage * by_week("shortage_penalty")),
        "Excess penalties": -_at_month_end(case, plan.excess * by_week("excess_penalty")),
        **_from_the_schedule(case, plan),
    }


def _at_month_end(case: Case, table: Table) -> Table:
    moved = np.zeros_like(table)
    for month in case.horizon.months:
        moved[:, month.positions[-1]] = table[:, month.positions.start : month.positions.stop].sum(axis=1)
    return moved


def _from_the_schedule(case: Case, plan: Plan) -> dict[str, Table]:
    weeks = case.periods
    starts = whole_starts(case, plan.schedule)
    every = with_under_way(case, starts)
    left = share_left(case, starts)
    jobs = case.turnarounds.values()
    skipped = sum(job.skip_cost for job in jobs if job.terms.optional and not starts[job.name])
    carried = sum(carried_forward(case, job, starts[job.name]) for job in jobs)
    return {
        "Wages": -stacked([wages(case, job, every[job.name]) for job in jobs], weeks),
        "Turnaround costs": -stacked([spread(starts[job.name], [job.cost], weeks) for job in jobs], weeks),
        "Margin": stacked([plant.margin * left.get(plant.name, 1.0) for plant in case.plants], weeks),
        "Premiums": -stacked([premiums(case, starts)], weeks),
        "Move costs": -stacked(
            [spread(moves(case, job, starts[job.name]), [job.move_cost], weeks) for job in jobs], weeks
        ),
        "Wear": -stacked([wear(case, job, starts[job.name]) for job in jobs], weeks),
        "Skip costs": -stacked([spread([1], [skipped], weeks)], weeks),
        "Gains after": stacked([gains_after(case, job, starts[job.name]) for job in jobs], weeks),
        "Carried forward": stacked([spread([weeks], [carried], weeks)], weeks),
    }
