"""A scenario in a manager's words.

Given the network, times read as dates and figures are in the workbook's own units.
"""

from ..wording import count, listing, week_span
from .display import time_unit
from .horizon import Horizon
from .names import Moment, matching_name
from .network import Network
from .scenario import Block, Outage, Scenario
from .time_wording import interval_text, moment_text, periods_text, span_text, start_text


def describe_scenario(scenario: Scenario, network: Network | None = None) -> list[str]:
    """Each setting that differs from the workbook."""
    only = f" ({listing(scenario.only)} only)" if scenario.only else ""
    settings = []
    if scenario.crew is not None:
        first = network.crews[0].pool if network and network.crews else ""
        plain = _counted(first, network) == "workers"
        settings.append(f"crew of {scenario.crew:,g}" if plain else _pool_size(first, scenario.crew, network))
    settings += [_pool_size(pool, size, network) for pool, size in scenario.pools]
    if scenario.cycle is not None:
        settings.append(f"cycle of {_cycle(scenario.cycle, network)}{only}")
    if scenario.storage != 100:
        settings.append(f"storage at {scenario.storage:g}%{only}")
    if scenario.price != 100:
        settings.append(f"prices at {scenario.price:g}%")
    if scenario.demand != 100:
        settings.append(f"demand at {scenario.demand:g}%")
    if scenario.feed_price != 100:
        settings.append(f"feed prices at {scenario.feed_price:g}%")
    if scenario.budget != 100:
        settings.append(f"budgets at {scenario.budget:g}%")
    if scenario.keep_approved:
        settings.append("approved starts kept")
    if scenario.most_moves is not None:
        settings.append(f"at most {count(scenario.most_moves, 'move')}")
    if scenario.move_limit is not None:
        settings.append(f"moves within {_length(scenario.move_limit, network)}")
    if scenario.due_buffer is not None:
        settings.append(f"due date buffer of {_length(scenario.due_buffer, network)}")
    return settings + describe_commitments(scenario, network)


def describe_commitments(scenario: Scenario, network: Network | None = None) -> list[str]:
    """The pins, blocks, outages and refused moves, which have no slider."""
    horizon = Horizon(network.settings) if network and network.settings.start_date else None
    pins = [f"{pin.plant} pinned to {_start(pin.week, horizon)}" for pin in scenario.pins]
    blocks = [
        f"{_stretch(block, horizon)} blocked" + (f" at {listing(block.plants)}" if block.plants else "")
        for block in scenario.blocks
    ]
    outages = [
        f"{outage.plant} loses {outage.capacity_lost:.0%} {_during(outage, horizon)}"
        for outage in scenario.outages
    ]
    kept = [f"{name} kept as approved" for name in scenario.kept]
    return pins + blocks + outages + kept


def _counted(pool: str, network: Network | None) -> str:
    rows = network.crews if network else ()
    return next((row.unit for row in rows if row.unit and matching_name(pool, [row.pool])), "workers")


def _pool_size(pool: str, size: float, network: Network | None) -> str:
    unit = _counted(pool, network)
    return f"{pool}: {size:,g} {unit.removesuffix('s') if size == 1 else unit}"


def _cycle(weeks: int, network: Network | None) -> str:
    if network is None:
        return count(weeks, "week")
    horizon = Horizon(network.settings)
    unit = time_unit(horizon, "interval")
    periods = horizon.periods_in(weeks)
    # A cycle is rounded down to whole weeks, so 48 months must not read as 47.8.
    whole = round(periods / unit.size) * unit.size
    rounded_down = 0 <= whole - periods < horizon.periods_per_week
    return interval_text(horizon, whole if rounded_down else periods)


def _length(weeks: float, network: Network | None) -> str:
    if network is None:
        return count(round(weeks, 1), "week")
    horizon = Horizon(network.settings)
    return periods_text(horizon, round(weeks * horizon.periods_per_week, 1))


def _start(moment: Moment, horizon: Horizon | None) -> str:
    return start_text(horizon, horizon.first_period(moment)) if horizon else moment_text(moment)


def _stretch(commitment: Block | Outage, horizon: Horizon | None) -> str:
    """With a horizon, the whole periods that the plan counts."""
    first, last = commitment.from_week, commitment.to_week
    if horizon:
        return span_text(horizon, horizon.first_period(first), horizon.last_period(last))
    if isinstance(first, int) and isinstance(last, int):
        return week_span(first, last)
    return " to ".join(map(moment_text, dict.fromkeys([first, last])))


def _during(outage: Outage, horizon: Horizon | None) -> str:
    stretch = _stretch(outage, horizon)
    if stretch.startswith("week"):
        return f"in {stretch}"
    return f"from {stretch}" if " to " in stretch else f"on {stretch}"
