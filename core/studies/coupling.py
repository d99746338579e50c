"""Which connected plants stop together, and how that changes with less storage."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import pandas as pd

from ..domain.case import Case, Tank
from ..domain.network import Network, StorageRow
from ..domain.plan import Result, plan_of
from ..domain.resolve import resolve
from ..domain.scenario import Scenario
from ..domain.schedule import Schedule
from ..planner import solve
from ..solve.effort import Effort
from ..wording import count, listing, money
from .figures import Change, Figures, noise_warning
from .points import fair_base, rebased
from .progress import OnProgress, ShouldStop, relay


@dataclass(frozen=True)
class Pair:
    """A plant and one that it feeds."""

    supplier: str
    receiver: str
    weeks: float  # Both in turnaround.
    by_chance: float  # The same, on average, if each plant's weeks fell anywhere.
    in_one_job: float = 0  # Those of its weeks in which a single job stops both.


@dataclass(frozen=True)
class Coupling:
    """How long connected plants are stopped together."""

    pairs: tuple[Pair, ...]  # Every connected pair, those that stop together longest first.

    @property
    def together(self) -> tuple[Pair, ...]:
        """The pairs that overlap."""
        return tuple(pair for pair in self.pairs if pair.weeks)

    @property
    def weeks(self) -> float:
        """The weeks that all pairs overlap, added up."""
        return round(sum(pair.weeks for pair in self.pairs), 1)

    @property
    def sentence(self) -> str:
        """How many pairs overlap, and for how long against chance."""
        if not self.pairs:
            return "No plant with turnarounds feeds another, so there is nothing to couple."
        chance = sum(pair.by_chance for pair in self.pairs)
        number = len(self.together)
        some = (
            f"{number} {'stops' if number == 1 else 'stop'} together, for {count(self.weeks, 'week')} in all"
        )
        forced = round(sum(pair.in_one_job for pair in self.pairs), 1)
        if forced:
            some += f" ({forced:,g} of them because one job stops both)"
        return (
            f"Of {count(len(self.pairs), 'pair')} of connected plants, {some if number else 'none overlap'}. "
            f"Timing left to chance would give about {count(round(chance), 'week')}."
        )

    def table(self) -> pd.DataFrame:
        """A row for each pair."""
        rows = [(pair.supplier, pair.receiver, pair.weeks) for pair in self.pairs]
        return pd.DataFrame(rows, columns=["Supplier", "Receiver", "Weeks together"])

    def tables(self) -> dict[str, pd.DataFrame]:
        """The table, by the title of its sheet."""
        return {"Coupling": self.table()}


@dataclass(frozen=True)
class CouplingChange:
    """The coupling of a plan, and of one made for smaller tanks."""

    types: tuple[str, ...]
    storage: float
    before: Coupling
    after: Coupling | None  # None: the smaller tanks leave no plan.
    figures_before: Figures
    figures_after: Figures
    note: str = ""
    interrupted: bool = False

    @property
    def sentence(self) -> str:
        """How the overlaps and the profit change."""
        lead = f"With {self.storage:g}% of the storage at {listing(self.types) or 'every site'}"
        change = Change.between(self.figures_before, self.figures_after)
        if self.after is None or change is None:
            return f"{lead}, there is no plan. {self.figures_after.message}"
        profit = f"changes by {money(change.amount, self.figures_before.currency, signed=True)}"
        ending = f"Profit {profit if change.amount else 'is unchanged'}.{noise_warning(change)}{self.note}"
        if self.after == self.before:
            return f"{lead}, the same plants stop together, for as long. {ending}"
        return (
            f"{lead}, the pairs that stop together go from {len(self.before.together)} to "
            f"{len(self.after.together)}, and their shared weeks from {self.before.weeks:,g} to "
            f"{self.after.weeks:,g}. {ending}"
        )

    def table(self) -> pd.DataFrame:
        """A row for each pair, with its weeks under both plans."""
        table = self.before.table()
        if self.after:
            weeks = {(pair.supplier, pair.receiver): pair.weeks for pair in self.after.pairs}
            column = [weeks[pair.supplier, pair.receiver] for pair in self.before.pairs]
            table[f"Weeks together at {self.storage:g}% storage"] = column
        return table

    def tables(self) -> dict[str, pd.DataFrame]:
        """The table, by the title of its sheet."""
        return {"Coupling": self.table()}


def coupling(result: Result) -> Coupling:
    """Count the weeks in which a plant and one that it feeds are both in turnaround.

    Args:
        result: A result with a plan.

    Returns:
        Every connected pair, with its weeks together and the number that chance would give.

    Raises:
        PlannerError: The result has no plan.
    """
    case = result.case
    schedule = Schedule(case, plan_of(result).schedule)
    down = schedule.down_weeks
    wide = [each for each in schedule.occurrences if len(each.turnaround.losses) > 1]
    pairs = []
    for one, other in _connections(case):
        both = down[one] & down[other]
        jobs = [each for each in wide if {one, other} <= each.turnaround.losses.keys()]
        forced = sum(any(each.start <= period <= each.end for each in jobs) for period in both)
        periods = len(both), len(down[one]) * len(down[other]) / case.periods, forced
        pairs.append(
            Pair(one, other, *(round(each / 7, 1) if case.horizon.by_day else each for each in periods))
        )
    return Coupling(tuple(sorted(pairs, key=lambda pair: -pair.weeks)))


def coupling_change(
    result: Result,
    types: Sequence[str] = (),
    storage: float = 50.0,
    *,
    effort: Effort = "standard",
    seed: int = 1,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> CouplingChange:
    """Solve again with smaller tanks, to see which plants then stop together.

    Args:
        result: A result with a plan.
        types: The Types or Sites whose tanks shrink. By default all do.
        storage: The tanks' new size, in per cent of their present one.
        effort: As for `solve`.
        seed: As for `solve`.
        on_progress: Called with what is being done.
        should_stop: Ends the work when it returns True.

    Returns:
        The coupling and the profit of both plans.

    Raises:
        PlannerError: The result has no plan, or a name is unknown.
    """
    smaller = Scenario(storage=storage, only=tuple([types] if isinstance(types, str) else types))
    network = _with_tanks(result.network, resolve(result.network, smaller))
    base = fair_base(result, effort, seed, should_stop)
    after = solve(
        network,
        result.scenario,
        effort=effort,
        seed=seed,
        start=base.start_periods,
        prove=False,
        on_progress=relay(on_progress, "Planning with less storage"),
        should_stop=should_stop,
    )
    pairs = coupling(after) if after.plan else None
    figures = Figures.of(base), Figures.of(after)
    return CouplingChange(
        smaller.only, storage, coupling(base), pairs, *figures, rebased(base, result), after.interrupted
    )


def _connections(case: Case) -> list[tuple[str, str]]:
    """Pairs with turnarounds in which an output of the first can travel to the second as its input."""
    onward = defaultdict(set)
    for leg in case.legs:
        onward[leg.route.origin, leg.material].add(leg.route.destination)
    takes = {(feed.plant, feed.material) for feed in case.feeds}
    pairs: set[tuple[str, str]] = set()
    for plant, material in {(feed.plant, output) for feed in case.feeds for output in feed.yields}:
        reached = {plant}
        frontier = {plant}
        while frontier:
            frontier = {node for origin in frontier for node in onward[origin, material]} - reached
            reached |= frontier
        pairs |= {(plant, node) for node in reached - {plant} if (node, material) in takes}
    # Two plants that feed each other are one pair.
    single = (pair for pair in pairs if pair[::-1] not in pairs or pair[0] < pair[1])
    return sorted(pair for pair in single if set(pair) <= case.stoppers.keys())


def _with_tanks(network: Network, case: Case) -> Network:
    """The smaller tanks go into the network, as the scenario's own storage and types may be in use."""
    rows = (row for tank in case.tanks for row in _tank_rows(tank, case.horizon.periods_per_week))
    return replace(network, storage=tuple(rows))


def _tank_rows(tank: Tank, periods_per_week: int) -> Iterator[StorageRow]:
    place = StorageRow(node=tank.node, material=tank.material)
    yield replace(
        place,
        maximum=max(float(tank.maximum.max()), tank.opening),
        opening=tank.opening,
        closing=tank.closing,
        asset=tank.asset or None,
    )
    weekly_cost = tank.holding_cost * periods_per_week
    terms = zip(tank.minimum.tolist(), tank.maximum.tolist(), weekly_cost.tolist(), strict=True)
    first = 1
    for (minimum, maximum, cost), run in groupby(terms):
        last = first + len(list(run)) - 1
        yield replace(
            place, from_week=first, to_week=last, minimum=minimum, maximum=maximum, holding_cost=cost
        )
        first = last + 1
