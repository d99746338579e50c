"""The result workbook: the plan as tables and charts, then the inputs, so that it can be uploaded again."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...domain.plan import Result
from ...workbook import add_inputs
from .. import operations, profit, tables
from ..figures import sample_notice
from ..pack.contents import Baseline, Pack
from ..stop_costs import has_operations
from .chart_sheet import add_charts
from .gantt_sheet import add_gantt
from .sheets import PERCENT, Report, number_format
from .summary_sheet import add_summary
from .text import plan_title


def export_result(
    result: Result,
    extra_tables: Mapping[str, pd.DataFrame] | None = None,
    *,
    baseline: Baseline = None,
    baseline_name: str = "the baseline",
    warnings: Iterable[object] = (),
    studies: Iterable[Any] = (),
) -> bytes:
    """Writes a result as an Excel workbook, which brings back the same plan when it is uploaded.

    Args:
        result: The result. If it has no plan, the workbook says why and holds the inputs.
        extra_tables: More sheets, by title.
        baseline: A result to compare with, or a comparison that has been made already.
        baseline_name: What sentences call the baseline.
        warnings: What reading the workbook warned of, such as a reading's `warnings`.
        studies: Answers such as a sweep or a stress test. Their tables become sheets.

    Returns:
        The workbook's bytes.
    """
    warnings = tuple(warnings)
    pack = Pack.of(result, baseline, baseline_name, warnings, studies) if result.plan else None
    report = Report()
    add_summary(report, result, pack, pack.warnings if pack else [str(warning) for warning in warnings])
    extras = dict(extra_tables or {})
    if pack:
        _add_pack(report, pack)
        _add_plan(report, result)
        extras = {title: table for study in pack.studies for title, table in study.tables().items()} | extras
        own: tuple[Any, ...] = (*pack.changes, pack.left_out, pack.due_dates)
        for title in (title for study in own for title in study.tables()):
            extras.pop(title, None)  # The pack's own sheets have these.
    for title, table in extras.items():
        report.add_table(title, table)
    for sheet in report.sheets:
        sheet.head_pages(sample_notice(result.network) or plan_title(result))
    add_inputs(report.book, result.network, result.scenario, result.start_periods if result.plan else None)
    return report.to_bytes()


def _add_pack(report: Report, pack: Pack) -> None:
    periods = {"By year": pack.years.table(), "By quarter": pack.quarters.table()}
    if pack.impacts:
        for title, table in {**periods, "By turnaround": pack.turnaround_table()}.items():
            report.add_table(title, table, 1, {"Availability": PERCENT}, has_total=True, for_print=True)
    lists = {
        "Budget use": pack.budget_table(),
        "Steps": pack.step_table(),
        "Changed starts": pack.changed_start_table(),
        "Since last revision": pack.revision_table(),
        "Left out": pack.left_out_table(),
        **pack.due_dates.tables(),
        "Rows set aside": pd.DataFrame({"Row that is not in the plan": pack.set_aside}),
        "Repeat costs": profit.repeat_cost_table(pack.result),
    }
    for title, table in lists.items():
        if not table.empty:
            report.add_table(title, table, formats={"Share used": PERCENT}, for_print=True)
    if not pack.impacts:
        return
    if not (volumes := pack.quarters.volumes()).empty:
        _add_amounts(report, "Volume lost", volumes, frozen=3)
    add_charts(report, pack, periods)
    add_gantt(report, pack.case, pack.schedule)


def _add_plan(report: Report, result: Result) -> None:
    """A list of jobs with margins has no production, stocks or sales, and gets no sheets for them."""
    case = result.case
    starts = result.start_periods
    report.add_table("Schedule", tables.schedule_table(case, starts, week_numbers=True), 1, for_print=True)
    if has_operations(case):
        _add_amounts(report, "Production", operations.production(result), frozen=3)
        _add_shares(report, "Utilisation", operations.utilisation(result))
        _add_amounts(report, "Stocks", operations.stocks(result), frozen=2)
        _add_amounts(report, "Flows", operations.flows(result), frozen=3)
        _add_amounts(report, "Sales", operations.sales_by_month(result), frozen=2)
    if case.quotas:
        report.add_table("Quota use", operations.quota_use(result))
    if case.stoppers:
        title = f"Availability by {operations.column_step(case.horizon)}"
        _add_shares(report, title, operations.availability(result))
    report.add_table("Crew load", tables.crew_table(case, starts))
    months = profit.profit_by_month(result)
    if case.horizon.settings.discount_rate:
        months = months.rename(columns={"Profit": "Profit, discounted"})
    _add_amounts(report, "Profit by month", months, frozen=1)


def _add_shares(report: Report, title: str, table: pd.DataFrame) -> None:
    report.add_table(title, table, frozen=1, formats=dict.fromkeys(map(str, table.columns[2:]), "0%"))


def _add_amounts(report: Report, title: str, table: pd.DataFrame, frozen: int) -> None:
    """All amounts get one format, so that a row reads evenly."""
    amounts = table.select_dtypes("float")
    code = number_format(np.nan_to_num(np.abs(amounts.to_numpy()), posinf=0))
    report.add_table(title, table, frozen, dict.fromkeys(map(str, amounts.columns), code))
