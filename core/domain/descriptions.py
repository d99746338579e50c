"""A scenario in a manager's words."""

from ..wording import count, listing, week_span
from .scenario import Block, Outage, Scenario
from .time_wording import moment_text


def describe_scenario(scenario: Scenario) -> list[str]:
    """Each setting that differs from the workbook."""
    only = f" ({listing(scenario.only)} only)" if scenario.only else ""
    settings = [] if scenario.crew is None else [f"crew of {scenario.crew:,g}"]
    settings += [f"{pool}: {count(size, 'worker')}" for pool, size in scenario.pools]
    if scenario.cycle is not None:
        settings.append(f"cycle of {count(scenario.cycle, 'week')}{only}")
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
        settings.append(f"moves within {count(round(scenario.move_limit, 1), 'week')}")
    if scenario.due_buffer is not None:
        settings.append(f"due date buffer of {count(round(scenario.due_buffer, 1), 'week')}")
    return settings + describe_commitments(scenario)


def describe_commitments(scenario: Scenario) -> list[str]:
    """The pins, blocked weeks and outages, which have no slider."""
    pins = [f"{pin.plant} pinned to {moment_text(pin.week)}" for pin in scenario.pins]
    blocks = [
        f"{_stretch(block)} blocked" + (f" at {listing(block.plants)}" if block.plants else "")
        for block in scenario.blocks
    ]
    outages = [
        f"{outage.plant} loses {outage.capacity_lost:.0%} in {_stretch(outage)}"
        for outage in scenario.outages
    ]
    kept = [f"{name} kept as approved" for name in scenario.kept]
    return pins + blocks + outages + kept


def _stretch(commitment: Block | Outage) -> str:
    first, last = commitment.from_week, commitment.to_week
    if isinstance(first, int) and isinstance(last, int):
        return week_span(first, last)
    return " to ".join(map(moment_text, dict.fromkeys([first, last])))
