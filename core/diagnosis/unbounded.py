"""Where a profit without limit comes from."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..clock import Clock
from ..domain.case import Case
from ..model.operations import add_operations
from ..model.program import Index, Program, values_at
from ..solve.lp.highs import solve_matrix
from ..wording import listing, money

Item = TypeVar("Item")


def endless_trades(case: Case, clock: Clock) -> list[str]:
    """Shuts everything that has a limit, and names what still makes money in the first month that does."""
    program = Program(clock)
    columns = add_operations(program, case)
    matrix = program.matrix()
    # The small charge keeps trades that merely break even out of the answer.
    ray = replace(
        matrix, lower=np.zeros_like(matrix.lower), upper=np.isinf(matrix.upper) * 1.0, cost=matrix.cost + 1e-6
    )
    solution = solve_matrix(ray, clock).solution
    if solution is None:
        return []
    tables = (columns.supply, columns.flow, columns.delivery, columns.disposal, columns.stock)
    active = np.flatnonzero((values_at(np.vstack(tables), solution) > 1e-7).any(axis=0))
    if not len(active):
        return []
    month = case.horizon.month_of(int(active[0]) + 1)
    index = month.number - 1

    def used(items: Sequence[Item], table: Index) -> list[Item]:
        amounts = values_at(table[:, month.positions], solution)
        return [item for item, row in zip(items, amounts, strict=True) if row.max() > 1e-7]

    sources = [f"{supply.material} at {supply.node}" for supply in used(case.supplies, columns.supply)]
    outlets = [
        *(
            f"{demand.market} takes any excess of {demand.material} "
            f"(Price {money(demand.price[index], case.currency)}, "
            f"Excess penalty {money(demand.excess_penalty[index], case.currency)})"
            for demand in used(case.demands, columns.delivery)
        ),
        *(
            f"{item.plant} can dispose of any amount of {item.material}"
            for item in used(case.disposals, columns.disposal)
        ),
        *(f"{tank.node} can store any amount of {tank.material}" for tank in used(case.tanks, columns.stock)),
    ]
    if not sources and not outlets:
        legs = [
            f"{leg.material} from {leg.route.origin} to {leg.route.destination}"
            for leg in used(case.legs, columns.flow)
        ]
        return [
            f"In {month.label}, money is made by sending material round a loop without end: {listing(legs)}.",
            "Correct the negative Cost on these routes, or give one of them a Capacity.",
        ]
    origin = (
        f"nothing limits the supply of {listing(sources)}"
        if sources
        else "a loop of plants makes material from nothing"
    )
    return [
        f"In {month.label}, {origin}, and {listing(outlets, most=3) or 'nothing limits its use'}, "
        "at a profit on every unit.",
        "Set Available on the supply, a Capacity on the way or a quota; or raise the Excess penalty, "
        "or leave it blank if the market takes no excess.",
    ]
