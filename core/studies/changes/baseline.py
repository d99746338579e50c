"""A plan against a baseline: what the change is worth, why, and which turnarounds moved."""

from dataclasses import dataclass, field, replace
from itertools import groupby

import pandas as pd

from ...domain.descriptions import describe_scenario
from ...domain.horizon import Horizon
from ...domain.plan import COMPONENTS, Result
from ...wording import count, listing, money
from ..figures import Change, Figures
from .headline import HeadlineFigure, comparable, headline_figures
from .moves import MovedTurnaround, moved_turnarounds, start_text

LEAST_CAUSE = 0.1  # Share of the largest cause below which another is not worth naming.
# Components of profit as they stand in a sentence. All but the earnings are costs.
_NET = "Net of operations"
_EARNINGS = {"Revenue": "revenue", "Margin": "margin", _NET: "margin on sales"}
_COSTS = {
    "Supply": "feed costs",
    "Processing": "processing costs",
    "Transport": "transport costs",
    "Holding": "holding costs",
    "Disposal": "disposal costs",
}
_MOVE_COLUMNS = ["Turnaround", "Was", "Now", "Move"]


@dataclass(frozen=True, kw_only=True)
class PlanChange:
    """How a plan differs from another: a baseline, or the approved plan."""

    name: str  # Of the other plan, to stand in a sentence: "the approved plan".
    sentence: str
    change: Change | None  # In profit. None where the two cannot be compared.
    figures: tuple[HeadlineFigure, ...]
    moves: tuple[MovedTurnaround, ...]
    schedule_before: dict[str, tuple[int, ...]]
    horizon: Horizon = field(repr=False)
    broken: tuple[str, ...] = ()  # The rules that the other plan breaks.
    before: Result | None = field(default=None, repr=False)  # The other plan, if it obeys every rule.

    @property
    def priced(self) -> bool:
        return any(move.worth is not None for move in self.moves)

    @property
    def rest(self) -> float | None:
        """What the moves' worths leave of the change: from their acting together, and from any settings."""
        if self.change is None or not self.priced:
            return None
        return self.change.amount - sum(move.worth or 0.0 for move in self.moves)

    def moves_table(self) -> pd.DataFrame:
        """A row for each move or, once they are priced, for each job: its starts are priced together."""
        if not self.priced:
            return pd.DataFrame(map(self._cells, self.moves), columns=_MOVE_COLUMNS)
        rows = []
        for _, (first, *later) in groupby(self.moves, lambda move: move.name):
            along = f"With {count(len(later), 'later start')}. " * bool(later)
            rows.append((*self._cells(first), first.worth, f"{along}{first.remark}".strip()))
        return pd.DataFrame(rows, columns=[*_MOVE_COLUMNS, "Worth", "Remark"]).astype({"Worth": float})

    def figures_table(self) -> pd.DataFrame:
        rows = [
            (each.label, each.text, each.difference or "none", each.within_noise) for each in self.figures
        ]
        return pd.DataFrame(rows, columns=["Figure", "This plan", "Difference", "Within search noise"])

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {"What changed": self.figures_table(), "Moves": self.moves_table()}
        return tables | ({"Rules broken": pd.DataFrame({"Rule": self.broken})} if self.broken else {})

    def _cells(self, move: MovedTurnaround) -> tuple[str, ...]:
        return move.name, self._when(move.before), self._when(move.after), move.shift

    def _when(self, week: int | None) -> str:
        return "–" if week is None else start_text(self.horizon, week).replace("week", "Week")


