"""A case as plain arrays for compiled code. Jobs are numbered as in the case, and periods from 0."""

from collections.abc import Iterable, Sequence
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...domain.case import Case, Table
from ...model.program import Index, Vector
from ..scheduling.partial_schedule import PartialSchedule

# What a start in some period may be, as bits.
FIRST, LATER, UNDUE, REQUIRED, APPROVED_REPEAT = 1, 2, 4, 8, 16
Records = Any  # A NumPy array of records, whose fields compiled code reads as attributes.
RECURRING = -1  # In place of a count.
NONE = -1  # In place of a position or a number.


class JobTable(NamedTuple):
    """Each job's timing and prices, as `Timing` and `SeriesPrices` give them."""

    terms: Records  # By job. `job_table` describes the fields.
    prices: Records  # By job and period.
    discount: Vector


class LoadTable(NamedTuple):
    """Rows that jobs load in each period: the assets, the pools, and the members and totals of rules."""

    first_use: Index  # Job j has the uses from first_use[j] to first_use[j + 1].
    use_row: Index
    first_amount: Index  # Likewise, each use has an amount for each period from the job's start.
    amounts: Vector
    # By row: whether it `saturates`, counting as at most 1 like an asset that is wholly down; the `parent`
    # row to which it then adds its count times `sign`; the `weight` that turns an excess into jobs; and the
    # `step`, which is one period's share of a usual job.
    rows: Records
    # By row and period: what is `under_way`; the `price` of the count, or else of each unit above `free`; and
    # the `limit`.
    terms: Records


class TotalTable(NamedTuple):
    """Limits on sums over the whole horizon: each budget, each rule on optional jobs, and then the moves."""

    spending: NDArray[np.float64]  # By job, budget and start.
    premium_shares: Table  # By budget and period, what a premium takes of it for each unit of its cost.
    done: Table  # By job and rule on optional jobs, what doing it adds.
    lower: Vector
    upper: Vector
    weight: Vector


class PairTable(NamedTuple):
    """The `after` and `together` rules, and which jobs tend to move with which."""

    first_pair: Index  # By job, as in `LoadTable.first_use`. A pair is listed under both of its jobs.
    pairs: Index  # Rows of the earlier job, the later job, the lag, and a row of `holds` (NONE for `after`).
    holds: NDArray[np.bool_]
    optional: NDArray[np.bool_]  # By job.
    option: Index  # By job, a label that it shares with the others of its Option.
    first_follower: Index
    followers: Index  # Those that start with a job or run inside it.


def job_table(case: Case, start_costs: Table, empty: PartialSchedule) -> JobTable:
    """`start_costs` replaces the price of each start."""
    money = empty.money
    jobs = list(case.turnarounds.values())
    prices = list(case.prices.values())
    timings = [job.timing for job in jobs]
    allowed = np.zeros((len(jobs), case.periods), dtype=np.uint8)
    for row, job, forbidden, fixed in zip(
        allowed, jobs, empty.ordering.forbidden, empty.ordering.fixed, strict=True
    ):
        timing = job.timing
        for flag, periods in ((FIRST, timing.first), (LATER, timing.later), (UNDUE, timing.undue)):
            row[timing.mask(periods) & ~forbidden] |= flag
        row[timing.mask(job.approved_repeats)] |= APPROVED_REPEAT
        row[[start for start in fixed if 0 <= start < case.periods]] |= REQUIRED
    approved = (
        NONE
        if job.terms.approved is None
        else job.terms.approved - 1
        if job.terms.approved_inside
        else case.periods
        for job in jobs
    )
    terms = records(
        empty=[each.empty / money if each.turnaround.timing.may_be_empty else inf for each in prices],
        duration=[job.duration for job in jobs],
        shortest=[timing.shortest for timing in timings],
        longest=[timing.longest for timing in timings],
        due_before=[timing.due_until for timing in timings],  # A recurring start before this needs another.
        # With tanks, each start that moves needs an LP, so flexible series move one start at a time.
        moves_singly=[bool(case.tanks) and timing.shortest < timing.longest for timing in timings],
        starts_needed=[RECURRING if timing.count is None else timing.count for timing in timings],
        required=[len(fixed) for fixed in empty.ordering.fixed],
        approved=list(approved),  # The horizon's length stands for a start outside it.
        repeats=[len(job.approved_repeats) for job in jobs],
        earliest=[timing.first[0] - 1 if timing.first else 0 for timing in timings],
        latest=[timing.first[-1] - 1 if timing.first else 0 for timing in timings],
    )
    by_period = records(
        allowed=allowed,
        each=start_costs,
        first=np.array([each.first for each in prices]) / money,
        last=np.array([each.last for each in prices]) / money,
        run_wear=np.array([each.run_wear[:-1] for each in prices]) / money,  # By the length of the run.
    )
    return JobTable(terms, by_period, case.horizon.discount.copy())


