"""What it would cost to start one turnaround in each other week, with every other plant held."""

from dataclasses import dataclass, replace
from itertools import groupby
from typing import Literal

import numpy as np
import pandas as pd

from ..audit import broken_rules
from ..domain.case import Case
from ..domain.names import matching_name, whole_week
from ..domain.plan import Result, plan_of
from ..domain.schedule import Starts
from ..domain.timing import Series, Timing
from ..errors import PlannerError, ScenarioError
from ..solve.lp.operations import Operations
from ..wording import count, listing, money, week_span
from .figures import ROUNDING
from .progress import OnProgress, ShouldStop, steps

StartVerdict = Literal["Planned", "Open", "Crew busy", "Against a rule", "Cannot be operated"]
NEARLY_FREE = 0.005  # Share of the turnaround loss.


@dataclass(frozen=True)
class StartOption:
    """One week in which the turnaround might start, and what that would cost."""

    week: int
    month: str
    starts: tuple[int, ...]  # All the plant's starts: its cycle may take the others along.
    verdict: StartVerdict
    cost: float | None  # Profit given up; negative is a gain. Priced even where it is forbidden.
    reason: str = ""


@dataclass(frozen=True)
class WhyThisWeek:
    """One turnaround's planned start against every other that it could have."""

    plant: str
    start: int
    options: tuple[StartOption, ...]  # Each week that the plant's own cycle and window allow, in order.
    threshold: float  # A move that costs no more than this is nearly free.
    currency: str
    interrupted: bool = False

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
        return " ".join(
            filter(None, ["Stopped early, so this covers only the weeks priced." * self.interrupted, *parts])
        )

    def table(self) -> pd.DataFrame:
        free = self.nearly_free
        return pd.DataFrame(
            {
                "Plant": self.plant,
                "Start week": option.week,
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
        if not self.open:
            return f"With the other plants held, week {self.start} is the only start open to {self.plant}."
        best, worst = (pick(self.open, key=lambda option: option.cost or 0.0) for pick in (min, max))
        among = f"{len(self.open) + 1} starts open to {self.plant}"
        if (best.cost or 0.0) < 0:
            return f"Of the {among}, week {best.week} would earn {self._money(best)} more than the plan."
        if not worst.cost:
            return f"All {among} earn the same, so week {self.start} is as good as any."
        text = f"Week {self.start} is {'the' if best.cost else 'joint'} best of the {among}"
        if best.cost and best is not worst:
            text += f"; the next best, week {best.week}, would cost {self._money(best)}"
        return f"{text}. The dearest, week {worst.week} ({worst.month}), would cost {self._money(worst)}."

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
        spans = [week_span(run[0], run[-1]) for run in runs if run != [self.start]]
        return f"Nearly free ({limit}): {listing(spans)}."

    def _forbidden(self) -> str:
        causes = {
            "Crew busy": "the crew limit",
            "Against a rule": "rules",
            "Cannot be operated": "operating minimums",
        }
        barred = [option for option in self.options if option.verdict in causes]
        if not barred:
            return ""
        tally = [
            f"{count(weeks, 'week')} by {cause}"
            for verdict, cause in causes.items()
            if (weeks := sum(option.verdict == verdict for option in barred))
        ]
        best = min(barred, key=lambda option: option.cost or 0.0)
        gain = f" The best of them, week {best.week}, would earn {self._money(best)} more."
        return f"Ruled out: {listing(tally)}.{gain * ((best.cost or 0.0) < -self.threshold)}"

    def _money(self, option: StartOption) -> str:
        return money(abs(option.cost or 0.0), self.currency)


def why_this_week(
    result: Result,
    plant: str,
    start: int | None = None,
    *,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> WhyThisWeek:
    """Prices every move of the plant's turnaround that starts in week `start` (None: its first)."""
    case = result.case
    schedule = plan_of(result).schedule
    plant = matching_name(plant, schedule) or plant
    starts = schedule.get(plant, ())
    if not starts:
        raise ScenarioError(f"This plan has no turnaround at “{plant}”.")
    start = starts[0] if start is None else whole_week(start)
    if start not in starts:
        raise ScenarioError(f"{plant} starts in week {listing([str(week) for week in starts])}, not {start}.")
    operations = Operations(case)
    planned = operations.profit(schedule)
    if planned is None:
        raise PlannerError("This plan could not be priced again. Solve once more and retry.")
    no_crew_limit = replace(
        case, pools=tuple(replace(pool, size=np.full(case.weeks, np.inf)) for pool in case.pools)
    )
    moves = _moves(case.turnarounds[plant].timing, starts, start)
    options = [StartOption(start, case.horizon.month_of_week(start).label, starts, "Planned", 0.0)]
    for week in steps(list(moves), "Pricing other weeks", on_progress, should_stop):
        moved = {**schedule, plant: moves[week]}
        profit = operations.profit(moved)
        cost = (
            None if profit is None else (planned - profit) * (abs(planned - profit) > ROUNDING * abs(planned))
        )
        verdict, reason = _verdict(case, no_crew_limit, moved, operable=profit is not None)
        options.append(
            StartOption(week, case.horizon.month_of_week(week).label, moves[week], verdict, cost, reason)
        )
    options.sort(key=lambda option: option.week)
    dearest = max(abs(option.cost or 0.0) for option in options)
    threshold = NEARLY_FREE * abs(result.turnaround_loss or dearest)
    return WhyThisWeek(plant, start, tuple(options), threshold, case.currency, len(options) <= len(moves))


def _moves(timing: Timing, starts: Series, start: int) -> dict[int, Series]:
    """For each other week, the smallest change to the starts that their cycle and window allow."""
    weeks = (week for week in range(1, timing.last_start + 1) if week not in starts)
    return {week: moved for week in weeks if (moved := timing.moved(starts, starts.index(start), week))}


def _verdict(case: Case, no_crew_limit: Case, schedule: Starts, operable: bool) -> tuple[StartVerdict, str]:
    if broken := broken_rules(case, schedule):
        rules = broken_rules(no_crew_limit, schedule)
        return ("Against a rule", rules[0]) if rules else ("Crew busy", broken[0])
    if not operable:
        return "Cannot be operated", "A minimum load, supply or stock could not be met."
    return "Open", ""
