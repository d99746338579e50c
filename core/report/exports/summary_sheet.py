"""The result workbook's first sheet: the plan's worth, what changed, its settings and the open warnings."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from openpyxl.styles import Alignment

from ...domain import measures
from ...domain.descriptions import describe_scenario
from ...domain.plan import Result, plan_of
from ...studies.changes.baseline import PlanChange
from ...studies.figures import Figures
from ...wording import count, money
from .. import figures, tables
from ..pack.contents import Pack
from ..pack.periods import MEANINGS
from .sheets import HEADER, PERCENT, WHOLE, Report, font
from .text import plan_title

_NOTE_WIDTH = 100


class _Line(NamedTuple):
    """One row under a heading."""

    label: str
    value: Any = None
    code: str = "General"  # The value's number format.
    note: str | None = None


def add_summary(report: Report, result: Result, pack: Pack | None, warnings: Sequence[str]) -> None:
    sheet = report.add_sheet("Summary")
    sheet.widths([34, 22, _NOTE_WIDTH])
    sheet.page.sheet_view.showGridLines = False
    sheet.one_page_wide()
    rows = [[sheet.cell(plan_title(result), sheet.look(font=font(bold=True, size=16, color="1F5F99")))]]
    if notice := figures.sample_notice(result.network):
        rows.append([sheet.cell(notice)])
    if warnings:
        alert = f"{count(len(warnings), 'open warning')} about the inputs: see the foot of this sheet."
        rows.append([sheet.cell(alert, sheet.look(font=font(bold=True, color="B3261E")))])
    top = Alignment(vertical="top")
    right = Alignment(horizontal="right", vertical="top", wrap_text=True)
    aside = Alignment(horizontal="left", vertical="top", wrap_text=True, indent=2)
    for heading, lines in _sections(result, pack, warnings).items():
        if lines:
            rows += [[], [sheet.cell(text, sheet.look(**HEADER)) for text in (heading, None, None)]]
        for line in lines:
            weight = font(bold=line.label == "Profit")
            # A spreadsheet does not always make room for wrapped text by itself.
            wrapped = math.ceil(len(line.note or " ") / (_NOTE_WIDTH - 5))
            sheet.page.row_dimensions[len(rows) + 1].height = min(15 * wrapped, 400)
            rows.append(
                [
                    sheet.cell(line.label, sheet.look(font=weight, alignment=top)),
                    sheet.cell(line.value, sheet.look(font=weight, alignment=right, number_format=line.code)),
                    sheet.cell(line.note, sheet.look(font=font(color="566270"), alignment=aside)),
                ]
            )
    for row in rows:
        sheet.page.append(row)


def _sections(result: Result, pack: Pack | None, warnings: Sequence[str]) -> dict[str, list[_Line]]:
    status = _Line("Status", Figures.of(result).outcome, note=result.message)
    closing = {
        "Scenario": _scenario_lines(result),
        "Open warnings": [_Line(f"Warning {number}", note=text) for number, text in enumerate(warnings, 1)],
    }
    if pack is None:
        return {"Result": [status], **closing}
    profit = plan_of(result).profit
    currency = result.case.currency or "$"
    cash = WHOLE if abs(profit) >= 1e6 else "#,##0.00"
    parts = {**tables.shown_parts(result), "Profit": profit}
    discounted = ", discounted" if result.network.settings.discount_rate else ""
    return {
        "Result": [line for line in _headline(pack, status, cash) if line.value is not None],
        **{f"Against {change.name}": _change_lines(change, cash) for change in pack.changes},
        f"Turnaround loss by cause ({currency})": _loss_lines(pack, cash),
        f"Profit by component ({currency}{discounted})": [_Line(*part, cash) for part in parts.items()],
        "Studies that were run": [
            _Line(next(iter(study.tables()), ""), note=study.sentence) for study in pack.studies
        ],
        "How figures are counted": _meaning_lines(pack),
        **closing,
    }


def _headline(pack: Pack, status: _Line, cash: str) -> list[_Line]:
    result = pack.result
    case = pack.case
    busy, size = measures.peak_crew(result)
    crew = "No limit." if size is None else f"Of {size:,g} workers."
    if hired := max(sum(week) for week in zip(*pack.schedule.extra_hires.values(), strict=True)):
        crew += f" Up to {hired:,g} extra are hired at a premium."
    loss = "Profit with no turnarounds at all, less this plan's."
    served = measures.served_share(result) if case.demands else None
    return [
        _Line("Profit", result.profit, cash, money(plan_of(result).profit, case.currency)),
        _Line("Turnaround loss", result.turnaround_loss, cash, loss),
        _Line("Demand served", served, PERCENT, figures.SERVED_MEANING),
        _Line("Turnarounds", measures.turnaround_count(result.start_periods), WHOLE),
        _Line("Availability", pack.years.availability[-1] if pack.impacts else None, PERCENT),
        _Line("Peak crew", busy, WHOLE if busy == math.floor(busy) else "General", crew),
        status,
        _Line("Bound", result.bound, cash, "Proven: no plan earns more than this."),
        _Line("Gap", result.gap, cash, figures.certainty(result)),
    ]


def _change_lines(change: PlanChange, cash: str) -> list[_Line]:
    return [
        _Line("Change in profit", change.change.amount if change.change else None, cash, change.sentence),
        *(_Line("A rule that it breaks", note=rule) for rule in change.broken),
    ]


def _loss_lines(pack: Pack, cash: str) -> list[_Line]:
    parts = pack.reconciliation()
    if parts:
        parts["Together"] = sum(parts.values())
    return [_Line(name, amount, cash, MEANINGS.get(name)) for name, amount in parts.items()]


def _meaning_lines(pack: Pack) -> list[_Line]:
    if not pack.impacts:
        return []
    names = ["Days down", "Availability", *(["Throughput lost"] if pack.case.feeds else [])]
    return [
        *(_Line(name, note=MEANINGS[name]) for name in names),
        _Line("Lost margin, by turnaround", note=pack.losses.impacts.method),
    ]


def _scenario_lines(result: Result) -> list[_Line]:
    settings = describe_scenario(result.scenario) or ["The workbook's own settings."]
    return [
        _Line("Horizon (weeks)", result.network.settings.weeks, WHOLE),
        *(_Line("Settings" if index == 0 else "", note=text) for index, text in enumerate(settings)),
        _Line("To come back to this plan", note="Upload this workbook. Its uncoloured tabs hold the inputs."),
    ]
