"""A network's jobs as plain records, so that a user or a program can check how a file was read."""

from collections.abc import Container
from typing import Any

from ..domain.horizon import Horizon
from ..domain.network import Network
from ..domain.resolve.turnarounds import turnaround_names


def job_records(network: Network, stand_ins: Container[str] = ()) -> list[dict[str, Any]]:
    """A record for each row of Turnarounds. The margins of the plants in `stand_ins` count as unknown."""
    horizon = Horizon(network.settings)
    sites = {row.plant: row.site for row in network.plants if row.site}
    margins = {row.plants[0]: row.margin for row in network.turnarounds if row.margin is not None}
    margins |= {row.plant: row.margin for row in network.plants if row.margin is not None and not row.dated}
    records = []
    for row, name in zip(network.turnarounds, turnaround_names(network), strict=True):
        starts = [] if row.approved_start is None else [row.approved_start, *row.approved_repeats]
        dates = [horizon.date_of(start) for start in starts]
        known = [margins[plant] for plant in row.plants if plant in margins and plant not in stand_ins]
        records.append(
            {
                "name": name,
                "site": next((sites[plant] for plant in row.plants if plant in sites), None),
                "plants": list(row.plants),
                "approved": None if None in dates else list(map(str, dates)),
                "days": round(row.duration * horizon.days_per_period, 6) if row.duration else None,
                "cost": row.cost,
                "margin_per_day": round(sum(known) / 7, 6) if known else None,
            }
        )
    return records
