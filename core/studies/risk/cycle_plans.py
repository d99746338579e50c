"""The cycles to compare, and a plan for each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median_high
from typing import Any

from ...domain.measures import turnaround_count
from ...domain.plan import Result
from ...domain.scenario import Scenario
from ...domain.schedule import Starts
from ...errors import ScenarioError
from ...planner import solve
from ..controls import INTERVAL_MULTIPLES, cycle_kinds, cycled, in_whole_weeks, shown_unit
from .replanning import StudiedPlan
from .statistics import Estimate

MULTIPLES = (1 / 3, 1 / 2, 3 / 4, 1, 5 / 4, 3 / 2, 2)
MOST_CYCLES = 25


@dataclass(frozen=True, kw_only=True)
class CyclePoint:
    """One cycle on the curve. The figures are None where it has no plan, and `message` says why."""

    cycle: int  # In weeks, whatever the step.
    message: str
    schedule: Starts | None = None  # In week numbers, as `Result.schedule`.
    planned_profit: float | None = None
    noise: float = 0.0
    deferred: float = 0.0  # Carried forward, as a cost, where the workbook's own profit leaves it out.
    expected: Estimate | None = None  # With overruns and shutdowns, less `deferred`.
    against_best: Estimate | None = None
    shutdowns: float | None = None
    breached: int = 0
    in_best_range: bool = False

    def row(self) -> dict[str, Any]:
        """Its row of the curve's table."""
        planned = self.planned_profit
        expected = self.expected
        against = self.against_best
        return {
            "Cycle (weeks)": self.cycle,
            "Turnarounds": None if self.schedule is None else turnaround_count(self.schedule),
            "Sudden shutdowns": self.shutdowns,
            "Planned profit": planned,
            "Deferred turnaround cost": None if planned is None else self.deferred,
            "Expected profit": expected and expected.value,
            "Sampling error (95%)": expected and expected.margin,
            "Against the best": against and against.value,
            "Its sampling error (95%)": against and against.margin,
            "In the best range": self.in_best_range,
            "Futures that break a minimum": None if planned is None else self.breached,
            "Note": self.message if planned is None else "",
        }


def cycle_scenario(result: Result, kind: str | None) -> Scenario:
    """The plan's scenario, confined to one Kind so that majors and pit stops do not get the same cycle."""
    scenario = result.scenario
    if scenario.only and kind in (None, *scenario.only):
        return scenario
    if kind is None:
        kinds = cycle_kinds(result.network)
        return replace(scenario, only=(kinds[0],)) if len(kinds) > 1 and not scenario.cycle else scenario
    if scenario.cycle or (scenario.only and scenario.storage != 100):
        raise ScenarioError(
            f"The settings already set a cycle, or storage for some plants. Reset that to compare “{kind}”."
        )
    return replace(scenario, only=(kind,))


def suggested_cycles(result: Result, kind: str | None = None) -> list[int]:
    """Cycles in weeks around the present one, up to the horizon's length."""
    case = result.case
    per_week = case.horizon.periods_per_week
    listed = bool(result.network.turnarounds)
    jobs = cycled(result.network, cycle_scenario(result, kind)) if listed else list(case.turnarounds.values())
    if not jobs:
        return []
    present = min(max(median_high(job.terms.usual_interval for job in jobs) // per_week, 1), case.weeks)
    # Without a job list the range is wide, so its cycles are rounded to whole months.
    month = 1 if listed or present < 24 else max(round(case.horizon.periods_per_year / per_week / 12), 1)
    cycles = {
        present if multiple == 1 else round(present * multiple / month) * month
        for multiple in (INTERVAL_MULTIPLES if listed else MULTIPLES)
    }
    unit = shown_unit(case, "cycle")
    if unit and present >= 12 * unit.size:  # Whole months read better than 55.2, and are still fine enough.
        whole = {in_whole_weeks(round(cycle / unit.size), unit) for cycle in cycles - {present}}
        cycles = {present, *whole}
    longest = max(job.duration for job in jobs) / per_week
    return sorted(cycle for cycle in cycles if longest < cycle <= case.weeks or cycle == present)


def checked_cycles(result: Result, scenario: Scenario, cycles: Sequence[int]) -> list[int]:
    """The cycles in order and without repeats. Raises ScenarioError if they cannot be compared."""
    weeks = result.case.weeks
    if not result.case.turnarounds:
        raise ScenarioError("This network has no turnarounds, so there is no cycle to choose.")
    if not cycled(result.network, scenario):
        raise ScenarioError("None of these turnarounds recurs, so there is no cycle to choose.")
    if not 1 <= len(set(cycles)) <= MOST_CYCLES:
        raise ScenarioError(f"Give from 1 to {MOST_CYCLES} cycle lengths.")
    if any(not (1 <= cycle <= weeks and float(cycle).is_integer()) for cycle in cycles):
        raise ScenarioError(
            f"A cycle must be a whole number of weeks from 1 to {weeks:,}: "
            "one longer than the plan cannot be judged from it."
        )
    return sorted(set(map(int, cycles)))


def plan_cycles(
    cycles: Sequence[int], base: StudiedPlan, confined: Scenario, seed: int
) -> list[tuple[CyclePoint, StudiedPlan | None]]:
    """A quick plan for each cycle.

    A cycle is a choice for the long run, so each is planned as if the business goes on. Otherwise the best
    would be whichever pushed a turnaround past the horizon's end.
    """
    settings = base.network.settings
    network = replace(base.network, settings=replace(settings, after_horizon="goes on"))
    found: list[tuple[CyclePoint, StudiedPlan | None]] = []
    for cycle in cycles:
        scenario = replace(confined, cycle=cycle)
        result = solve(
            network, scenario, effort="quick", seed=seed, start=base.schedule, threads=1, prove=False
        )
        if result.plan is None:
            found.append((CyclePoint(cycle=cycle, message=result.message), None))
            continue
        carried = float(result.plan.money["Carried forward"].sum())
        deferred = 0.0 if settings.after_horizon == "goes on" else 0.0 - carried
        point = CyclePoint(
            cycle=cycle,
            message=result.message,
            schedule=result.schedule,
            planned_profit=result.plan.profit + deferred,
            noise=result.noise,
            deferred=deferred,
        )
        found.append((point, StudiedPlan.of(result)))
    return found
