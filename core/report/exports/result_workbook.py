"""The result workbook: the plan as tables, followed by the inputs, so that it can be uploaded again."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, PatternFill, Side

from ...domain import measures
from ...domain.case import Case
from ...domain.descriptions import describe_scenario
from ...domain.plan import Result
from ...domain.schedule import Schedule, Starts
from ...wording import money
from ...workbook import add_inputs
from .. import figures, tables
from ..style import type_colours
from .sheets import HEADER, PERCENT, WHOLE, Report, ReportSheet, font, number_format

_STATUS = {
    "optimal": "Proven best",
    "feasible": "Best found",
    "infeasible": "No plan exists",
    "unknown": "No plan found",
}


def export_result(result: Result, extra_tables: Mapping[str, pd.DataFrame] | None = None) -> bytes:
    """The workbook's bytes. Each of `extra_tables` becomes a sheet under its title."""
    report = Report()
    _add_summary(report.book, result)
    if result.plan is not None:
        _add_plan(report, result)
    for title, table in (extra_tables or {}).items():
        report.add_table(title, table)
    add_inputs(report.book, result.network, result.scenario, result.schedule if result.plan else None)
    return report.to_bytes()


def _add_plan(report: Report, result: Result) -> None:
    case = result.case
    schedule = result.schedule
    report.add_table("Schedule", tables.schedule_table(case, schedule), frozen=1)
    _add_gantt(report.book, case, schedule)
    _add_amounts(report, "Production", tables.production(result), frozen=3)
    utilisation = tables.utilisation(result)
    report.add_table(
        "Utilisation", utilisation, frozen=1, formats=dict.fromkeys(utilisation.columns[2:], "0%")
    )
    _add_amounts(report, "Stocks", tables.stocks(result), frozen=2)
    _add_amounts(report, "Flows", tables.flows(result), frozen=3)
    _add_amounts(report, "Sales", tables.sales_by_month(result), frozen=2)
    if case.quotas:
        report.add_table("Quota use", tables.quota_use(result))
    report.add_table("Crew load", tables.crew_table(case, schedule))
    _add_amounts(report, "Profit by month", tables.profit_by_month(result), frozen=1)


def _add_amounts(report: Report, title: str, table: pd.DataFrame, frozen: int) -> None:
    """All amounts get one format, so that a row reads evenly."""
    amounts = table.select_dtypes("float")
    code = number_format(np.nan_to_num(np.abs(amounts.to_numpy()), posinf=0))
    report.add_table(title, table, frozen, dict.fromkeys(amounts.columns, code))


def _add_summary(book: Workbook, result: Result) -> None:
    sheet = ReportSheet(book, "Summary")
    sheet.widths([34, 22, 100])
    sheet.page.sheet_view.showGridLines = False
    sheet.one_page_wide()
    name = result.network.settings.name
    title = f"Turnaround plan: {name}" if name else "Turnaround plan"
    sheet.page.append([sheet.cell(title, sheet.look(font=font(bold=True, size=16, color="1F5F99")))])
    if notice := figures.sample_notice(result.network):
        sheet.page.append([sheet.cell(notice)])
    for heading, rows in _summary_sections(result).items():
        sheet.page.append([])
        sheet.page.append([sheet.cell(text, sheet.look(**HEADER)) for text in (heading, None, None)])
        for label, value, code, note in rows:
            weight = font(bold=label == "Profit")
            top = Alignment(vertical="top")
            right = Alignment(horizontal="right", vertical="top", wrap_text=True)
            aside = Alignment(horizontal="left", vertical="top", wrap_text=True, indent=2)
            sheet.page.append(
                [
                    sheet.cell(label, sheet.look(font=weight, alignment=top)),
                    sheet.cell(value, sheet.look(font=weight, alignment=right, number_format=code)),
                    sheet.cell(note, sheet.look(font=font(color="566270"), alignment=aside)),
                ]
            )


_Line = tuple[str, Any, str, str | None]  # Label, value, number format and note.


