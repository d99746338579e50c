"""What it would cost to start one turnaround in each other week, with every other turnaround held."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Literal

import numpy as np
import pandas as pd

from ..audit import broken_rules
from ..domain.case import Case
from ..domain.horizon import Horizon
from ..domain.plan import Result, plan_of
from ..domain.schedule import Starts
from ..domain.timing import Series, Timing
from ..errors import PlannerError, ScenarioError
from ..solve.lp.warm import warm_operations
from ..wording import count, listing, money
from .figures import ROUNDING
from .impact.impacts import find_occurrence
from .naming import date_cells, name_cells, starts_text, week_label, week_text
from .progress import ShouldStop

StartVerdict = Literal[
    "Planned", "Open", "Crew busy", "Over budget", "Against a rule", "Frozen", "Cannot be operated"
]
OBSTACLES = {
    "Crew busy": "the crew limit",
    "Over budget": "a budget",
    "Against a rule": "rules",
    "Frozen": "frozen or approved dates",
    "Cannot be operated": "operating minimums",
}
NEARBY = 4  # The first answer has this many other weeks.
REPORT_SECONDS = 0.4
NEARLY_FREE = 0.005  # Share of the turnaround loss.


@dataclass(frozen=True)
class StartOption:
    """One week in which the turnaround might start, and what that would cost."""

    week: int
    month: str
    starts: tuple[int, ...]  # All the turnaround's starts: its cycle may take the others along.
    verdict: StartVerdict
    cost: float | None  # Profit given up; negative is a gain. Priced even where it is forbidden.
    reason: str = ""


@dataclass(frozen=True)
class WhyThisWeek:
    """One turnaround's planned start against every other that it could have."""

    plant: str  # The turnaround's name.
    start: int
    options: tuple[StartOption, ...]  # Each week that its own cycle and window allow, in order.
    threshold: float  # A move that costs no more than this is nearly free.
    currency: str
    horizon: Horizon
    names: dict[str, str]  # The cells that name it in a table.
    total: int  # How many options there are once all are priced.
    due: int | None = None  # The last week in which it may start, unless earlier starts move too.
    interrupted: bool = False

    @property
    def fraction(self) -> float:
        return len(self.options) / self.total

    @property
    def message(self) -> str:
        return f"{len(self.options)} of {self.total} weeks priced"

    @property
    def open(self) -> list[StartOption]:
        return [option for option in self.options if option.verdict == "Open"]

    @property
    def nearly_free(self) -> list[int]:
        return [option.week for option in self.open if (option.cost or 0.0) <= self.threshold]

    @property
    def free_range(self) -> tuple[int, int]:
        """The unbroken run of nearly free starts around the planned one."""
        free = set(self.nearly_free)
        first = self.start
        last = self.start
        while first - 1 in free:
            first -= 1
        while last + 1 in free:
            last += 1
        return first, last

    @property
    def moves_others(self) -> bool:
        planned = {self.start, *next(option.starts for option in self.options if option.week == self.start)}
        return any(not set(option.starts) - {option.week} <= planned for option in self.options)

    @property
    def sentence(self) -> str:
        parts = [self._standing(), self._freedom(), self._forbidden()]
        if self.interrupted:
            parts.insert(0, "Stopped early, so this covers only the weeks priced.")
        elif len(self.options) < self.total:
            parts.insert(0, f"So far, for the {len(self.options)} nearest weeks of {self.total}:")
        return " ".join(filter(None, parts))

    def table(self) -> pd.DataFrame:
        free = self.nearly_free
        return pd.DataFrame(
            {
                **self.names,
                "Start week": option.week,
                **date_cells(self.horizon, "Start date", option.week),
                "Month": option.month,
                "All its starts": ", ".join(map(str, option.starts)),
                "Verdict": "Nearly free" if option.week in free else option.verdict,
                "Cost of moving": option.cost,
                "Reason": option.reason,
            }
            for option in self.options
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"Why this week": self.table()}

    def _standing(self) -> str:
        planned = self._week(self.start)
        if not self.open:
            others = "turnarounds" if "Turnaround" in self.names else "plants"
            return f"With the other {others} held, {planned} is the only start open to {self.plant}."
        best, worst = (pick(self.open, key=lambda option: option.cost or 0.0) for pick in (min, max))
        among = f"{len(self.open) + 1} starts open to {self.plant}"
        if (best.cost or 0.0) < 0:
            return (
                f"Of the {among}, {self._week(best.week)} would earn {self._money(best)} more than the plan."
            )
        if not worst.cost:
            return f"All {among} earn the same, so {planned} is as good as any."
        text = f"W{planned[1:]} is {'the' if best.cost else 'joint'} best of the {among}"
        if best.cost and best is not worst:
            text += f"; the next best, {self._week(best.week)}, would cost {self._money(best)}"
        dearest = f"week {worst.week} ({week_label(self.horizon, worst.week)})"
        more = len(worst.starts) > next(len(each.starts) for each in self.options if each.week == self.start)
        cause = ", as one more would then fall due" * more
        return f"{text}. The dearest, {dearest}, would cost {self._money(worst)}{cause}."

    def _freedom(self) -> str:
        if not any(option.cost for option in self.open):
            return ""
        limit = f"{money(self.threshold, self.currency)} or less"
        if not self.nearly_free:
            return f"No move is nearly free ({limit})."
        if len(self.nearly_free) == len(self.open):
            return f"Every open start is nearly free ({limit})."
        weeks = sorted([self.start, *self.nearly_free])
        runs = [
            [week for _, week in run] for _, run in groupby(enumerate(weeks), lambda pair: pair[1] - pair[0])
        ]
        spans = [starts_text(self.horizon, run[0], run[-1]) for run in runs if run != [self.start]]
        return f"Nearly free ({limit}): {listing(spans, 3 if self.horizon.settings.start_date else 6)}."

    def _forbidden(self) -> str:
        barred = [option for option in self.options if option.verdict in OBSTACLES]
        if not barred:
            return ""
        tally = [
            f"{count(weeks, 'week')} by {cause}"
            for verdict, cause in OBSTACLES.items()
            if (weeks := sum(option.verdict == verdict for option in barred))
        ]
        best = min(barred, key=lambda option: option.cost or 0.0)
        gain = f" The best of them, {self._week(best.week)}, would earn {self._money(best)} more."
        return f"Ruled out: {listing(tally)}.{gain * ((best.cost or 0.0) < -self.threshold)}"

    def _week(self, week: int) -> str:
        return week_text(self.horizon, week)

    def _money(self, option: StartOption) -> str:
        return money(abs(option.cost or 0.0), self.currency)


