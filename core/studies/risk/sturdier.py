"""A schedule chosen on one set of futures, and judged against the plain optimum on fresh ones."""

from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from ...domain.plan import Result, plan_of
from ...domain.time_wording import start_text
from ...errors import ScenarioError
from ...wording import count, listing, money
from ..naming import name_cells, name_heading, time_cells
from ..progress import OnProgress, ShouldStop
from .assumptions import Assumptions
from .replanning import FutureOutcome
from .search import SturdySearch
from .statistics import LABELS, MEASURES, Estimate, estimate
from .study import breaches, gain, model_notes, open_study, profits, stop_note

Goal = Literal["mean", "worst tenth"]
GOALS = {"mean": "expected profit", "worst tenth": "profit in the worst tenth of futures"}


@dataclass(frozen=True, eq=False, kw_only=True)
class SturdierPlan:
    """The schedule that did best under risk, beside the plain optimum."""

    goal: Goal
    assumptions: Assumptions
    plain: Result
    result: Result  # Audited. It is `plain` itself when nothing did better on the futures used for choosing.
    tried: int
    choosing_runs: int
    runs: int  # Fresh futures; 0 when there was nothing to compare.
    asked: int
    figures: dict[str, tuple[Estimate, Estimate, Estimate]]  # By measure: plain, sturdier, and the gain.
    breached: tuple[int, int]  # Fresh futures in which a hard minimum broke: plain, sturdier.

    @property
    def moved(self) -> list[str]:
        """The turnarounds whose starts differ from the present plan's, those left out or added included."""
        before = self.plain.start_periods
        return [name for name, starts in self.result.start_periods.items() if starts != before[name]]

    @property
    def gain(self) -> Estimate | None:
        """The gain in the goal on fresh futures. None if no other schedule was chosen."""
        return self.figures[self.goal][2] if self.figures else None

    @property
    def better(self) -> bool:
        """Whether the gain exceeds sampling error and search noise, and no more minimums break."""
        gain = self.gain
        clear = gain is not None and gain.clearly_positive and gain.value > self.plain.noise
        return clear and self.breached[1] <= self.breached[0]

    @property
    def sentence(self) -> str:
        """The advice, with its evidence."""
        goal = GOALS[self.goal]
        currency = self.plain.case.currency
        gain = self.gain
        if gain is None:
            if not self.tried:
                return "No other schedule was found that obeys the rules, so keep the present plan."
            return (
                f"No sturdier plan was found. Of {count(self.tried, 'other schedule')} tried on "
                f"{count(self.choosing_runs, 'future')}, none clearly raised {goal}. Keep the present plan."
            )
        moved = count(len(self.moved), name_heading(self.plain.case).lower())
        plans = (self.plain.start_periods, self.result.start_periods)
        verb = "Moving" if all(plan[name] for plan in plans for name in self.moved) else "Replanning"
        facts = (
            f"{verb} {moved} changes {goal} by {gain.text(currency, signed=True)} "
            f"on {count(self.runs, 'fresh future')} that the choice did not see"
        )
        if self.better:
            calm = money(plan_of(self.result).profit - plan_of(self.plain).profit, currency, signed=True)
            return f"The sturdier plan is better. {facts}, and by {calm} if nothing goes wrong."
        return f"The other schedule is no better. {facts}: {self._objection(gain)}. Keep the present plan."

    def _objection(self, gain: Estimate) -> str:
        if gain.clearly_negative:
            return "a loss"
        if not gain.clearly_positive:
            return "within the sampling error"
        if self.breached[1] > self.breached[0]:
            return "a gain, but a hard minimum breaks more often"
        return f"within the search's own noise of {money(self.plain.noise, self.plain.case.currency)}"

    @property
    def notes(self) -> list[str]:
        """What a reader must know before trusting the figures."""
        notes = [stop_note(self.runs, self.asked) if self.runs else "", self.assumptions.caveat]
        notes += model_notes(self.plain, self.assumptions)
        if any(self.breached):
            plain, sturdier = self.breached
            notes.insert(
                0, f"A hard minimum breaks in {plain:,} futures now, and in {sturdier:,} after the move."
            )
        return list(filter(None, notes))

    def table(self) -> pd.DataFrame:
        """Each measure of profit for both schedules, with the difference."""
        plain = plan_of(self.plain).profit
        sturdier = plan_of(self.result).profit
        table = [
            ("Profit if nothing goes wrong", plain, sturdier, sturdier - plain, None),
            *(
                (LABELS[name], before.value, after.value, gain.value, gain.margin)
                for name, (before, after, gain) in self.figures.items()
            ),
        ]
        columns = ["Figure", "Present plan", "Other schedule", "Difference", "Sampling error (95%)"]
        return pd.DataFrame(table, columns=columns)

    def tables(self) -> dict[str, pd.DataFrame]:
        """The findings as sheets for the result workbook, by title."""
        tables = {"Sturdier plan notes": pd.DataFrame({"Note": [self.sentence, *self.notes]})}
        if not self.moved:
            return tables
        case = self.plain.case
        schedule = pd.DataFrame(
            {
                **name_cells(case, name),
                **time_cells(case.horizon, "Start week", start),
                "Moved": start not in self.plain.start_periods[name],
            }
            for name, starts in self.result.start_periods.items()
            for start in starts
        )
        return {"Sturdier plan": self.table(), "Sturdier schedule": schedule, **tables}

    def moves(self) -> list[str]:
        """A line for each turnaround that changes: "Major: from 1 Mar 2027 to 8 Mar 2027"."""
        horizon = self.plain.case.horizon
        lines = []
        for name in self.moved:
            before, after = (set(each.start_periods[name]) for each in (self.plain, self.result))
            old, new = (
                listing([start_text(horizon, start) for start in sorted(starts)])
                for starts in (before - after, after - before)
            )
            change = f"from {old} to {new}" if old and new else f"added, {new}" if new else f"left out, {old}"
            lines.append(f"{name}: {change}")
        return lines

    def summary(self) -> list[str]:
        """The lines that `turnaround risk --sturdier` prints."""
        return [self.sentence, *(f"  {move}" for move in self.moves()), *self.notes]

    def to_dict(self) -> dict[str, Any]:
        """The object that `turnaround risk --json` prints under `sturdier`."""
        plan = self.result.to_dict()
        return {
            "goal": self.goal,
            "better": self.better,
            "runs": self.runs,
            "gain": self.gain.value if self.gain else None,
            "sampling_error": self.gain.margin if self.gain else None,
            "planned_profit": self.result.profit,
            "schedule": plan["schedule"],
            "starts": plan["starts"],
            "message": " ".join([self.sentence, *self.notes]),
        }


