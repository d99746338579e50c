"""Profit against one control."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import pandas as pd

from ..domain.horizon import Horizon
from ..domain.network import Network, ShownUnit
from ..domain.plan import Result
from ..domain.resolve import resolve
from ..domain.scenario import Scenario
from ..errors import ScenarioError
from ..jobs.executor import open_executor
from ..solve.effort import Effort
from ..wording import listing, money
from . import controls
from .changes.approved import at_approved_starts
from .changes.curve import CurvePoint, MovesCurve
from .controls import Control, checked_control, current_value, heading, shown_value, with_value
from .figures import ROUNDING, Change, Figures, change_row, choices_sentence, noise_warning
from .naming import public_schedule
from .points import Runner
from .progress import ShouldStop

MOST_POINTS = 200
HORIZON_NOTE = (
    "These figures lean on the horizon's end: a longer cycle puts stops off beyond it, and the workbook does "
    "not say whether the business goes on."
)
# Controls that only loosen a limit as they rise (1) or fall (-1), as the size of any pool does. A plan that
# was made under the tighter limit is then a candidate under the looser one.
LOOSENING = {"crew": 1, "storage": 1, "budget": 1, "moves": 1, "move-limit": 1, "due-buffer": -1}


@dataclass(frozen=True)
class Point:
    """The plan at one value of the control."""

    value: float
    scenario: Scenario
    figures: Figures


@dataclass(frozen=True)
class BreakEven:
    """Profit is zero between two points; `value` reads it off the straight line that joins them."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Sweep:
    """The plans at several values of one control."""

    vary: Control
    values: tuple[float, ...]  # As asked for.
    current: float | None  # Where the control stands outside the sweep.
    horizon: Horizon = field(repr=False)
    points: tuple[Point, ...] = ()  # Those finished, by rising value.
    interrupted: bool = False
    unit: ShownUnit | None = None  # The user's unit for the values, where it is not the control's own.
    wears: bool = False  # Whether any turnaround has a Wear cost.

    def setting(self, value: float) -> str:
        """A value of the control, with its unit."""
        return controls.setting(self.vary, value, self.unit)

    @property
    def total(self) -> int:
        """The number of points asked for."""
        return len(set(self.values))

    @property
    def fraction(self) -> float:
        """The share of the points that is solved."""
        return len(self.points) / self.total

    @property
    def message(self) -> str:
        """The progress in words."""
        return f"{len(self.points)} of {self.total} points solved"

    @property
    def profits(self) -> dict[float, float]:
        """By value, the profit of each point that has a plan."""
        return {
            point.value: point.figures.profit for point in self.points if point.figures.profit is not None
        }

    @property
    def reference(self) -> Point | None:
        """What changes are measured from: the present setting, or else the lowest that has a plan."""
        planned = [point for point in self.points if point.figures.profit is not None]
        return min(planned, key=lambda point: point.value != self.current, default=None)

    @property
    def break_evens(self) -> tuple[BreakEven, ...]:
        """The places where profit changes sign."""
        profits = self.profits
        return tuple(
            BreakEven(low + (high - low) * profits[low] / (profits[low] - profits[high]), low, high)
            for low, high in pairwise(point.value for point in self.points)
            if low in profits and high in profits and (profits[low] < 0) != (profits[high] < 0)
        )

    @property
    def sentence(self) -> str:
        """How profit changes from the first point to the last."""
        planned = [point for point in self.points if point.figures.profit is not None]
        if not planned:
            return "None of these settings gave a plan." if self.points else "No point has been solved."
        first = planned[0]
        last = planned[-1]
        change = Change.between(first.figures, last.figures)
        if change is None or first is last:
            return f"Profit is {self._profit_at(first)}."
        best = max(planned, key=lambda point: point.figures.profit or 0.0)
        if not any(change_row(first.figures, point.figures)["Change in profit"] for point in planned):
            return f"Profit is {self._profit_at(first)}, and the same up to {self.setting(last.value)}."
        text = f"Profit goes from {self._profit_at(first)} to {self._profit_at(last)}"
        text += f", a change of {money(change.amount, first.figures.currency, signed=True)}."
        text += noise_warning(change)
        rises = [Change.between(end.figures, best.figures) for end in (first, last)]
        if all(rise and rise.amount > rise.noise for rise in rises):
            text += f" It is highest in between: {self._profit_at(best)}."
        return text

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader must know beside the curve."""
        notes = [
            f"Break-even is at about {self.setting(round(even.value, 1))}, read off the line between "
            f"{self.setting(even.low)} and {self.setting(even.high)}."
            for even in self.break_evens
        ]
        for status, lead in (("infeasible", "No plan exists at"), ("unknown", "No plan was found at")):
            values = [self.setting(point.value) for point in self.points if point.figures.status == status]
            if values:
                notes.append(f"{lead} {listing(values)}.")
        dips = _dips(self.points)
        if self.vary == "storage" and dips:
            notes.append(
                f"Less storage does better than {listing([self.setting(value) for value in dips])}. "
                "Smaller tanks also cut down the minimum and closing stocks that must be held, "
                "so the plans made for them earn less, or break those limits, with the larger tanks."
            )
        notes += self._cycle_notes() + self._choice_notes()
        if self.vary == "moves" and 0 in self.profits:
            curve = MovesCurve((), self.points[0].figures.currency).with_points(
                self.gains_by_moves(self.profits[0])
            )
            notes += filter(None, [curve.sentence])
        if self.interrupted:
            notes.append(f"Stopped with {self.message}.")
        return tuple(notes)

    @property
    def leans_on_horizon(self) -> bool:
        """Whether cycles are compared in a workbook that does not say what follows the horizon."""
        return self.vary == "cycle" and self.horizon.settings.after_horizon is None and len(self.profits) > 1

    def gains_by_moves(self, approved_profit: float) -> list[CurvePoint]:
        """Each plan's number of moves, and its gain over the approved plan."""
        plans = (point.figures for point in self.points)
        return [
            CurvePoint(plan.moves or 0, plan.profit - approved_profit, plan.schedule)
            for plan in plans
            if plan.profit is not None
        ]

    def table(self) -> pd.DataFrame:
        """A row for each point."""
        reference = self.reference
        unit = self.unit
        return pd.DataFrame(
            {
                heading(self.vary): point.value,
                **({heading(self.vary, unit): shown_value(point.value, unit)} if unit else {}),
                "Outcome": point.figures.outcome,
                **point.figures.row(),
                **change_row((reference or point).figures, point.figures),
                "Note": point.figures.obstacle(self.setting(point.value)),
            }
            for point in self.points
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        """The table, by the title of its sheet."""
        subject = (
            self.vary.replace("-", " ")
            if self.vary in controls.CONTROLS
            else controls.control_name(self.vary)
        )
        return {f"Sweep of {subject}": self.table()}

    def to_list(self) -> list[dict[str, Any]]:
        """What `turnaround sweep --json` prints, in the order that the values were given."""
        figures = {point.value: point.figures for point in self.points}
        return [
            {
                "value": int(value) if value.is_integer() else value,
                **figures[value].to_dict(),
                **public_schedule(self.horizon, figures[value].schedule),
                "turnarounds": figures[value].turnarounds,
            }
            for value in self.values
            if value in figures
        ]

    def _cycle_notes(self) -> list[str]:
        notes = []
        if self.leans_on_horizon:
            notes.append(HORIZON_NOTE)
        if self.vary == "cycle" and len(self.profits) > 1 and not self.wears:
            notes.append("No turnaround has a Wear cost, so nothing here counts against a longer cycle.")
        return notes

    def _choice_notes(self) -> list[str]:
        """Which optional jobs drop out or come in at each point, and what the point costs."""
        reference = self.reference
        notes = []
        for point in self.points:
            change = reference and Change.between(reference.figures, point.figures)
            choices = choices_sentence(reference.figures, point.figures) if reference and change else ""
            if change and choices:
                amount = money(change.amount, point.figures.currency, signed=True)
                notes.append(f"At {self.setting(point.value)}, profit changes by {amount}. {choices}")
        return notes

    def _profit_at(self, point: Point) -> str:
        figures = point.figures
        text = f"{money(figures.profit or 0.0, figures.currency)} at {self.setting(point.value)}"
        return f"{text} ({figures.turnarounds} turnarounds)" if self.vary == "cycle" else text


def sweep(
    network: Network,
    vary: Control,
    values: Iterable[float],
    scenario: Scenario | None = None,
    *,
    start: Result | None = None,
    effort: Effort = "standard",
    seed: int = 1,
    scheduler: str | None = None,
    on_progress: Callable[[Sweep], None] | None = None,
    should_stop: ShouldStop = None,
) -> Sweep:
    """Solve at each of several values of one control.

    Args:
        network: The inputs.
        vary: "price", "feed-price", "demand", "storage", "crew", "pool:NAME", "cycle", "budget", "moves",
            "move-limit" or "due-buffer".
        values: In per cent, workers, moves or weeks, as the control has them.
        scenario: The other settings. By default they are those of `start`.
        start: A result in hand, which seeds the search. If it is proven best, it serves as its own point.
        effort: As for `solve`.
        seed: As for `solve`.
        scheduler: The address of a Dask cluster. By default the points are solved in worker processes.
        on_progress: Called with the sweep so far.
        should_stop: Ends the work when it returns True, and keeps the points that are solved.

    Returns:
        The figures at each value. A value at which no plan exists is a point too.

    Raises:
        ScenarioError: The control is unknown, or a value is out of range.
    """
    scenario = scenario or (start.scenario if start else Scenario())
    vary = checked_control(network, vary)
    loosening = 1 if controls.sizes_a_pool(vary) else LOOSENING.get(vary, 0)
    asked = tuple(map(float, values))
    if not 1 <= len(set(asked)) <= MOST_POINTS:
        raise ScenarioError(f"A sweep needs from 1 to {MOST_POINTS} values.")
    scenarios = {value: with_value(network, scenario, vary, value) for value in sorted(set(asked))}
    case = resolve(network, scenario)  # An unknown name is refused here rather than in every worker.
    empty = Sweep(
        vary,
        asked,
        current_value(network, scenario, vary),
        case.horizon,
        unit=controls.shown_unit(case, vary),
        wears=any(each.wear_cost for each in case.turnarounds.values()),
    )
    figures = _in_hand(network, vary, scenarios, start)

    def so_far(settled: bool) -> Sweep:
        points = [Point(value, scenarios[value], figures[value]) for value in sorted(figures)]
        # A point below one with tighter limits is not shown until it has tried that one's plan.
        waiting = {} if settled or not loosening else _dips(points[::loosening])
        return replace(empty, points=tuple(point for point in points if point.value not in waiting))

    with open_executor(scheduler) as executor:
        runner = Runner(executor, network, effort, seed, should_stop)
        wanted = {value: scenarios[value] for value in scenarios if value not in figures}
        parents = _parents(list(scenarios), empty.current if start and empty.current in scenarios else None)
        first = start.start_periods if start and start.plan else None
        if vary == "moves":
            # The fewest moves matter most, and each plan is a valid start for those with more.
            parents = {higher: lower for lower, higher in pairwise(scenarios)}
            first = at_approved_starts(start) if start and start.plan else None
        for value, found in runner.solve(wanted, parents, first):
            figures[value] = found
            if on_progress:
                on_progress(so_far(settled=False))
        if loosening:
            figures.update(_shared(runner, so_far(settled=True).points[::loosening]))
        return replace(so_far(settled=not runner.stopped), interrupted=runner.stopped)


def _in_hand(
    network: Network, vary: Control, scenarios: dict[float, Scenario], start: Result | None
) -> dict[float, Figures]:
    if start is None or start.status != "optimal" or start.network != network:
        return {}
    now = current_value(network, start.scenario, vary)
    # Setting a cycle also makes it recurring, which the workbook's own cycle need not be.
    if now is None or (vary == "cycle" and start.scenario.cycle is None):
        return {}
    return (
        {now: Figures.of(start)}
        if scenarios.get(now) == with_value(network, start.scenario, vary, now)
        else {}
    )


def _parents(values: Sequence[float], root: float | None = None) -> dict[float, float]:
    """For each value, the solved neighbour that it starts from: the middle first, then each half's middle."""
    if not values:
        return {}
    index = len(values) // 2 if root is None else values.index(root)
    parents: dict[float, float] = {}
    for half in (values[:index], values[index + 1 :]):
        if half:
            parents |= {half[len(half) // 2]: values[index], **_parents(half)}
    return parents


def _dips(points: Sequence[Point]) -> dict[float, Point]:
    """The values at which an earlier point does better, each with the best such point."""
    dips: dict[float, Point] = {}
    best = None
    most = -float("inf")
    for point in points:
        profit = point.figures.profit
        if profit is not None and profit > most:
            best = point
            most = profit
        elif best and (profit is None or profit < most - ROUNDING * abs(most)):
            dips[point.value] = best
    return dips


def _shared(runner: Runner, solved: Sequence[Point]) -> Iterator[tuple[float, Figures]]:
    """Offers each dip the schedule that beats it, until no dip has one left to try."""
    points = {point.value: point for point in solved}
    tried = {
        (point.value, repr(point.figures.schedule)) for point in solved if point.figures.profit is not None
    }
    while not runner.stopped:
        offers = {
            value: (points[value].scenario, points[value].figures, best.figures.schedule)
            for value, best in _dips(list(points.values())).items()
            if (value, repr(best.figures.schedule)) not in tried
        }
        if not offers:
            return
        tried |= {(value, repr(schedule)) for value, (*_, schedule) in offers.items()}
        for value, figures in runner.borrow(offers):
            points[value] = replace(points[value], figures=figures)
            yield value, figures