class _LoadRows:
    """A `LoadTable` under construction."""

    def __init__(self, jobs: int, periods: int) -> None:
        self.uses: list[list[tuple[int, Vector]]] = [[] for _ in range(jobs)]
        self.columns: list[tuple[bool, int, float, float, float]] = []
        self.tables: list[list[Vector]] = []
        self._zeros = np.zeros(periods)

    def add(
        self,
        uses: Sequence[tuple[int, Vector]],
        *,
        saturates: bool = False,
        parent: int = NONE,
        sign: float = 1.0,
        under_way: Vector | float = 0.0,
        price: Vector | float = 0.0,
        free: Vector | float = 0.0,
        limit: Vector | float = inf,
        jobs: Sequence[Vector] = (),
    ) -> int:
        """`jobs` has the loads of those that count against the limit."""
        effort, length = np.mean([(each.sum(), len(each)) for each in jobs] or [(1, 1)], axis=0)
        for job, amounts in uses:
            self.uses[job].append((len(self.columns), amounts))
        self.columns.append((saturates, parent, sign, 1 / effort, 1 / length))
        self.tables.append([self._zeros + each for each in (under_way, price, free, limit)])
        return len(self.columns) - 1

    def table(self) -> LoadTable:
        uses = [use for own in self.uses for use in own]
        saturates, parent, sign, weight, step = zip(*self.columns, strict=True)
        under_way, price, free, limit = (np.array(each) for each in zip(*self.tables, strict=True))
        for row in np.flatnonzero(np.array(parent) != NONE).tolist():
            under_way[parent[row]] += sign[row] * np.minimum(under_way[row], 1.0)
        return LoadTable(
            first_use=_offsets(self.uses),
            use_row=_whole(row for row, _ in uses),
            first_amount=_offsets([amounts for _, amounts in uses]),
            amounts=np.concatenate([amounts for _, amounts in uses]).astype(float),
            rows=records(saturates=saturates, parent=parent, sign=sign, weight=weight, step=step),
            terms=records(under_way=under_way, price=price, free=free, limit=limit),
        )


def load_table(case: Case, empty: PartialSchedule) -> LoadTable:
    """The assets' rows come first."""
    rows = _LoadRows(len(empty.names), case.periods)
    losses, resources = empty.losses, empty.resources
    for asset, stoppers in enumerate(losses.stoppers):
        uses = [(job, losses.profiles[job][asset]) for job in stoppers]
        rows.add(uses, saturates=True, under_way=losses.under_way[asset], price=empty.margins[asset])
    users: list[list[tuple[int, Vector]]] = [[] for _ in resources.limits]
    for job, own in enumerate(resources.uses):
        for resource, amounts in own:
            users[resource] += [(job, amounts)] if amounts.any() else []
    for resource, (uses, limit) in enumerate(zip(users, resources.limits, strict=True)):
        if not uses or (np.isinf(limit).all() and resource not in empty.hiring):
            continue
        jobs = [amounts for _, amounts in uses]
        if rule := resources.counted.get(resource):
            total = rows.add([], limit=rule.limit, jobs=jobs)
            for member, under_way in zip(rule.members, rule.under_way, strict=True):
                spans = [(job, np.ones(span)) for job, span in member]
                rows.add(spans, saturates=True, parent=total, under_way=under_way.astype(float))
        elif resource in empty.hiring:
            premium = empty.hiring[resource][1] * case.horizon.discount / empty.money
            rows.add(uses, price=premium, free=empty.unhired[resource], limit=limit, jobs=jobs)
        else:
            rows.add(uses, limit=limit, jobs=jobs)
    for hosting in empty.ordering.hostings:
        jobs = [np.ones(empty.durations[job]) for job in hosting.guests]
        total = rows.add([], limit=np.where(hosting.holds, 0.0, inf), jobs=jobs)
        for members, sign in ((hosting.guests, 1.0), (hosting.hosts, -1.0)):
            spans = [(job, np.ones(empty.durations[job])) for job in members]
            rows.add(spans, saturates=True, parent=total, sign=sign)
    return rows.table()


