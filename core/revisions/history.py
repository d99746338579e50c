"""Writes what happened into Job history, and sets it against what was planned."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import mean

import pandas as pd

from ..domain.network import Network
from ..domain.records import HistoryRow
from ..domain.resolve.overrides import given
from ..wording import count, money
from .actuals import BEGUN, JobProgress


def with_history(network: Network, progress: Sequence[JobProgress]) -> tuple[HistoryRow, ...]:
    """The rows of Job history, with those of the turnarounds that have news replaced or added."""
    jobs = {row.name: row for row in network.turnarounds}
    rows = list(network.history)
    for each in progress:
        if each.before is None or each.status == "planned":
            continue
        row = each.in_history
        if row is None:
            job = jobs[each.name]
            row = HistoryRow(
                name=each.name, number=each.number or None, plants=job.plants, kind=job.kind,
                planned_start=each.before.start,
            )  # fmt: skip
            rows.append(row)
        rows[rows.index(row)] = _updated(row, each, each.before)
    return tuple(rows)


def _updated(row: HistoryRow, now: JobProgress, before: JobProgress) -> HistoryRow:
    assert now.status != "planned"
    if (before.status == "planned" or now.in_history is None) and before.start:
        # An estimate that came with a slip is in the plan by now, and was never an actual figure.
        row = replace(
            row, planned_days=before.days, planned_cost=before.cost, actual_days=None, actual_cost=None
        )
    report = now.report
    if now.status == "cancelled":
        return replace(row, status=now.status, actual_start=None, actual_cost=report.cost if report else None)
    dated = report and (report.start or report.end)
    measured = report and (report.end or report.days or (now.status != "done" and now.days != before.days))
    return replace(
        row,
        status=now.status,
        actual_start=now.start if dated or now.start != row.planned_start else row.actual_start,
        actual_days=now.days if measured else row.actual_days,
        actual_cost=given(report and report.cost, row.actual_cost),
    )


@dataclass(frozen=True)
class AgainstPlan:
    """Job history beside the plan, in words and as a table."""

    sentence: str
    table: pd.DataFrame


def against_plan(network: Network) -> AgainstPlan:
    """How the jobs in Job history went. A figure that nobody reported stays blank, and counts in no total."""
    rows = sorted(network.history, key=lambda row: str(row.actual_start or row.planned_start), reverse=True)
    rows.sort(key=_is_assumed)
    table = pd.DataFrame(
        {
            "Turnaround": [row.name for row in rows],
            "Status": [_status(row) for row in rows],
            "Planned start": [row.planned_start for row in rows],
            "Actual start": [row.actual_start for row in rows],
            "Days late": pd.Series([_days_late(row) for row in rows], dtype=float),
            "Planned days": pd.Series([row.planned_days for row in rows], dtype=float),
            "Actual days": pd.Series([row.actual_days for row in rows], dtype=float),
            "Planned cost": pd.Series([row.planned_cost for row in rows], dtype=float),
            "Actual cost": pd.Series([row.actual_cost for row in rows], dtype=float),
        }
    )
    table.insert(7, "Days over", table["Actual days"] - table["Planned days"])
    table["Cost over"] = table["Actual cost"] - table["Planned cost"]
    done = table[[row.status == "done" for row in rows]] if rows else table
    return AgainstPlan(_summary(done, network.settings.currency), table)


def _is_assumed(row: HistoryRow) -> bool:
    return row.status in BEGUN and (row.actual_start, row.actual_days, row.actual_cost) == (None, None, None)


def _status(row: HistoryRow) -> str:
    return row.status.capitalize() + (" as planned" if _is_assumed(row) else "")


def _days_late(row: HistoryRow) -> int | None:
    return (row.actual_start - row.planned_start).days if row.actual_start and row.planned_start else None


def _summary(done: pd.DataFrame, currency: str) -> str:
    sentences = [f"{count(len(done), 'turnaround')} done."]
    if days := done["Days over"].dropna().tolist():
        late = [over for over in days if over > 0]
        by = f", by {count(round(mean(late), 1), 'day')} on average" if late else ""
        sentences.append(f"Of the {len(days):,} with actual dates, {len(late):,} ran over{by}.")
    costed = done.dropna(subset="Cost over")
    if len(costed):
        actual, planned = (money(costed[name].sum(), currency) for name in ("Actual cost", "Planned cost"))
        sentences.append(
            f"The {len(costed):,} with an actual cost came to {actual}, against {planned} planned."
        )
    return " ".join(sentences)