def sturdier_plan(
    result: Result,
    goal: Goal = "mean",
    *,
    runs: int = 200,
    seed: int = 1,
    assumptions: Assumptions | None = None,
    scheduler: str | None = None,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> SturdierPlan:
    """Look for a schedule that does better under risk, then compare it with the plan on fresh futures.

    Args:
        result: The present plan. The other schedule obeys all its settings, Most moves included.
        goal: What to raise: "mean" profit, or profit in the "worst tenth" of futures.
        runs: The number of fresh futures for the comparison.
        seed, assumptions, scheduler, on_progress, should_stop: As for `stress_test`.

    Returns:
        The audited schedule that did best, and whether it is really `better`.

    Raises:
        ScenarioError: An argument is out of range, or belongs to another network.
        PlannerError: The result has no plan, or the search was stopped before it had chosen.
    """
    if goal not in GOALS:
        raise ScenarioError(f"The goal must be “mean” or “worst tenth”, not “{goal}”.")
    with open_study(result, runs, seed, assumptions, scheduler, on_progress, should_stop) as study:
        search = SturdySearch(study, MEASURES[goal], runs)
        chosen = search.run()
        plain: list[FutureOutcome] = []
        sturdier: list[FutureOutcome] = []
        if chosen is not result:
            plans = [study.base, study.with_schedule(chosen.start_periods)]
            plain, sturdier = study.futures(plans, runs, "Comparing on fresh futures", (0.55, 1))
    return SturdierPlan(
        goal=goal,
        assumptions=study.assumptions,
        plain=result,
        result=chosen,
        tried=len(search.seen) - 1,
        choosing_runs=search.runs,
        runs=len(plain),
        asked=runs,
        figures=_compare(plain, sturdier) if plain else {},
        breached=(breaches(plain), breaches(sturdier)),
    )


def _compare(
    plain: list[FutureOutcome], other: list[FutureOutcome]
) -> dict[str, tuple[Estimate, Estimate, Estimate]]:
    return {
        name: (
            estimate(measure, profits(plain, measure)),
            estimate(measure, profits(other, measure)),
            gain(measure, other, plain),
        )
        for name, measure in MEASURES.items()
    }
