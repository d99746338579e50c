"""The turnarounds of a case: from the Turnarounds sheet, and from the shorthand on Plants."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ...errors import ScenarioError
from ..case import Plant, Pool
from ..horizon import Horizon
from ..names import known_name, whole_week
from ..network import Network, PlantRow, TurnaroundRow, WeeklyFigures
from ..scenario import Scenario
from ..timing import TimingTerms
from ..turnaround import Profile, Turnaround
from .overrides import given, grouped


def turnaround_names(network: Network) -> list[str]:
    """The Name of each row of Turnarounds. A blank one is its Plants, and its Kind where that is needed."""
    rows = network.turnarounds
    plain = [row.name or " + ".join(row.plants) for row in rows]
    uses = Counter([*plain, *(row.name for row in shorthand_jobs(network))])
    return [
        f"{name} {row.kind}" if uses[name] > 1 and row.kind and not row.name else name
        for name, row in zip(plain, rows, strict=True)
    ]


def occupied_weeks(duration: float) -> int:
    """The whole periods that a Duration occupies."""
    return math.ceil(round(duration, 6))


def resolve_turnarounds(
    network: Network,
    scenario: Scenario,
    horizon: Horizon,
    plants: Sequence[Plant],
    pools: Sequence[Pool],
    only: set[str],
) -> dict[str, Turnaround]:
    """By name. `only` has the Types, Sites and Kinds that the cycle control is confined to."""
    chosen = {plant.name for plant in plants if {plant.type, plant.site} & only}
    named = zip(network.turnarounds, turnaround_names(network), strict=True)
    rows = [("Plants", row) for row in shorthand_jobs(network)]
    rows += [("Turnarounds", replace(row, name=name)) for row, name in named if row.duration]
    found: dict[str, Turnaround] = {}
    for sheet, row in rows:
        terms = _terms(row, horizon, scenario)
        deferred_out = terms.recurring and (terms.deferred or 0) > terms.horizon and not terms.approved_inside
        if deferred_out or (sheet == "Turnarounds" and (terms.earliest or 0) > terms.horizon):
            terms = replace(terms, count=0, optional=False)
        if scenario.cycle and (not only or row.kind in only or chosen & set(row.plants)):
            terms = _with_cycle(terms, horizon.periods_in(scenario.cycle), shorthand=sheet == "Plants")
        turnaround = _turnaround(row, terms, horizon, pools, f"{sheet} row {row.row}" if row.row else "")
        for each in _with_last_duration(turnaround, row, horizon, pools):
            if found.setdefault(each.name, each) is not each:
                raise ScenarioError(f"Two turnarounds are called “{each.name}”. Give each its own Name.")
    for given_name in scenario.kept:
        kept = found[known_name(given_name, found, "turnaround")]
        found[kept.name] = replace(kept, terms=replace(kept.terms, keep_approved=True))
    return dict(sorted(found.items()))


def _with_last_duration(
    turnaround: Turnaround, row: TurnaroundRow, horizon: Horizon, pools: Sequence[Pool]
) -> list[Turnaround]:
    """A turnaround has one length, so a Last turnaround of another length becomes a turnaround of its own."""
    terms = turnaround.terms
    if row.last_duration is None or terms.last is None:
        return [turnaround]
    periods = occupied_weeks(row.last_duration)
    if terms.last + periods <= 1:
        return [replace(turnaround, terms=replace(terms, last_apart=True))]
    earliest = max(terms.earliest or 1, terms.last + periods + terms.minimum_gap)
    count = 0 if earliest > terms.horizon else terms.count
    name = f"{turnaround.name} (under way)"
    alone = TimingTerms(horizon=terms.horizon, duration=periods, count=0, last=terms.last)
    stretched = replace(with_duration(row, row.last_duration, horizon), name=name)
    running = _turnaround(stretched, alone, horizon, pools, turnaround.source)
    return [
        replace(turnaround, terms=replace(terms, last_apart=True, earliest=earliest, count=count)),
        replace(running, continues=turnaround.name, move_cost=0.0),
    ]


def with_duration(row: TurnaroundRow, duration: float, horizon: Horizon) -> TurnaroundRow:
    """The row with another Duration. Its profiles are cut short, or go on as in their last period."""
    before, periods = occupied_weeks(row.duration or 0), occupied_weeks(duration)

    def fitted(figures: WeeklyFigures) -> WeeklyFigures:
        if len(figures) == 1 or before == periods:
            return figures
        profile = _profile(figures, before, horizon, f"A profile of {row.name}")
        return (*profile, *profile[-1:] * (periods - before))[:periods]

    lost = row.capacity_lost
    if isinstance(lost, tuple):
        lost = fitted(lost) if periods > 1 else lost[0]
    pools = tuple((pool, fitted(figures)) for pool, figures in row.pools)
    return replace(
        row, duration=duration, capacity_lost=lost, crew=row.crew and fitted(row.crew), pools=pools
    )


def shorthand_jobs(network: Network) -> list[TurnaroundRow]:
    """The turnaround columns of Plants, as rows of Turnarounds."""
    groups = grouped(network.plants, lambda row: row.plant).values()
    main = (next((row for row in rows if not row.dated), rows[0]) for rows in groups)
    return [job for row in main if (job := _as_job(row))]


def _as_job(row: PlantRow) -> TurnaroundRow | None:
    if not row.duration:
        return None
    planned = row.turnarounds != 0 and (row.turnarounds is not None or row.cycle is not None)
    under_way = row.last_turnaround is not None and row.last_turnaround + occupied_weeks(row.duration) > 1
    if not (planned or under_way):
        return None
    return TurnaroundRow(
        row=row.row,
        name=row.plant,
        plants=(row.plant,),
        duration=row.duration,
        capacity_lost=row.capacity_lost,
        cost=row.turnaround_cost,
        count=row.turnarounds if planned else 0,
        cycle=row.cycle,
        cycle_tolerance=row.cycle_tolerance,
        minimum_gap=row.minimum_gap,
        last_turnaround=row.last_turnaround,
        earliest_start=row.earliest_start,
        latest_start=row.latest_start,
        crew=row.crew,
        crew_pool=row.crew_pool,
    )


def _terms(row: TurnaroundRow, horizon: Horizon, scenario: Scenario) -> TimingTerms:
    recurring = row.cycle or row.longest_interval
    count = _whole(given(row.count, None if recurring else 1))
    settings = horizon.settings
    return TimingTerms(
        horizon=horizon.periods,
        duration=occupied_weeks(row.duration or 0),
        count=count,
        cycle=None if row.longest_interval else _whole(row.cycle),
        tolerance=_whole(row.cycle_tolerance) or 0,
        longest=_whole(row.longest_interval),
        shortest=_whole(row.shortest_interval),
        minimum_gap=_whole(row.minimum_gap) or 0,
        last=_whole(row.last_turnaround),
        deferred=_whole(row.deferred_to),
        earliest=_whole(row.earliest_start),
        latest=_whole(row.latest_start),
        approved=_whole(row.approved_start),
        keep_approved=scenario.keep_approved,
        approved_repeats=tuple(sorted(set(map(whole_week, row.approved_repeats)))),
        frozen_until=max(_whole(settings.frozen_until) or 0, 0),
        optional=count == 1 and (row.skip_cost is not None or bool(row.option)),
        goes_on=settings.after_horizon == "goes on",
        move_limit=_controlled(scenario.move_limit, settings.move_limit, horizon),
        buffer=_controlled(scenario.due_buffer, settings.due_buffer, horizon) or 0,
    )


def _controlled(weeks: float | None, stated: int | None, horizon: Horizon) -> int | None:
    return _whole(stated) if weeks is None else horizon.periods_in(weeks)


def _with_cycle(terms: TimingTerms, cycle: int, shorthand: bool) -> TimingTerms:
    if terms.count == 0 or not (shorthand or terms.count is None):
        return terms
    if terms.longest is None:
        return replace(terms, count=None, cycle=cycle)
    shortest = terms.shortest and max(terms.shortest + cycle - terms.longest, 1)
    return replace(terms, longest=cycle, shortest=shortest)


def _turnaround(
    row: TurnaroundRow, terms: TimingTerms, horizon: Horizon, pools: Sequence[Pool], source: str
) -> Turnaround:
    name = row.name or ""
    stated = row.duration or 0
    length = float(terms.duration if abs(stated - terms.duration) < 1e-6 else stated)
    *whole, last = _profile(
        given(row.capacity_lost, 1.0), terms.duration, horizon, f"Capacity lost of {name}"
    )
    loss = (*whole, last * (length - (terms.duration - 1)))
    needs = list(row.pools)
    if row.crew or not needs:
        needs.insert(0, (row.crew_pool or pools[0].name, row.crew or (0.0,)))
    crews: dict[str, Profile] = {}
    for given_pool, figures in needs:
        pool = known_name(given_pool, (pool.name for pool in pools), "crew pool")
        crew = _profile(figures, terms.duration, horizon, f"The crew of {name}")
        crews[pool] = tuple(map(sum, zip(crews[pool], crew, strict=True))) if pool in crews else crew
    once = terms.count == 1
    wears = terms.recurring and terms.last is not None
    return Turnaround(
        name=name,
        kind=row.kind or "",
        terms=terms,
        length=length,
        losses=dict.fromkeys(row.plants, loss),
        crews=crews,
        cost=row.cost or 0.0,
        move_cost=row.move_cost or 0.0,
        wear_cost=(row.wear_cost or 0.0) / horizon.periods_per_week if wears else 0.0,
        repeat_cost=row.repeat_cost,
        skip_cost=row.skip_cost or 0.0,
        option=(row.option or "") if once else "",
        gain_after=(row.gain_after or 0.0) / horizon.periods_per_week if once else 0.0,
        source=source,
    )


def _profile(figures: float | WeeklyFigures, periods: int, horizon: Horizon, what: str) -> Profile:
    """A figure for each period of a job, from one in all, one for each period or one for each week."""
    listed = tuple(figures) if isinstance(figures, Sequence) else (figures,)
    if len(listed) in (1, periods):
        return listed * (periods // len(listed))
    weeks = horizon.week_of(periods)
    if len(listed) != weeks:
        raise ScenarioError(f"{what} has {len(listed)} figures for {weeks} weeks. Give one, or one a week.")
    return tuple(listed[horizon.week_of(period) - 1] for period in range(1, periods + 1))


def _whole(weeks: float | None) -> int | None:
    return None if weeks is None else whole_week(weeks)
