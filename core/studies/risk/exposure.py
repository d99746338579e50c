"""Where a plan is exposed: markets that go short, weeks that lack workers, turnarounds that must not slip."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...domain.case import Case
from ...domain.plan import Result, plan_of, schedule_of
from ...domain.schedule import Occurrence, Starts
from ...wording import listing
from ..figures import ROUNDING
from ..naming import date_cells, name_cells, year_text
from .futures import overrun_length
from .replanning import FutureOutcome, Trial, markets, run_trials, shortage
from .statistics import chance_margin
from .study import Span, Study
from .terms import OverrunRisk

OVERRUN_COLUMNS = (
    "Overrun chance", "Cost if a week late", "Long overrun (weeks)",
    "Cost of a long overrun", "Expected overrun cost", "May break a minimum",
)  # fmt: skip


def market_table(result: Result, outcomes: Sequence[FutureOutcome]) -> pd.DataFrame:
    case = result.case
    planned = shortage(case, plan_of(result))
    months = np.array([outcome.shortage.months for outcome in outcomes])
    lost = np.array([outcome.shortage.lost_sales for outcome in outcomes])
    chance = (months > 0).mean(axis=0)
    table = {
        "Market": markets(case),
        "Chance of a shortage": chance,
        "Chance ±": chance_margin(chance, len(outcomes)),
        "Months short, planned": planned.months,
        "Months short, expected": months.mean(axis=0),
        "Lost sales, planned": planned.lost_sales,
        "Lost sales, expected": lost.mean(axis=0),
    }
    return _ranked(pd.DataFrame(table), "Chance of a shortage", "Months short, expected")


def crew_table(case: Case, outcomes: Sequence[FutureOutcome]) -> pd.DataFrame:
    """The weeks in which overruns called for more workers than a pool has or can hire."""
    rows = []
    for pool in case.pools:
        lacking = [
            outcome.crew_lacking[pool.name] for outcome in outcomes if pool.name in outcome.crew_lacking
        ]
        for week, workers in enumerate(np.reshape(lacking, (-1, case.periods)).T, 1):
            if times := np.count_nonzero(workers > 1e-6):
                month = case.horizon.month_of(week).label
                rows.append((pool.name, week, month, times / len(outcomes), workers.max()))
    return pd.DataFrame(rows, columns=["Crew pool", "Week", "Month", "Chance", "Most workers lacking"])


def budget_table(result: Result, outcomes: Sequence[FutureOutcome]) -> pd.DataFrame:
    """The budgets that overruns broke in some future, the likeliest first."""
    case = result.case
    schedule = schedule_of(result)
    over = np.array([outcome.over_budget for outcome in outcomes])
    rows = [
        (
            year_text(case.horizon, budget.year),
            listing(budget.applies_to) or "Everything",
            budget.limit,
            schedule.spent(budget),
            float((amounts > 0).mean()),
            float(amounts.max()),
        )
        for budget, amounts in zip(case.budgets, over.T, strict=True)
        if amounts.any()
    ]
    columns = ["Year", "Applies to", "Budget", "Planned spending", "Chance", "Largest overspend"]
    return _ranked(pd.DataFrame(rows, columns=columns), "Chance")


def minimum_table(outcomes: Sequence[FutureOutcome]) -> pd.DataFrame:
    counts = Counter(label for outcome in outcomes for label in outcome.broken)
    rows = [(label, times, times / len(outcomes)) for label, times in counts.most_common()]
    return pd.DataFrame(rows, columns=["Minimum not met", "Futures", "Chance"])


def turnaround_table(study: Study, span: Span) -> pd.DataFrame:
    """Each turnaround is made late alone, with all else as planned, so the ranking has no sampling error."""
    result = study.result
    case = result.case
    risks = study.assumptions.overruns
    planned = plan_of(result).profit
    late = [
        (each, _trial_lengths(risk))
        for each in schedule_of(result).occurrences
        if (risk := risks[each.turnaround.name]).chance
    ]
    trials = [[_trial(result.start_periods, each, length) for length in lengths] for each, lengths in late]
    rows = []
    answers = study.spread_all(run_trials, trials, (study.base, risks), "Pricing late turnarounds", span)
    for (each, lengths), answer in zip(late, answers, strict=True):
        costs = [
            planned - profit if abs(planned - profit) > ROUNDING * abs(planned) else 0.0
            for profit, _ in answer
        ]
        risk = risks[each.turnaround.name]
        expected = _expected_cost(risk, lengths, costs, case.periods - each.end)
        figures = risk.chance, costs[0], lengths[-1], costs[-1], expected, any(broken for _, broken in answer)
        rows.append((*_place(case, each.turnaround.name, each.start).values(), *figures))
    table = pd.DataFrame(rows, columns=[*_place(case, "", 1), *OVERRUN_COLUMNS])
    return _ranked(table, "May break a minimum", "Expected overrun cost")


def _place(case: Case, name: str, start: int) -> dict[str, object]:
    return {
        **name_cells(case, name),
        "Start week": start,
        **date_cells(case.horizon, "Start date", start),
        "Month": case.horizon.month_of(start).label if start >= 1 else "Under way",
    }


def _trial(schedule: Starts, occurrence: Occurrence, weeks: int) -> Trial:
    name = occurrence.turnaround.name
    if occurrence.under_way:
        return Trial(schedule, {}, {name: weeks})
    return Trial(schedule, {name: [0] * (occurrence.number - 1) + [weeks]})


def _trial_lengths(risk: OverrunRisk) -> list[int]:
    """One week, and the lengths that a fifth and a fiftieth of overruns exceed."""
    return sorted({overrun_length(risk, risk.chance * share) for share in (0.999999, 0.2, 0.02)})


def _expected_cost(risk: OverrunRisk, lengths: list[int], costs: list[float], room: int) -> float:
    """Costs are joined by straight lines, and run on at the last slope for the `room` left in the horizon."""
    known = [0, *lengths]
    values = [0.0, *costs]
    if room > known[-1]:
        slope = (values[-1] - values[-2]) / (known[-1] - known[-2])
        known, values = [*known, room], [*values, values[-1] + slope * (room - known[-1])]
    weeks = np.arange(known[-1] + 1)
    at_least = risk.chance * (1 - 1 / risk.weeks) ** weeks[:-1]
    return float(np.diff(np.interp(weeks, known, values)) @ at_least)


def _ranked(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
    return table.sort_values(list(columns), ascending=False, kind="stable", ignore_index=True)