def total_table(case: Case, empty: PartialSchedule) -> TotalTable:
    """A budget is counted as a share of its limit."""
    numbers = {name: number for number, name in enumerate(empty.names)}
    rules: list[tuple[dict[str, float], float]] = []
    for rule in case.rules:
        if rule.kind == "one of":
            rules.append(({member.turnarounds[0]: 1.0 for member in rule.members}, 1.0))
        elif rule.kind == "option":
            rules += [({rule.turnarounds[0]: -1.0, name: 1.0}, 0.0) for name in rule.turnarounds[1:]]
    done = np.zeros((len(numbers), len(rules)))
    for column, (terms, _) in enumerate(rules):
        done[[numbers[name] for name in terms], column] = list(terms.values())
    budgets = empty.budgets
    largest = budgets.by_start.max(axis=2, initial=0.0)
    usual = largest.sum(axis=0) / np.maximum((largest > 0).sum(axis=0), 1)
    targets = [target for _, target in rules]
    return TotalTable(
        spending=budgets.by_start,
        premium_shares=budgets.premium_weights * empty.money / case.horizon.discount,
        done=done,
        lower=np.array([*[-inf] * len(usual), *targets, -inf]),
        upper=np.array([*budgets.limits, *targets, empty.most_moves], dtype=float),
        weight=np.array([*1 / np.where(usual > 0, usual, 1.0), *[1.0] * len(rules), 1.0]),
    )


def pair_table(case: Case, empty: PartialSchedule) -> PairTable:
    """`during` is among the loads, and here only makes guests follow their host."""
    ordering = empty.ordering
    pairs: list[list[tuple[int, int, int, int]]] = [[] for _ in empty.names]
    followers = [[other for other, _ in ties] for ties in ordering.ties]
    holds = [np.zeros(case.periods, dtype=bool)]
    listed = [(earlier, later, lag, NONE) for earlier, later, lag in ordering.lags]
    for one, ties in enumerate(ordering.ties):
        for other, periods in ties:
            if one < other:
                listed.append((one, other, 0, len(holds)))
                holds.append(periods)
    for pair in listed:
        pairs[pair[0]].append(pair)
        pairs[pair[1]].append(pair)
    for hosting in ordering.hostings:
        for host in hosting.hosts:
            followers[host] += hosting.guests
    return PairTable(
        first_pair=_offsets(pairs),
        pairs=np.array([pair for own in pairs for pair in own], dtype=np.intp).reshape(-1, 4),
        holds=np.array(holds),
        optional=np.array(ordering.optional),
        option=_whole(empty.choices.option_of(job)[0] for job in range(len(pairs))),
        first_follower=_offsets(followers),
        followers=_whole(job for own in followers for job in own),
    )


def records(**columns: ArrayLike) -> Records:
    """Arrays of one shape as one array of records. Compiled code passes it more cheaply than each of them."""
    arrays = {name: np.asarray(column) for name, column in columns.items()}
    kind = np.dtype([(name, array.dtype) for name, array in arrays.items()], align=True)
    table = np.zeros(next(iter(arrays.values())).shape, kind)
    for name, array in arrays.items():
        table[name] = array
    return table


def _whole(numbers: Iterable[int]) -> Index:
    return np.fromiter(numbers, np.intp)


def _offsets(lists: Sequence[Sequence[object] | Vector]) -> Index:
    return np.cumsum([0, *map(len, lists)], dtype=np.intp)
