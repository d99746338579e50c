"""Operations in a future where some hard minimum cannot be met: break as little as possible, and say what.

Each minimum gets a way out that is priced far above anything the network can earn. That price is then taken
out of the profit again, so such a future is counted at what it really sells and spends.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...case import Case, Disposal, Feed, Supply
from ...plan import Plan

IDLE = "\0idle capacity"  # No workbook can name this material.
DETERRENT = 1000


@dataclass(frozen=True, eq=False)
class Relaxed:
    case: Case
    price: float
    labels: list[str]  # For the added supplies, feeds and disposals, in that order.
    added: tuple[slice, slice, slice]

    def settle(self, plan: Plan) -> tuple[float, tuple[str, ...]]:
        """The profit without the deterrent, and the minimums that were broken."""
        tables = (plan.supply, plan.feed, plan.disposal)
        used = np.concatenate([table[rows] for table, rows in zip(tables, self.added, strict=True)])
        totals = used.sum(axis=1)
        broken = {
            label for label, total in zip(self.labels, totals, strict=True) if total > 1e-7 * totals.max()
        }
        profit = plan.profit + self.price * float(used.sum(axis=0) @ self.case.horizon.discount)
        return profit, tuple(sorted(broken))


def relax(case: Case) -> Relaxed:
    price = DETERRENT * _largest_rate(case)
    zero, one, dear, endless = (np.full(case.weeks, value) for value in (0.0, 1.0, price, np.inf))
    loaded = [plant.name for plant in case.plants if plant.minimum_load.any()]
    idle = [Supply(plant, IDLE, endless, zero, zero) for plant in loaded]
    feeds = {f"Minimum load of {plant}": Feed(plant, IDLE, {}, dear, one, endless) for plant in loaded}
    supplies, disposals = {}, {}
    for tank in case.tanks:
        # Stock can go missing only in the weeks when more is required than before.
        least = np.concatenate([[tank.opening], tank.minimum[:-1], [max(tank.minimum[-1], tank.closing)]])
        needed = np.diff(least) > 0
        if needed.any():
            top_up = Supply(tank.node, tank.material, np.where(needed, least[1:], 0.0), zero, dear)
            supplies[f"Minimum or closing stock of {tank.material} at {tank.node}"] = top_up
        if (tank.maximum < np.append(tank.opening, tank.maximum[:-1])).any():
            disposals[f"Tank limit of {tank.material} at {tank.node}"] = Disposal(
                tank.node, tank.material, price
            )
    for supply in case.supplies:
        if supply.minimum.any():
            label = f"Minimum supply of {supply.material} at {supply.node}"
            disposals[label] = Disposal(supply.node, supply.material, price)
    relaxed = replace(
        case,
        supplies=(*case.supplies, *idle, *supplies.values()),
        feeds=(*case.feeds, *feeds.values()),
        disposals=(*case.disposals, *disposals.values()),
    )
    supply_rows, feed_rows, disposal_rows = (
        slice(first, None) for first in (len(case.supplies) + len(idle), len(case.feeds), len(case.disposals))
    )
    return Relaxed(relaxed, price, [*supplies, *feeds, *disposals], (supply_rows, feed_rows, disposal_rows))


def _largest_rate(case: Case) -> float:
    rates = [demand.price + demand.shortage_penalty + demand.excess_penalty for demand in case.demands]
    for items in (case.supplies, case.feeds, case.routes):
        rates += [item.cost for item in items]
    return max((float(np.abs(rate).max()) for rate in rates), default=0.0) or 1.0
