"""The end of a case's horizon, as a shorter case of its own."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from ..case import Case
from ..horizon import Horizon


def final_stretch(case: Case, position: int) -> Case:
    """The case's operations from about this array position on, undiscounted.

    It begins with the whole month that holds the position, with tanks at their opening stocks. It has no
    turnarounds, crews, rules or budgets.
    """
    horizon = case.horizon
    weeks = horizon.month_of(max(position, 0) + 1).positions.start // horizon.periods_per_week
    first = weeks * horizon.periods_per_week
    start_date = horizon.date_of(first + 1)
    shorter = Horizon(
        replace(horizon.settings, weeks=case.weeks - weeks, start_date=start_date, discount_rate=0.0)
    )
    month = int(horizon.month_index[first])
    # By the day, a whole number of weeks can begin inside a month.
    shares = np.ones(len(shorter.months))
    shares[0] = len(shorter.months[0].positions) / len(horizon.months[month].positions)

    def cut(item: Any, start: int, **changes: Any) -> Any:
        values = {field.name: getattr(item, field.name) for field in fields(item)}
        arrays = {name: value[start:] for name, value in values.items() if isinstance(value, np.ndarray)}
        return replace(item, **(arrays | changes))

    return Case(
        horizon=shorter,
        plants=tuple(cut(plant, first) for plant in case.plants),
        supplies=tuple(cut(supply, first) for supply in case.supplies),
        feeds=tuple(
            cut(feed, first, yields={output: ratio[first:] for output, ratio in feed.yields.items()})
            for feed in case.feeds
        ),
        tanks=tuple(cut(tank, first) for tank in case.tanks),
        routes=tuple(cut(route, first) for route in case.routes),
        demands=tuple(
            cut(each, month, quantity=each.quantity[month:] * shares, lifting=each.lifting[month:])
            for each in case.demands
        ),
        quotas=tuple(
            replace(quota, limit=quota.limit[month:] * shares, demands=quota.demands[month:])
            for quota in case.quotas
        ),
        disposals=case.disposals,
        units=case.units,
        turnarounds={},
        pools=(),
        rules=(),
        budgets=(),
    )