def why_this_week(
    result: Result,
    plant: str,
    start: int | None = None,
    *,
    on_progress: Callable[[WhyThisWeek], None] | None = None,
    should_stop: ShouldStop = None,
) -> WhyThisWeek:
    """Prices every move of the turnaround that starts in week `start` (None: its first).

    `plant` is the turnaround's name, or that of a plant with no other. The nearest weeks are priced first,
    and `on_progress` is given the answer so far.
    """
    occurrence = find_occurrence(result, plant, start)
    name = occurrence.turnaround.name
    if occurrence.under_way:
        raise ScenarioError(f"{name} is already under way in week 1, so it has no other week.")
    case = result.case
    schedule = plan_of(result).schedule
    starts = schedule[name]
    operations = warm_operations(case)
    planned = operations.profit(schedule)
    if planned is None:
        raise PlannerError("This plan could not be priced again. Solve once more and retry.")
    moves = _moves(case.turnarounds[name].timing, starts, occurrence.start)
    obstacles = _Obstacles(case, name)
    month = case.horizon.month_of
    options = [StartOption(occurrence.start, month(occurrence.start).label, starts, "Planned", 0.0)]

    def so_far() -> WhyThisWeek:
        dearest = max(abs(option.cost or 0.0) for option in options)
        return WhyThisWeek(
            name,
            occurrence.start,
            tuple(sorted(options, key=lambda option: option.week)),
            NEARLY_FREE * abs(result.turnaround_loss or dearest),
            case.currency,
            case.horizon,
            name_cells(case, name),
            len(moves) + 1,
            occurrence.turnaround.terms.due(starts, occurrence.number - 1),
        )

    reported = time.monotonic()
    for done, (week, moved_starts) in enumerate(moves.items(), 1):
        if should_stop and should_stop():
            return replace(so_far(), interrupted=True)
        moved = {**schedule, name: moved_starts}
        profit = operations.profit(moved)
        cost = (
            None if profit is None else (planned - profit) * (abs(planned - profit) > ROUNDING * abs(planned))
        )
        verdict, reason = obstacles.verdict(moved, operable=profit is not None)
        options.append(StartOption(week, month(week).label, moved_starts, verdict, cost, reason))
        if on_progress and (done == min(NEARBY, len(moves)) or time.monotonic() - reported > REPORT_SECONDS):
            on_progress(so_far())
            reported = time.monotonic()
    return so_far()


def _moves(timing: Timing, starts: Series, start: int) -> dict[int, Series]:
    """For each other week, nearest first, the smallest change that the cycle and window allow.

    Weeks that only a frozen or kept date forbids are among them, to show what holding to it costs.
    """
    thawed = Timing.of(replace(timing.terms, frozen_until=0, keep_approved=False))
    weeks = {*range(1, max(timing.last_start, thawed.last_start) + 1)} - {*starts}
    index = starts.index(start)
    return {
        week: moved
        for week in sorted(weeks, key=lambda week: _turn(week - start))
        if (moved := timing.moved(starts, index, week) or thawed.moved(starts, index, week))
    }


def _turn(shift: int) -> tuple[int, bool, int]:
    """Outward in runs that double in length, one side at a time: a step of one week is the quickest LP."""
    return ((abs(shift) - 1) // (NEARBY // 2)).bit_length(), shift > 0, abs(shift)


@dataclass(frozen=True)
class _Obstacles:
    """Tells what forbids a move, by auditing it under fewer and fewer limits."""

    case: Case
    name: str

    @cached_property
    def _without_budgets(self) -> Case:
        return replace(self.case, budgets=())

    @cached_property
    def _without_crews(self) -> Case:
        unlimited = np.full(self.case.periods, np.inf)
        pools = tuple(replace(pool, size=unlimited) for pool in self.case.pools)
        return replace(self._without_budgets, pools=pools)

    def verdict(self, schedule: Starts, operable: bool) -> tuple[StartVerdict, str]:
        if broken := broken_rules(self.case, schedule):
            if not self.case.turnarounds[self.name].timing.allows(schedule[self.name]):
                return "Frozen", broken[0]
            if rules := broken_rules(self._without_crews, schedule):
                return "Against a rule", rules[0]
            crews = broken_rules(self._without_budgets, schedule) if self.case.budgets else broken
            return ("Crew busy", crews[0]) if crews else ("Over budget", broken[0])
        if not operable:
            return "Cannot be operated", "A minimum load, supply or stock could not be met."
        return "Open", ""
