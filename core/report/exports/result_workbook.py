"""The result workbook: the plan as tables and charts, then the inputs, so that it can be uploaded again."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...domain.plan import Result
from ...workbook import add_inputs
from .. import tables
from ..figures import sample_notice
from ..pack.contents import Baseline, Pack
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
    """The workbook's bytes. Each of `extra_tables` becomes a sheet under its title, as do those of `studies`.

    The Summary says what changed from `baseline`, and lists `warnings`.
    """
    warnings = tuple(warnings)
    pack = Pack.of(result, baseline, baseline_name, warnings, studies) if result.plan else None
    report = Report()
    add_summary(report, result, pack, [str(warning) for warning in warnings])
    extras = dict(extra_tables or {})
    if pack:
        _add_pack(report, pack)
        _add_plan(report, result)
        extras = {title: table for study in pack.studies for title, table in study.tables().items()} | extras
        for title in (title for change in pack.changes for title in change.tables()):
            extras.pop(title, None)  # The Summary and Moves have these.
    for title, table in extras.items():
        report.add_table(title, table)
    for sheet in report.sheets:
        sheet.head_pages(sample_notice(result.network) or plan_title(result))
    add_inputs(report.book, result.network, result.scenario, result.start_periods if result.plan else None)
    return report.to_bytes()


def _add_pack(report: Report, pack: Pack) -> None:
    if not pack.impacts:
        return
    periods = {"By year": pack.years.table(), "By quarter": pack.quarters.table()}
    for title, table in periods.items():
        report.add_table(title, table, 1, {"Availability": PERCENT}, has_total=True, for_print=True)
    report.add_table("By turnaround", pack.turnaround_table(), 1, has_total=True, for_print=True)
    for title, table in (("Budget use", pack.budget_table()), ("Moves", pack.move_table())):
        if not table.empty:
            report.add_table(title, table, formats={"Share used": PERCENT}, for_print=True)
    if not (volumes := pack.quarters.volumes()).empty:
        _add_amounts(report, "Volume lost", volumes, frozen=3)
    add_charts(report, pack, periods)
    add_gantt(report, pack.case, pack.schedule)


def _add_plan(report: Report, result: Result) -> None:
    """A list of jobs with margins has no production, stocks or sales, and gets no sheets for them."""
    case = result.case
    report.add_table("Schedule", tables.schedule_table(case, result.start_periods), frozen=1, for_print=True)
    operated = bool(case.demands or case.feeds or case.supplies)
    if operated:
        _add_amounts(report, "Production", tables.production(result), frozen=3)
        _add_shares(report, "Utilisation", tables.utilisation(result))
        _add_amounts(report, "Stocks", tables.stocks(result), frozen=2)
        _add_amounts(report, "Flows", tables.flows(result), frozen=3)
        _add_amounts(report, "Sales", tables.sales_by_month(result), frozen=2)
    if case.quotas:
        report.add_table("Quota use", tables.quota_use(result))
    if case.stoppers:
        _add_shares(report, "Availability by week", tables.availability(result))
    report.add_table("Crew load", tables.crew_table(case, result.start_periods))
    unused = [name for name in tables.profit_parts(result) if name not in tables.shown_parts(result)]
    _add_amounts(report, "Profit by month", tables.profit_by_month(result).drop(columns=unused), frozen=1)


def _add_shares(report: Report, title: str, table: pd.DataFrame) -> None:
    report.add_table(title, table, frozen=1, formats=dict.fromkeys(table.columns[2:], "0%"))


def _add_amounts(report: Report, title: str, table: pd.DataFrame, frozen: int) -> None:
    """All amounts get one format, so that a row reads evenly."""
    amounts = table.select_dtypes("float")
    code = number_format(np.nan_to_num(np.abs(amounts.to_numpy()), posinf=0))
    report.add_table(title, table, frozen, dict.fromkeys(amounts.columns, code))
