"""What it would cost to start one turnaround at each other time, with every other turnaround held."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import pandas as pd

from ..domain.horizon import Horizon
from ..domain.names import Moment
from ..domain.plan import Result, plan_of
from ..domain.time_wording import periods_text, start_text
from ..domain.timing import Series, Timing
from ..errors import PlannerError, ScenarioError
from ..solve.resident import lend_to_studies
from ..wording import listing, money, week_span
from .figures import ROUNDING
from .impact.impacts import find_occurrence
from .impact.repricing import Repricer, has_operations
from .naming import name_cells, time_cells
from .progress import ShouldStop

StartVerdict = Literal[
    "Planned",
    "Open",
    "Crew busy",
    "Over budget",
    "Against a rule",
    "Frozen",
    "Beyond a limit",
    "Cannot be operated",
]
OBSTACLES = {
    "Crew busy": "the crew limit",
    "Over budget": "a budget",
    "Against a rule": "rules",
    "Frozen": "frozen or approved dates",
    "Beyond a limit": "limits on moves or the buffer",
    "Cannot be operated": "operating minimums",
}
NEARBY = 4  # The first answer has this many other starts.
REPORT_SECONDS = 0.4
# By the day, a network is priced on each day this near to the planned start, and on one day a week beyond.
DAYS_IN_FULL = 28
NEARLY_FREE = 0.005  # Share of the turnaround loss.


@dataclass(frozen=True)
class StartOption:
    """One period in which the turnaround might start, and what that would cost."""

    period: int
    month: str
    starts: tuple[int, ...]  # All the turnaround's starts: its cycle may take the others along.
    verdict: StartVerdict
    cost: float | None  # Profit given up; negative is a gain. Priced even where it is forbidden.
    reason: str = ""


@dataclass(frozen=True)
class WhyThisWeek:
    """One turnaround's planned start against every other that it could have."""

    plant: str  # The turnaround's name.
    start: int  # In periods.
    options: tuple[StartOption, ...]  # The starts that its own cycle and window allow, in order.
    threshold: float  # A move that costs no more than this is nearly free.
    currency: str
    horizon: Horizon
    names: dict[str, str]  # The cells that name it in a table.
    total: int  # How many options there are once all are priced.
    due: int | None = None  # The last period in which it may start, unless earlier starts move too.
    stride: int = 1  # The most periods between two neighbouring starts that are tried.
    interrupted: bool = False

    @property
    def fraction(self) -> float:
        """The share of the starts that is priced."""
        return len(self.options) / self.total

    @property
    def message(self) -> str:
        """The progress in words."""
        return f"{len(self.options)} of {self.total} starts priced"

    @property
    def planned(self) -> StartOption:
        """The option that the plan takes."""
        return next(option for option in self.options if option.period == self.start)

    @property
    def open(self) -> list[StartOption]:
        """The other starts that nothing forbids."""
        return [option for option in self.options if option.verdict == "Open"]

    @property
    def nearly_free(self) -> list[int]:
        """The periods of the open starts that cost no more than the threshold."""
        return [option.period for option in self.open if (option.cost or 0.0) <= self.threshold]

    @property
    def free_range(self) -> tuple[int, int]:
        """The unbroken run of nearly free starts around the planned one."""
        return next(run for run in self._free_runs() if run[0] <= self.start <= run[1])

    @property
    def moves_others(self) -> bool:
        """Whether some options move the turnaround's other starts too."""
        return any(
            not {*option.starts} - {option.period} <= {*self.planned.starts} for option in self.options
        )

    @property
    def sentence(self) -> str:
        """How the planned start ranks, which moves are nearly free, and what rules others out."""
        parts = [self._standing(), self._freedom(), self._forbidden()]
        if self.interrupted:
            parts.insert(0, "Stopped early, so this covers only the starts priced.")
        elif len(self.options) < self.total:
            parts.insert(0, f"So far, for the {len(self.options)} nearest starts of {self.total}:")
        if self.stride > 1:
            parts.append(f"More than {DAYS_IN_FULL} days from the plan, one day in each week is tried.")
        return " ".join(filter(None, parts))

    def table(self) -> pd.DataFrame:
        """A row for each start."""
        free = {*self.nearly_free}
        dated = self.horizon.settings.start_date is not None
        return pd.DataFrame(
            {
                **self.names,
                **time_cells(self.horizon, "Start week", option.period),
                "Month": option.month,
                "All its starts": ", ".join(
                    self._when(start) if dated else str(start) for start in option.starts
                ),
                "Verdict": "Nearly free" if option.period in free else option.verdict,
                "Cost of moving": option.cost,
                "Reason": option.reason,
            }
            for option in self.options
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        """The table, by the title of its sheet."""
        return {"Why this date" if self.horizon.by_day else "Why this week": self.table()}

    def _standing(self) -> str:
        planned = self._when(self.start)
        if not self.open:
            others = "turnarounds" if "Turnaround" in self.names else "plants"
            return f"With the other {others} held, {planned} is the only start open to {self.plant}."
        best, worst = (pick(self.open, key=lambda option: option.cost or 0.0) for pick in (min, max))
        among = f"{len(self.open) + 1} starts open to {self.plant}"
        if (best.cost or 0.0) < 0:
            when = self._when(best.period)
            return f"Of the {among}, {when} would earn {self._money(best)} more than the plan."
        if not worst.cost:
            return f"All {among} earn the same, so {planned} is as good as any."
        text = f"{planned[0].upper()}{planned[1:]} is {'the' if best.cost else 'joint'} best of the {among}"
        if best.cost and best is not worst:
            text += f"; the next best, {self._when(best.period)}, would cost {self._money(best)}"
        cause = ", as one more would then fall due" if len(worst.starts) > len(self.planned.starts) else ""
        return f"{text}. The dearest, {self._when(worst.period)}, would cost {self._money(worst)}{cause}."

    def _free_runs(self) -> list[tuple[int, int]]:
        free = {self.start, *self.nearly_free}
        runs: list[tuple[int, int]] = []
        previous = None
        for period in (option.period for option in self.options):
            if period in free and previous in free and period - runs[-1][1] <= self.stride:
                runs[-1] = (runs[-1][0], period)
            elif period in free:
                runs.append((period, period))
            previous = period
        return runs

    def _freedom(self) -> str:
        if not any(option.cost for option in self.open):
            return ""
        limit = f"{money(self.threshold, self.currency)} or less"
        if not self.nearly_free:
            return f"No move is nearly free ({limit})."
        if len(self.nearly_free) == len(self.open):
            return f"Every open start is nearly free ({limit})."
        runs = [run for run in self._free_runs() if run != (self.start, self.start)]
        if self.horizon.settings.start_date is None:
            return f"Nearly free ({limit}): {listing([week_span(*run) for run in runs])}."
        spans = [" to ".join(map(self._when, dict.fromkeys(run))) for run in runs]
        return f"Nearly free ({limit}): {listing(spans, 3)}."

    def _forbidden(self) -> str:
        barred = [option for option in self.options if option.verdict in OBSTACLES]
        if not barred:
            return ""
        tally = {
            cause: sum(option.verdict == verdict for option in barred) for verdict, cause in OBSTACLES.items()
        }
        counts = [
            f"{periods_text(self.horizon, number)} by {cause}" for cause, number in tally.items() if number
        ]
        text = f"Ruled out: {listing(counts)}."
        best = min(barred, key=lambda option: option.cost or 0.0)
        if (best.cost or 0.0) < -self.threshold:
            text += f" The best of them, {self._when(best.period)}, would earn {self._money(best)} more."
        return text

    def _when(self, period: int) -> str:
        return start_text(self.horizon, period)

    def _money(self, option: StartOption) -> str:
        return money(abs(option.cost or 0.0), self.currency)


def why_this_week(
    result: Result,
    plant: str,
    start: Moment | None = None,
    *,
    on_progress: Callable[[WhyThisWeek], None] | None = None,
    should_stop: ShouldStop = None,
) -> WhyThisWeek:
    """Price every other start of one turnaround, nearest first, with all the other turnarounds held.

    Args:
        result: A result with a plan.
        plant: The turnaround's Name, or a plant that has no other.
        start: The date or week of the start to move. By default it is the first.
        on_progress: Called with the answer so far.
        should_stop: Ends the work when it returns True, and keeps the starts that are priced.

    Returns:
        What each start would cost, and what rules it out if anything does.

    Raises:
        PlannerError: The result has no plan, the plan has no such start, or that stop is already under way.
    """
    occurrence = find_occurrence(result, plant, start)
    name = occurrence.turnaround.name
    if occurrence.under_way:
        raise ScenarioError(f"{name} is already under way as the plan begins, so it has no other start.")
    case = result.case
    plan = plan_of(result)
    starts = plan.schedule[name]
    lend_to_studies(result)
    repricer = Repricer(case, plan.schedule)
    if repricer.gain({}) is None:
        raise PlannerError("This plan could not be priced again. Solve once more and retry.")
    stride = case.horizon.periods_per_week if has_operations(case) else 1
    moves = _moves(occurrence.turnaround.timing, starts, occurrence.start, stride)
    sampled = any(abs(period - occurrence.start) > DAYS_IN_FULL for period in moves)
    thawed = Timing.of(replace(occurrence.turnaround.terms, frozen_until=0, keep_approved=False))
    month = case.horizon.month_of
    options = [StartOption(occurrence.start, month(occurrence.start).label, starts, "Planned", 0.0)]

    def so_far() -> WhyThisWeek:
        dearest = max(abs(option.cost or 0.0) for option in options)
        return WhyThisWeek(
            name,
            occurrence.start,
            tuple(sorted(options, key=lambda option: option.period)),
            NEARLY_FREE * abs(result.turnaround_loss or dearest),
            case.currency,
            case.horizon,
            name_cells(case, name),
            len(moves) + 1,
            occurrence.turnaround.terms.due(starts, occurrence.number - 1),
            stride if sampled else 1,
        )

    reported = time.monotonic()
    for done, (period, moved) in enumerate(moves.items(), 1):
        if should_stop and should_stop():
            return replace(so_far(), interrupted=True)
        gain = repricer.gain({name: moved})
        cost = None if gain is None else -gain if abs(gain) > ROUNDING * abs(plan.profit) else 0.0
        verdict, reason = _verdict(repricer, thawed, name, moved, operable=gain is not None)
        options.append(StartOption(period, month(period).label, moved, verdict, cost, reason))
        if on_progress and (done == min(NEARBY, len(moves)) or time.monotonic() - reported > REPORT_SECONDS):
            on_progress(so_far())
            reported = time.monotonic()
    return so_far()


def _moves(timing: Timing, starts: Series, start: int, stride: int) -> dict[int, Series]:
    """For each other period, nearest first, the smallest change that the cycle and window allow.

    Starts that only a frozen or kept date, the Move limit or the buffer forbids are included, to show what
    that limit costs.
    """
    free = Timing.of(replace(timing.terms, frozen_until=0, keep_approved=False, move_limit=None, buffer=0))
    periods = [
        period
        for period in range(1, max(timing.last_start, free.last_start) + 1)
        if period not in starts and (abs(period - start) <= DAYS_IN_FULL or (period - start) % stride == 0)
    ]
    index = starts.index(start)
    return {
        period: moved
        for period in sorted(periods, key=lambda period: _turn(period - start))
        if (moved := timing.moved(starts, index, period) or free.moved(starts, index, period))
    }


def _turn(shift: int) -> tuple[int, bool, int]:
    """Orders shifts outward in runs that double in length, since the LP is quickest after a small step."""
    return ((abs(shift) - 1) // (NEARBY // 2)).bit_length(), shift > 0, abs(shift)


def _verdict(
    repricer: Repricer, thawed: Timing, name: str, moved: Series, operable: bool
) -> tuple[StartVerdict, str]:
    obstacle = repricer.obstacle({name: moved})
    if obstacle and obstacle.kind == "Frozen" and not thawed.allows(moved):
        return "Beyond a limit", obstacle.reason
    if obstacle:
        return obstacle
    most = repricer.case.most_moves
    if most is not None and repricer.moves({name: moved}) > most:
        return "Beyond a limit", f"It would make more moves than the {most} that Most moves allows."
    if not operable:
        return "Cannot be operated", "A minimum load, supply or stock could not be met."
    return "Open", ""
