"""Carries settings and schedules over to changed inputs. Dates stay the same when the calendar changes."""

from dataclasses import replace
from typing import Any, TypeVar

from turnaround.core.domain.descriptions import describe_scenario
from turnaround.core.domain.directory import Directory
from turnaround.core.domain.horizon import Horizon
from turnaround.core.domain.names import Moment, matching_name
from turnaround.core.domain.network import Network
from turnaround.core.domain.plan import Result
from turnaround.core.domain.resolve import resolve
from turnaround.core.domain.scenario import Block, Outage, Pin, Scenario
from turnaround.core.domain.schedule import Starts
from turnaround.core.errors import ScenarioError
from turnaround.core.wording import listing

Stretch = TypeVar("Stretch", Block, Outage)


def same_calendar(one: Network, other: Network) -> bool:
    """Whether a period's number means the same days in both."""
    first, second = (
        (each.start_date, each.step, None if each.step == "day" else each.weeks_per_month)
        for each in (one.settings, other.settings)
    )
    return first == second


def fitted_schedule(result: Result | None, network: Network) -> Starts | None:
    """A plan's starts in the periods of another network, without the turnarounds that it lacks."""
    if result is None:
        return None
    names = resolve(network).turnarounds
    schedule = {name: starts for name, starts in result.start_periods.items() if name in names}
    if same_calendar(result.network, network):
        return schedule or None
    old, new = Horizon(result.network.settings), Horizon(network.settings)
    periods = {
        name: [new.first_period(_moment(start, old, new)) for start in starts]
        for name, starts in schedule.items()
    }
    return {
        name: tuple(start for start in starts if 1 <= start <= new.periods)
        for name, starts in periods.items()
    } or None


def fitted(scenario: Scenario, before: Network, after: Network) -> tuple[Scenario, list[str]]:
    """The settings that still apply after a change of inputs, and descriptions of those that do not."""
    dropped: list[str] = []

    def fits(**part: Any) -> bool:
        try:
            resolve(after, Scenario(**part))
        except ScenarioError:
            return False
        return True

    def keep(fitting: bool, **part: Any) -> bool:
        if not fitting:
            dropped.extend(describe_scenario(Scenario(**part), before))
        return fitting

    scenario = _on_calendar(_with_crew_by_name(scenario, before, after), before, after)
    names = resolve(after).turnarounds
    pools = [pool for pool in scenario.pools if keep(fits(pools=[pool]), pools=[pool])]
    pins = [pin for pin in scenario.pins if keep(_holds(pin, after), pins=[pin])]
    outages = [outage for outage in scenario.outages if keep(fits(outages=[outage]), outages=[outage])]
    kept = [name for name in scenario.kept if keep(matching_name(name, names) is not None, kept=[name])]
    blocks = []
    for block in scenario.blocks:
        parts = [replace(block, plants=(name,)) for name in block.plants] or [block]
        parts = [part for part in parts if keep(fits(blocks=[part]), blocks=[part])]
        if parts:
            blocks.append(replace(block, plants=tuple(name for part in parts for name in part.plants)))
    only = [name for name in scenario.only if fits(only=[name])]
    gone = [name for name in scenario.only if name not in only]
    if gone:
        confined = Scenario(cycle=scenario.cycle, storage=scenario.storage, only=tuple(gone))
        dropped += describe_scenario(confined, before) or [f"the choice of {listing(gone)}"]
        if not only:  # With no names left, the cycle and storage would apply to every plant.
            scenario = replace(scenario, cycle=None, storage=100.0)
    rest: dict[str, Any] = {"pools": pools, "pins": pins, "outages": outages, "blocks": blocks}
    return replace(scenario, only=tuple(only), kept=tuple(kept), **rest), dropped


def _on_calendar(scenario: Scenario, before: Network, after: Network) -> Scenario:
    """Restates the times of pins, blocks and outages so that they mean the same days as before."""
    if same_calendar(before, after):
        return scenario
    old, new = Horizon(before.settings), Horizon(after.settings)
    dated = bool(before.settings.start_date and after.settings.start_date)

    def stretch(item: Stretch) -> Stretch:
        if dated and not isinstance(item.from_week, int):
            return item
        first, last = old.first_period(item.from_week), old.last_period(item.to_week)
        if dated:
            return replace(item, from_week=old.first_day(first), to_week=old.last_day(last))
        return replace(item, from_week=max(old.week_of(first), 1), to_week=max(old.week_of(last), 1))

    def pinned(pin: Pin) -> Pin:
        if dated and not isinstance(pin.week, int):
            return pin
        return replace(pin, week=_moment(old.first_period(pin.week), old, new))

    return replace(
        scenario,
        pins=tuple(map(pinned, scenario.pins)),
        blocks=tuple(stretch(block) for block in scenario.blocks),
        outages=tuple(stretch(outage) for outage in scenario.outages),
    )


def _moment(period: int, old: Horizon, new: Horizon) -> Moment:
    """An old period as a date if both calendars have dates, and otherwise as a week number."""
    if old.settings.start_date and new.settings.start_date:
        return old.first_day(period)
    return old.week_of(period)


def _with_crew_by_name(scenario: Scenario, before: Network, after: Network) -> Scenario:
    """The crew control sizes the first pool. If another pool is first now, name the earlier one."""
    was, now = (resolve(network).pools[0].name for network in (before, after))
    if scenario.crew is None or was == now or not before.crews:
        return scenario
    return replace(scenario, crew=None, pools=((was, scenario.crew), *scenario.pools))


def _holds(pin: Pin, network: Network) -> bool:
    case = resolve(network)
    try:
        name = Directory.of(case).only_turnaround(pin.plant)
        return name in case.turnarounds and 1 <= case.horizon.first_period(pin.week) <= case.periods
    except ScenarioError:
        return False
