"""Elastic minimums: each hard limit that can make a schedule impossible may be missed, at a price.

Doing nothing, with every tank at its opening stock, satisfies all balances. So only the limits that this
breaks get a shortfall variable, and with those every schedule can be operated. The search uses them to tell a
nearly workable schedule from a hopeless one, the diagnosis to name what is missed, and the risk studies to
price a future in which a minimum cannot be met.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import sparse

from ...domain.case import ByPeriod, Case
from ...model.operations import Columns
from ...model.program import ABSENT, Index, Matrix

LimitKind = Literal["minimum load", "minimum supply", "minimum stock", "closing stock", "tank limit"]


@dataclass(frozen=True, eq=False)
class HardLimit:
    """A limit that doing nothing breaks."""

    kind: LimitKind
    node: str
    materials: tuple[str, ...]
    variables: Index  # By week, what it limits.
    miss: ByPeriod  # By how much doing nothing is above it; negative where below.

    @property
    def subject(self) -> str:
        """What is limited, in words."""
        return self.node if self.kind == "minimum load" else f"{self.materials[0]} at {self.node}"


@dataclass(frozen=True, eq=False)
class ElasticModel:
    """A model with its shortfall variables, which come last."""

    matrix: Matrix
    shortfalls: Index
    by_limit: dict[HardLimit, Index]  # Each limit's shortfall variable in each week.


def make_elastic(
    case: Case,
    matrix: Matrix,
    columns: Columns,
    penalty: float = 0.0,
    *,
    operations_rows: int | None = None,
    write_off: bool = False,
) -> ElasticModel:
    """A limited variable keeps its bounds, and its shortfall stands against it in the rows of operations.

    `penalty` is a multiple of the dearest cost in the model. Missing stock is missed again every week,
    unless it is a `write_off`: then it is made up, or spilled, once and for all.
    """
    limits = list(_hard_limits(case, columns))
    miss = np.zeros(len(matrix.cost) + 1)
    for limit in limits:
        np.add.at(miss, limit.variables, limit.miss)
    missed = np.flatnonzero(miss[:ABSENT])
    sign = np.sign(miss[missed])
    entries = matrix.rows[:, missed].tocoo()
    kept = entries.row < (matrix.rows.shape[0] if operations_rows is None else operations_rows)
    if write_off:  # Stock enters the next week's balance with a positive sign.
        kept &= (entries.data < 0) | ~np.isin(missed, columns.stock)[entries.col]
    against = sparse.coo_array(
        ((entries.data * sign[entries.col])[kept], (entries.row[kept], entries.col[kept])), entries.shape
    )
    # Where a minimum lies above its own maximum, the difference is always missed.
    forced = np.maximum(matrix.lower[missed] - matrix.upper[missed], 0.0) * (sign < 0)
    upper = matrix.upper.copy()
    upper[missed] += forced
    price = penalty * np.abs(matrix.cost).max(initial=1.0)
    extended = replace(
        matrix,
        rows=sparse.hstack([matrix.rows, against], format="csr"),
        lower=np.append(matrix.lower, forced),
        upper=np.append(upper, np.maximum(np.abs(miss[missed]) / matrix.units[missed], forced)),
        cost=np.append(matrix.cost, price + sign * matrix.cost[missed]),
        integer=np.append(matrix.integer, np.zeros(len(missed), dtype=bool)),
        units=np.append(matrix.units, matrix.units[missed]),
    )
    shortfall_of = np.full(len(miss), ABSENT)
    shortfall_of[missed] = len(matrix.cost) + np.arange(len(missed))
    by_limit = {limit: np.where(limit.miss != 0, shortfall_of[limit.variables], ABSENT) for limit in limits}
    return ElasticModel(extended, shortfall_of[missed], by_limit)


def can_stand_still(case: Case) -> bool:
    """Whether making and selling nothing is allowed. If it is, every schedule can be operated."""
    return not any(miss.any() for _, _, miss in _misses(case))


def _misses(case: Case) -> Iterator[tuple[LimitKind, int, ByPeriod]]:
    """Each kind of limit, its position in the case's list, and `HardLimit.miss`."""
    for index, plant in enumerate(case.plants):
        yield "minimum load", index, -plant.minimum_load * plant.capacity
    for index, supply in enumerate(case.supplies):
        yield "minimum supply", index, -supply.minimum
    last_week = np.arange(case.periods) == case.periods - 1
    for index, tank in enumerate(case.tanks):
        closes = last_week & (tank.closing > tank.minimum)
        least = np.where(closes, tank.closing, tank.minimum)
        lacking = np.minimum(np.minimum(tank.opening, tank.maximum) - least, 0.0)
        smallest = tank.maximum * (1 - case.deepest_loss(tank.asset))
        yield "minimum stock", index, lacking * ~closes
        yield "closing stock", index, lacking * closes
        yield "tank limit", index, np.maximum(tank.opening - smallest, 0.0) * (lacking == 0)


def _hard_limits(case: Case, columns: Columns) -> Iterator[HardLimit]:
    for kind, index, miss in _misses(case):
        if not miss.any():
            continue
        if kind == "minimum load":
            name = case.plants[index].name
            inputs = tuple(feed.material for feed in case.feeds if feed.plant == name)
            yield HardLimit(kind, name, inputs, columns.load[index], miss)
        elif kind == "minimum supply":
            supply = case.supplies[index]
            yield HardLimit(kind, supply.node, (supply.material,), columns.supply[index], miss)
        else:
            tank = case.tanks[index]
            yield HardLimit(kind, tank.node, (tank.material,), columns.stock[index], miss)