def _summary_sections(result: Result) -> dict[str, list[_Line]]:
    status: _Line = ("Status", _STATUS[result.status], "General", result.message)
    if result.plan is None:
        return {"Result": [status], "Scenario": _scenario_lines(result)}
    profit = result.plan.profit
    currency = result.case.currency
    cash = WHOLE if abs(profit) >= 1e6 else "#,##0.00"
    busy, size = measures.peak_crew(result)
    headline: list[_Line] = [
        ("Profit", profit, cash, money(profit, currency)),
        (
            "Turnaround loss",
            result.turnaround_loss,
            cash,
            "Profit with no turnarounds at all, less this plan's.",
        ),
        ("Demand served", measures.served_share(result), PERCENT, figures.SERVED_MEANING),
        ("Turnarounds", measures.turnaround_count(result.schedule), WHOLE, None),
        ("Peak crew", busy, "General", "No limit." if size is None else f"Of {size:,g} workers."),
        status,
        ("Bound", result.bound, cash, "Proven: no plan earns more than this."),
        ("Gap", result.gap, cash, figures.certainty(result)),
    ]
    parts = {**tables.profit_parts(result), "Profit": profit}
    discounted = ", discounted" if result.network.settings.discount_rate else ""
    return {
        "Result": [line for line in headline if line[1] is not None],
        f"Profit by component ({currency or '$'}{discounted})": [
            (name, value, cash, None) for name, value in parts.items()
        ],
        "Scenario": _scenario_lines(result),
    }


def _scenario_lines(result: Result) -> list[_Line]:
    settings = describe_scenario(result.scenario) or ["The workbook's own settings."]
    return [
        ("Horizon (weeks)", result.network.settings.weeks, WHOLE, None),
        *(("Settings" if index == 0 else "", None, "General", text) for index, text in enumerate(settings)),
        (
            "To come back to this plan",
            None,
            "General",
            "Upload this workbook. Its uncoloured tabs hold the inputs.",
        ),
    ]


def _add_gantt(book: Workbook, case: Case, schedule: Starts) -> None:
    sheet = ReportSheet(book, "Gantt")
    names = [len(name) for name in case.turnarounds]
    types = [len(plant.type) for plant in case.plants]
    sheet.widths([min(max([14, *names]) + 2, 50), min(max([6, *types]) + 2, 30), *[3.4] * case.weeks])
    sheet.page.freeze_panes = "C3"
    sheet.page.sheet_view.zoomScale = 85
    sheet.page.print_title_cols = "A:A"
    _add_gantt_header(sheet, case)
    small = font(size=8, color="FFFFFF")
    centred = Alignment(horizontal="center")
    for kind, colour in type_colours(case).items():
        down = sheet.look(fill=PatternFill("solid", fgColor=colour[1:]), font=small, alignment=centred)
        for plant in (plant for plant in case.plants if plant.type == kind and plant.name in case.stoppers):
            cells: list[Any] = [None] * case.weeks
            for start in schedule.get(plant.name, ()):
                # The workers in each week, so that the bar also shows without colour.
                for position, workers in enumerate(case.turnarounds[plant.name].workers, start - 1):
                    cells[position] = sheet.cell(workers or "×", down)
            sheet.page.append([sheet.cell(plant.name), sheet.cell(kind), *cells])
    total = sheet.look(font=font(size=8, bold=True), alignment=centred, border=Border(top=Side("thin")))
    label = sheet.look(font=font(bold=True), border=Border(top=Side("thin")))
    for pool, load in Schedule(case, schedule).crew_load.items():
        weeks = [sheet.cell(workers or None, total) for workers in load]
        sheet.page.append([sheet.cell("Workers busy", label), sheet.cell(pool, label), *weeks])


def _add_gantt_header(sheet: ReportSheet, case: Case) -> None:
    header = sheet.look(**HEADER)
    small = {**HEADER, "font": font(size=8, bold=True, color="FFFFFF")}
    week = sheet.look(**small, alignment=Alignment(horizontal="center"))
    month = sheet.look(**small, border=Border(left=Side("thin", color="FFFFFF")))
    rest = sheet.look(**small)
    labels = {period.positions[0]: period.label for period in case.horizon.months}
    months = [sheet.cell(labels.get(at), month if at in labels else rest) for at in range(case.weeks)]
    sheet.page.append([sheet.cell(None, header), sheet.cell(None, header), *months])
    numbers = [sheet.cell(number, week) for number in range(1, case.weeks + 1)]
    sheet.page.append([sheet.cell("Plant", header), sheet.cell("Type / week", header), *numbers])
