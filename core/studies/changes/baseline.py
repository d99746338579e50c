"""A plan against a baseline: what the change is worth, why, and which turnarounds moved."""

from dataclasses import dataclass, field, replace

import pandas as pd

from ...domain.descriptions import describe_scenario
from ...domain.horizon import Horizon
from ...domain.plan import Result
from ...domain.timing import Series
from ...wording import listing
from ..figures import ROUNDING, Change, Figures, choices_sentence, gain_phrase
from ..progress import OnProgress, ShouldStop
from .curve import MovesCurve
from .headline import HeadlineFigure, comparable, headline_figures
from .horizon_end import horizon_notice
from .moves import MovedTurnaround, moved_turnarounds, moves_sentence, on_calendar
from .steps import MoveStep, steps_between, steps_table


@dataclass(frozen=True, kw_only=True)
class PlanChange:
    """How a plan differs from another: a baseline, or the approved plan."""

    name: str  # Of the other plan, to stand in a sentence: "the approved plan".
    sentence: str
    change: Change | None  # In profit. None where the two cannot be compared.
    figures: tuple[HeadlineFigure, ...]
    moves: tuple[MovedTurnaround, ...]  # Every start that differs, the repeats that only follow included.
    move_count: int  # The Approved starts that are not kept or, from a baseline, the jobs that differ.
    steps: tuple[MoveStep, ...] = ()
    curve: MovesCurve | None = None
    better: Result | None = field(default=None, repr=False)  # The plan without last steps that gain nothing.
    proof: str = ""  # How much more could be gained.
    horizon_notice: str = ""  # A warning that the gain leans on the horizon's end.
    schedule_before: dict[str, Series]  # In this plan's periods.
    horizon: Horizon = field(repr=False)
    broken: tuple[str, ...] = ()  # The rules that the other plan breaks.
    before: Result | None = field(default=None, repr=False)  # The other plan, if it obeys every rule.

    @property
    def settings_gain(self) -> float:
        """What other settings or inputs add with the dates unchanged. With the steps it makes the change."""
        if self.change is None or not self.steps:
            return 0.0
        rest = self.change.amount - sum(step.gain for step in self.steps)
        profit = self.before.profit if self.before else None
        return rest if abs(rest) > 10 * ROUNDING * abs(profit or self.change.amount) else 0.0

    @property
    def notes(self) -> tuple[str, ...]:
        """The sentences that belong beside the gain."""
        return tuple(
            filter(None, [self.horizon_notice, self.curve.sentence if self.curve else "", self.proof])
        )

    def moves_table(self) -> pd.DataFrame:
        """A row for each start that differs."""
        rows = (move.cells(self.horizon) for move in self.moves)
        return pd.DataFrame(rows, columns=["Turnaround", "Was", "Now", "Move"])

    def steps_table(self) -> pd.DataFrame:
        """A row for each job, with each step's number, gain and reason in its first row."""
        return steps_table(self.steps, self.horizon)

    def figures_table(self) -> pd.DataFrame:
        """The headline figures, with their differences."""
        rows = [
            (each.label, each.text, each.difference or "none", each.within_noise) for each in self.figures
        ]
        return pd.DataFrame(rows, columns=["Figure", "This plan", "Difference", "Within search noise"])

    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables, by the title of their sheet."""
        tables = {"What changed": self.figures_table(), "Moves": self.moves_table()}
        if self.steps:
            tables["Steps"] = self.steps_table()
        if self.broken:
            tables["Rules broken"] = pd.DataFrame({"Rule": self.broken})
        return tables


def what_changed(
    baseline: Result, result: Result, name: str = "the baseline", by_hand: bool = False
) -> PlanChange:
    """Compare two plans without solving anything.

    Args:
        baseline: The earlier result.
        result: The later one.
        name: What the sentence calls the baseline.
        by_hand: Whether the user placed the result's schedule, so that pins had no part in finding it.

    Returns:
        The change in profit, its causes, and the starts that differ. If either result has no plan, or their
        currencies differ, its `sentence` says so.
    """
    old = Figures.of(baseline)
    new = Figures.of(result)
    change = Change.between(old, new) if comparable(baseline, result) else None
    causes = _changed_settings(baseline, result)
    unpinned = replace(result, scenario=replace(result.scenario, pins=baseline.scenario.pins))
    if change and not _changed_settings(baseline, unpinned if by_hand else result):
        change = Change(change.amount, 0.0)  # Two audited schedules of one problem differ exactly.
    elif change and change.amount > 0 and result.interrupted:
        change = Change(change.amount, old.noise)  # More search could only add to this gain.
    before = on_calendar(baseline.start_periods, baseline.case.horizon, result.case.horizon)
    moves = moved_turnarounds(before, result.start_periods) if baseline.plan and result.plan else ()
    if change is None:
        why = "they are in different currencies" if baseline.plan and result.plan else "one has no plan"
        sentence = f"This plan cannot be compared with {name}: {why}."
    else:
        subject = f"With {listing(causes, 4)}, the plan" if causes else "This plan"
        parts = [f"{subject} {gain_phrase(old, new, change, name)}.", choices_sentence(old, new)]
        chosen = {*old.left_out, *new.left_out}
        others = [move for move in moves if move.name not in chosen]
        parts.append(moves_sentence(others) if others or not moves else "")
        sentence = " ".join(filter(None, parts))
    return PlanChange(
        name=name,
        sentence=sentence,
        change=change,
        figures=headline_figures(result, baseline, change.noise if change else None) if result.plan else (),
        moves=moves,
        move_count=len({move.name for move in moves}),
        schedule_before=before,
        horizon=result.case.horizon,
        before=baseline,
    )


def baseline_steps(
    baseline: Result,
    result: Result,
    name: str = "the baseline",
    by_hand: bool = False,
    *,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> PlanChange:
    """As `what_changed`, with the moves priced as steps and any warning about the horizon's end."""
    change = what_changed(baseline, result, name, by_hand)
    if change.change is None:
        return change
    steps = steps_between(result, change.schedule_before, on_progress=on_progress, should_stop=should_stop)
    return replace(change, steps=steps, horizon_notice=baseline_horizon_notice(baseline, result))


def baseline_horizon_notice(baseline: Result, result: Result, **_hooks: object) -> str:
    """A warning if a plan's gain over a baseline leans on the horizon's end, and otherwise nothing."""
    gain = (result.profit or 0.0) - (baseline.profit or 0.0)
    return horizon_notice(result, gain, baseline.start_periods, baseline)


def _changed_settings(baseline: Result, result: Result) -> list[str]:
    """What differs between the two problems. It is empty if the plans differ only in their schedules."""
    old = describe_scenario(baseline.scenario, baseline.network)
    new = describe_scenario(result.scenario, result.network)
    causes = [setting for setting in new if setting not in old]
    undone = [setting for setting in old if setting not in new]
    if undone and not causes:
        whose = "these" if new else "the workbook's"
        causes = [f"{whose} settings in place of {listing(undone, 3)}"]
    if baseline.network != result.network:
        causes.append("the changed inputs")
    return causes
