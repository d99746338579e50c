"""Profit against one control."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import pandas as pd

from ..domain.network import Network, ShownUnit
from ..domain.plan import Result
from ..domain.resolve import resolve
from ..domain.scenario import Scenario
from ..errors import ScenarioError
from ..jobs.executor import open_executor
from ..solve.effort import Effort
from ..wording import listing, money
from . import controls
from .controls import Control, checked_control, current_value, heading, shown_value, with_value
from .figures import ROUNDING, Change, Figures, change_row, noise_warning
from .points import Runner
from .progress import ShouldStop

MOST_POINTS = 200
# More of these only loosens limits, as of any pool, so a plan made with less is a candidate with more.
LOOSENING = ("crew", "storage", "budget")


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
    points: tuple[Point, ...] = ()  # Those finished, by rising value.
    interrupted: bool = False
    unit: ShownUnit | None = None  # The user's unit for the values, where it is not the control's own.

    def setting(self, value: float) -> str:
        return controls.setting(self.vary, value, self.unit)

    @property
    def total(self) -> int:
        return len(set(self.values))

    @property
    def fraction(self) -> float:
        return len(self.points) / self.total

    @property
    def message(self) -> str:
        return f"{len(self.points)} of {self.total} points solved"

    @property
    def profits(self) -> dict[float, float]:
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
        profits = self.profits
        return tuple(
            BreakEven(low + (high - low) * profits[low] / (profits[low] - profits[high]), low, high)
            for low, high in pairwise(point.value for point in self.points)
            if low in profits and high in profits and (profits[low] < 0) != (profits[high] < 0)
        )

    @property
    def sentence(self) -> str:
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
            if values := [self.setting(p.value) for p in self.points if p.figures.status == status]:
                notes.append(f"{lead} {listing(values)}.")
        if self.vary == "storage" and (dips := _dips(self.points)):
            notes.append(
                f"Less storage does better than {listing([self.setting(value) for value in dips])}. "
                "Smaller tanks also cut down the minimum and closing stocks that must be held, "
                "so the plans made for them earn less, or break those limits, with the larger tanks."
            )
        if self.vary == "cycle" and len({point.figures.turnarounds for point in self.points} - {None}) > 1:
            notes.append(
                "The number of turnarounds differs between points. Fewer of them earn more here because "
                "wear between turnarounds is not priced."
            )
        if self.interrupted:
            notes.append(f"Stopped with {self.message}.")
        return tuple(notes)

    def table(self) -> pd.DataFrame:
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
                "schedule": {plant: list(starts) for plant, starts in figures[value].schedule.items()},
                "turnarounds": figures[value].turnarounds,
            }
            for value in self.values
            if value in figures
        ]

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
    """Solves at each value of one control, the others as in `scenario`.

    `start`, a result already in hand, seeds the search. If proven best, it stands for its own point.
    """
    scenario = scenario or (start.scenario if start else Scenario())
    vary = checked_control(network, vary)
    loosening = vary in LOOSENING or controls.sizes_a_pool(vary)
    asked = tuple(map(float, values))
    if not 1 <= len(set(asked)) <= MOST_POINTS:
        raise ScenarioError(f"A sweep needs from 1 to {MOST_POINTS} values.")
    scenarios = {value: with_value(network, scenario, vary, value) for value in sorted(set(asked))}
    case = resolve(network, scenario)  # An unknown name is refused here rather than in every worker.
    empty = Sweep(vary, asked, current_value(network, scenario, vary), unit=controls.shown_unit(case, vary))
    figures = _in_hand(network, vary, scenarios, start)

    def so_far(settled: bool) -> Sweep:
        points = [Point(value, scenarios[value], figures[value]) for value in sorted(figures)]
        # A point below one with tighter limits is not shown until it has tried that one's plan.
        waiting = {} if settled or not loosening else _dips(points)
        return replace(empty, points=tuple(point for point in points if point.value not in waiting))

    with open_executor(scheduler) as executor:
        runner = Runner(executor, network, effort, seed, should_stop)
        wanted = {value: scenarios[value] for value in scenarios if value not in figures}
        parents = _parents(list(scenarios), empty.current if start and empty.current in scenarios else None)
        for value, found in runner.solve(
            wanted, parents, start.start_periods if start and start.plan else None
        ):
            figures[value] = found
            if on_progress:
                on_progress(so_far(settled=False))
        if loosening:
            figures.update(_shared(runner, so_far(settled=True).points))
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
    """The values at which a lower point does better, each with the best such point."""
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