def what_changed(
    baseline: Result, result: Result, name: str = "the baseline", by_hand: bool = False
) -> PlanChange:
    """Reads the two plans and solves nothing. `price_moves` says what each move is worth.

    `by_hand` says that the result's schedule was placed by its user, so that pins had no part in finding it.
    """
    old = Figures.of(baseline)
    new = Figures.of(result)
    change = Change.between(old, new) if comparable(baseline, result) else None
    causes = _causes(baseline, result)
    unpinned = replace(result, scenario=replace(result.scenario, pins=baseline.scenario.pins))
    if change and not _causes(baseline, unpinned if by_hand else result):
        change = Change(change.amount, 0.0)  # One problem, two audited schedules: the difference is exact.
    elif change and change.amount > 0 and result.interrupted:
        change = Change(change.amount, old.noise)  # More search could only add to this gain.
    moves = (
        moved_turnarounds(baseline.start_periods, result.start_periods)
        if baseline.plan and result.plan
        else ()
    )
    if change is None:
        why = "they are in different currencies" if baseline.plan and result.plan else "one has no plan"
        sentence = f"This plan cannot be compared with {name}: {why}."
    else:
        subject = f"With {listing(causes, 4)}, the plan" if causes else "This plan"
        sentence = f"{subject} {worth_phrase(old, new, change, name)}. {moves_sentence(moves)}"
    return PlanChange(
        name=name,
        sentence=sentence,
        change=change,
        figures=headline_figures(result, baseline, change.noise if change else None) if result.plan else (),
        moves=moves,
        schedule_before=baseline.start_periods,
        horizon=result.case.horizon,
        before=baseline,
    )


def worth_phrase(old: Figures, new: Figures, change: Change, name: str) -> str:
    """What a sentence says of the plan: that it earns so much more or less than the other, and why."""
    if not change.amount:
        return f"earns the same as {name}"
    amount = money(abs(change.amount), new.currency)
    text = f"earns {amount} {'more' if change.amount > 0 else 'less'} than {name}"
    if change.within_noise:
        noise = money(change.noise, new.currency)
        if new.interrupted and change.amount < 0:
            return f"{text}, but its search has not run to the end and may still make that up"
        return f"{text}, which is within the search's noise ({noise}), so treat it as no difference"
    parts = {part: new.components.get(part, 0.0) - old.components.get(part, 0.0) for part in COMPONENTS}
    operating = [parts[part] for part in ("Revenue", *_COSTS)]
    if abs(sum(operating)) < max(map(abs, operating)) / 2:
        # Selling more means buying more, and two large sums that cancel would hide the cause.
        parts = {part: gain for part, gain in parts.items() if part != "Revenue" and part not in _COSTS}
        parts[_NET] = sum(operating)
    sign = 1 if change.amount > 0 else -1
    ranked = sorted(parts, key=lambda part: -sign * parts[part])
    least = LEAST_CAUSE * abs(parts[ranked[0]])
    causes = [_cause(part, parts[part], new.currency) for part in ranked[:2] if sign * parts[part] >= least]
    text += f", mainly from {listing(causes)}"
    if -sign * parts[ranked[-1]] >= least:
        text += f", against {_cause(ranked[-1], parts[ranked[-1]], new.currency)}"
    return text


def moves_sentence(moves: tuple[MovedTurnaround, ...]) -> str:
    added = sum(move.before is None for move in moves)
    dropped = sum(move.after is None for move in moves)
    tally = {"moved": len(moves) - added - dropped, "added": added, "dropped": dropped}
    done = [(number, verb) for verb, number in tally.items() if number]
    if not done:
        return "No turnaround has moved."
    phrases = [
        f"{number if index else count(number, 'turnaround')} {verb}"
        for index, (number, verb) in enumerate(done)
    ]
    return f"{listing(phrases)}."


def _cause(component: str, gain: float, currency: str) -> str:
    amount = money(abs(gain), currency)
    if component in _EARNINGS:
        return f"{amount} {'more' if gain > 0 else 'less'} {_EARNINGS[component]}"
    return f"{amount} {'less' if gain > 0 else 'more'} in {_COSTS.get(component, component.lower())}"


def _causes(baseline: Result, result: Result) -> list[str]:
    """What differs between the two problems. Nothing: the plans differ in their schedules alone."""
    old = describe_scenario(baseline.scenario)
    new = describe_scenario(result.scenario)
    causes = [setting for setting in new if setting not in old]
    if not causes and (undone := [setting for setting in old if setting not in new]):
        whose = "these" if new else "the workbook's"
        causes = [f"{whose} settings in place of {listing(undone, 3)}"]
    return causes + ["the changed inputs"] * (baseline.network != result.network)
