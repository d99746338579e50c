"""Lays the solver's values out as a plan, and prices it by component."""

from collections.abc import Iterable

import numpy as np

from ...domain.case import ByPeriod, Case, Table
from ...domain.plan import Plan
from ...domain.schedule import Schedule
from ...model.operations import Columns, due_share, month_ends
from ...model.program import Vector, values_at


def make_plan(
    case: Case,
    columns: Columns,
    values: Vector,
    schedule: Schedule | None,
    demand_factor: Table | None = None,
) -> Plan:
    """Without a schedule, the components that it would settle are left out."""
    horizon = case.horizon
    month = case.horizon.month_index

    def table(rows: Iterable[ByPeriod], factor: Table | None = None) -> Table:
        stacked = np.array(list(rows), dtype=float).reshape(-1, case.periods)
        return stacked if factor is None else stacked * factor[:, month]

    def spent(quantities: Table, rates: Iterable[ByPeriod]) -> ByPeriod:
        return -(quantities * table(rates)).sum(axis=0) * horizon.discount

    def penalties(quantities: Table, rates: Iterable[ByPeriod]) -> ByPeriod:
        weekly = (quantities * table(rates)).sum(axis=0)
        return -np.bincount(month_ends(horizon), weekly, case.periods) * horizon.discount

    supply, feed, flow, stock, disposal, delivery, served, excess = (
        values_at(getattr(columns, name), values)
        for name in ("supply", "feed", "flow", "stock", "disposal", "delivery", "served", "excess")
    )
    due = table(
        (demand.quantity[month] * due_share(demand, horizon) for demand in case.demands), demand_factor
    )
    # Where penalties are zero, the solver may call one and the same unit both short and in excess.
    balance = due - served - excess
    balance[np.abs(balance) <= 1e-11 * due] = 0.0
    shortage = np.maximum(balance, 0.0)
    excess = np.maximum(-balance, 0.0) * (excess > 0)
    money = {
        "Revenue": -spent(delivery, (demand.price[month] for demand in case.demands)),
        "Supply": spent(supply, (item.cost for item in case.supplies)),
        "Processing": spent(feed, (item.cost for item in case.feeds)),
        "Transport": spent(flow, (leg.route.cost for leg in case.legs)),
        "Holding": spent(stock, (tank.holding_cost for tank in case.tanks)),
        "Disposal": spent(disposal, (np.full(case.periods, item.cost) for item in case.disposals)),
        "Shortage penalties": penalties(
            shortage, (demand.shortage_penalty[month] for demand in case.demands)
        ),
        "Excess penalties": penalties(excess, (demand.excess_penalty[month] for demand in case.demands)),
        **({} if schedule is None else schedule.money),
    }
    profit = float(sum(amounts.sum() for amounts in money.values()))
    return Plan(
        dict(schedule or {}), supply, feed, flow, stock, disposal, delivery, shortage, excess, money, profit
    )
