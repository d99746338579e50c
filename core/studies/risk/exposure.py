"""Where a plan is exposed: markets that go short, crews and budgets that break, jobs that must not slip."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...domain.case import Case
from ...domain.horizon import Horizon
from ...domain.plan import Result, plan_of, schedule_of
from ...wording import listing
from ..naming import date_cells, name_cells, year_text
from .futures import overrun_length
from .replanning import StressOutcome, Trial, markets, run_trials, shortage
from .statistics import chance_margin
from .study import Span, Study, without_rounding
from .terms import OverrunRisk


def market_table(result: Result, outcomes: Sequence[StressOutcome]) -> pd.DataFrame:
    """How often each market goes short, beside the plan's own shortages."""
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


def crew_table(case: Case, outcomes: Sequence[StressOutcome]) -> pd.DataFrame:
    """The periods in which overruns called for more than a pool has or can hire."""
    horizon = case.horizon
    rows = []
    for pool in case.pools:
        short = [outcome.crew_lacking[pool.name] for outcome in outcomes if pool.name in outcome.crew_lacking]
        lacking = np.reshape(short, (-1, case.periods))
        for position in np.flatnonzero(lacking.any(axis=0)).tolist():
            when = _when(horizon, position + 1, "Week", "Date").values()
            chance = np.count_nonzero(lacking[:, position]) / len(outcomes)
            rows.append((pool.name, *when, chance, lacking[:, position].max(), pool.unit))
    columns = ["Crew pool", *_when(horizon, 1, "Week", "Date"), "Chance", "Most workers lacking", "Unit"]
    return pd.DataFrame(rows, columns=columns)


def weeks_short_of_workers(case: Case, outcome: StressOutcome) -> int:
    """The number of weeks in which any pool falls short, if only for a day."""
    lacking = sum(outcome.crew_lacking.values(), np.zeros(case.periods))
    return int(lacking.reshape(case.weeks, -1).any(axis=1).sum())


def budget_table(result: Result, outcomes: Sequence[StressOutcome]) -> pd.DataFrame:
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


def minimum_table(outcomes: Sequence[StressOutcome]) -> pd.DataFrame:
    """The hard minimums that could not be met in some future, the likeliest first."""
    counts = Counter(label for outcome in outcomes for label in outcome.final.broken)
    rows = [(label, times, times / len(outcomes)) for label, times in counts.most_common()]
    return pd.DataFrame(rows, columns=["Minimum not met", "Futures", "Chance"])


def turnaround_table(study: Study, span: Span) -> pd.DataFrame:
    """Price each turnaround late alone, with all else as planned, so the ranking has no sampling error."""
    result = study.result
    case = result.case
    horizon = case.horizon
    risks = study.assumptions.overruns
    planned = plan_of(result).profit
    late = [each for each in schedule_of(result).occurrences if risks[each.turnaround.name].chance]
    lengths = [_trial_lengths(horizon, risks[each.turnaround.name]) for each in late]
    schedule = result.start_periods
    trials = [
        [Trial(schedule, {each.turnaround.name: [0] * each.number + [length]}) for length in own]
        for each, own in zip(late, lengths, strict=True)
    ]
    answers = study.spread_all(run_trials, trials, (study.base, risks), "Pricing late turnarounds", span)
    rows = []
    for each, own, outcomes in zip(late, lengths, answers, strict=True):
        lost = planned - without_rounding([outcome.profit for outcome in outcomes], planned)
        costs = dict(zip(own, lost.tolist(), strict=True))
        risk = risks[each.turnaround.name]
        long = _long_overrun(risk)
        # Where the business ends with the horizon, so does the cost of an overrun.
        room = 3 * long if each.turnaround.terms.goes_on else case.periods - each.end
        rows.append(
            {
                **name_cells(case, each.turnaround.name),
                **_when(horizon, each.start, "Start week", "Start date"),
                "Overrun chance": risk.chance,
                "Cost if a day late": costs[1],
                "Cost if a week late": costs[horizon.periods_per_week],
                "Long overrun (days)": long,
                "Long overrun (weeks)": long / 7 if horizon.by_day else long,
                "Cost of a long overrun": costs[long],
                "Expected overrun cost": _expected_cost(risk, costs, room),
                "May break a minimum": any(outcome.broken for outcome in outcomes),
            }
        )
    columns = [
        *name_cells(case, ""), *_when(horizon, 1, "Start week", "Start date"), "Overrun chance",
        "Cost if a day late", "Cost if a week late", "Long overrun (days)", "Long overrun (weeks)",
        "Cost of a long overrun", "Expected overrun cost", "May break a minimum",
    ]  # fmt: skip
    table = pd.DataFrame(rows, columns=[name for name in columns if horizon.by_day or "day" not in name])
    return _ranked(table, "May break a minimum", "Expected overrun cost")


def _when(horizon: Horizon, period: int, week_heading: str, date_heading: str) -> dict[str, object]:
    return {
        week_heading: horizon.week_of(period),
        **date_cells(horizon, date_heading, period),
        "Month": horizon.month_of(period).label if period >= 1 else "Under way",
    }


def _long_overrun(risk: OverrunRisk) -> int:
    """The length that one overrun in fifty exceeds."""
    return overrun_length(risk, risk.chance / 50)


def _trial_lengths(horizon: Horizon, risk: OverrunRisk) -> list[int]:
    """One period, one week, the length that one overrun in five exceeds, and a long overrun."""
    return sorted({1, horizon.periods_per_week, overrun_length(risk, risk.chance / 5), _long_overrun(risk)})


def _expected_cost(risk: OverrunRisk, costs: dict[int, float], room: int) -> float:
    """Weigh every length by its chance. `costs` are interpolated, and extrapolated up to `room` periods."""
    known = [0, *costs]
    values = [0.0, *costs.values()]
    if room > known[-1]:
        slope = (values[-1] - values[-2]) / (known[-1] - known[-2])
        known, values = [*known, room], [*values, values[-1] + slope * (room - known[-1])]
    lengths = np.arange(known[-1] + 1)
    chance_of_longer = risk.chance * (1 - 1 / risk.periods) ** lengths[:-1]
    return float(np.diff(np.interp(lengths, known, values)) @ chance_of_longer)


def _ranked(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
    return table.sort_values(list(columns), ascending=False, kind="stable", ignore_index=True)
