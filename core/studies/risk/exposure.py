"""Where a plan is exposed: markets that go short, weeks that lack workers, turnarounds that must not slip."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...domain.case import Case
from ...domain.plan import Result, plan_of
from ..figures import ROUNDING
from .assumptions import PlantRisk
from .futures import overrun_length
from .replanning import FutureOutcome, markets, run_trials, shortage
from .statistics import chance_margin
from .study import Span, Study

TURNAROUND_COLUMNS = (
    "Plant", "Start week", "Month", "Overrun chance", "Cost if a week late", "Long overrun (weeks)",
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
    """The weeks in which overruns called for more workers than a pool has."""
    rows = []
    for pool in case.pools:
        lacking = [
            outcome.crew_lacking[pool.name] for outcome in outcomes if pool.name in outcome.crew_lacking
        ]
        for week, workers in enumerate(np.reshape(lacking, (-1, case.weeks)).T, 1):
            if times := np.count_nonzero(workers > 1e-6):
                month = case.horizon.month_of_week(week).label
                rows.append((pool.name, week, month, times / len(outcomes), workers.max()))
    return pd.DataFrame(rows, columns=["Crew pool", "Week", "Month", "Chance", "Most workers lacking"])


def minimum_table(outcomes: Sequence[FutureOutcome]) -> pd.DataFrame:
    counts = Counter(label for outcome in outcomes for label in outcome.broken)
    rows = [(label, times, times / len(outcomes)) for label, times in counts.most_common()]
    return pd.DataFrame(rows, columns=["Minimum not met", "Futures", "Chance"])


def turnaround_table(study: Study, span: Span) -> pd.DataFrame:
    """Each turnaround is made late alone, with all else as planned, so the ranking has no sampling error."""
    result = study.result
    risks = study.assumptions.plants()
    schedule = result.schedule
    planned = plan_of(result).profit
    turnarounds = [
        (plant, turn, _trial_lengths(risks[plant]))
        for plant, starts in schedule.items()
        for turn in range(len(starts))
        if risks[plant].overrun_chance
    ]
    trials = [
        [(schedule, {plant: [0] * turn + [length]}) for length in lengths]
        for plant, turn, lengths in turnarounds
    ]
    rows = []
    answers = study.spread_all(run_trials, trials, (study.base,), "Pricing late turnarounds", span)
    for (plant, turn, lengths), answer in zip(turnarounds, answers, strict=True):
        costs = [
            planned - profit if abs(planned - profit) > ROUNDING * abs(planned) else 0.0
            for profit, _ in answer
        ]
        start = schedule[plant][turn]
        risk = risks[plant]
        room = result.case.weeks - (start - 1 + result.case.turnarounds[plant].duration)
        breaks = any(broken for _, broken in answer)
        expected = _expected_cost(risk, lengths, costs, room)
        month = result.case.horizon.month_of_week(start).label
        priced = costs[0], lengths[-1], costs[-1], expected
        rows.append((plant, start, month, risk.overrun_chance, *priced, breaks))
    table = pd.DataFrame(rows, columns=list(TURNAROUND_COLUMNS))
    return _ranked(table, "May break a minimum", "Expected overrun cost")


def _trial_lengths(risk: PlantRisk) -> list[int]:
    """One week, and the lengths that a fifth and a fiftieth of overruns exceed."""
    return sorted({overrun_length(risk, risk.overrun_chance * share) for share in (0.999999, 0.2, 0.02)})


def _expected_cost(risk: PlantRisk, lengths: list[int], costs: list[float], room: int) -> float:
    """Costs are joined by straight lines, and run on at the last slope for the `room` left in the horizon."""
    known = [0, *lengths]
    values = [0.0, *costs]
    if room > known[-1]:
        slope = (values[-1] - values[-2]) / (known[-1] - known[-2])
        known, values = [*known, room], [*values, values[-1] + slope * (room - known[-1])]
    weeks = np.arange(known[-1] + 1)
    at_least = risk.overrun_chance * (1 - 1 / risk.overrun_weeks) ** weeks[:-1]
    return float(np.diff(np.interp(weeks, known, values)) @ at_least)


def _ranked(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
    return table.sort_values(list(columns), ascending=False, kind="stable", ignore_index=True)
