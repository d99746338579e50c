"""The result workbook's first sheet: the plan's worth, what changed, its settings and the open warnings."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from openpyxl.styles import Alignment

from ...domain import measures
from ...domain.descriptions import describe_scenario
from ...domain.horizon import Horizon
from ...domain.plan import Result, plan_of
from ...domain.time_wording import span_text
from ...studies.changes.baseline import PlanChange
from ...studies.changes.headline import headline_figures
from ...studies.figures import Figures
from ...wording import count
from .. import profit, tables
from ..figures import certainty, sample_notice
from ..operations import column_step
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
    """Adds the Summary. A result without a plan has no `pack`, and gets the reason instead."""
    sheet = report.add_sheet("Summary")
    sheet.widths([34, 22, _NOTE_WIDTH])
    sheet.page.sheet_view.showGridLines = False
    sheet.one_page_wide()
    rows = [[sheet.cell(plan_title(result), sheet.look(font=font(bold=True, size=16, color="1F5F99")))]]
    if notice := sample_notice(result.network):
        rows.append([sheet.cell(notice)])
    alerts = [f"{count(len(warnings), 'open warning')}: see the foot of this sheet."] if warnings else []
    if pack and pack.set_aside:
        alerts.append("Some rows of the imported list are not in this plan: see the sheet Rows set aside.")
    for alert in alerts:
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
    earned = plan_of(result).profit
    currency = result.case.currency or "$"
    cash = WHOLE if abs(earned) >= 1e6 else "#,##0.00"
    parts = [
        _Line(name, amount, cash, profit.meaning(result, name) if name in profit.MEANINGS else None)
        for name, amount in profit.shown_parts(result).items()
    ]
    discounted = ", discounted" if result.network.settings.discount_rate else ""
    return {
        "Result": _headline(pack, status, cash),
        **{f"Against {change.name}": _change_lines(change, cash) for change in pack.changes},
        "Since the last revision": [_Line("Changes", note=pack.revision.sentence)] if pack.revision else [],
        f"Turnaround loss by cause ({currency})": _loss_lines(pack, cash),
        f"Profit by component ({currency}{discounted})": [
            *parts,
            _Line("Profit", earned, cash, profit.discount_sentence(result) or None),
        ],
        "Studies that were run": [
            _Line(next(iter(study.tables()), ""), note=study.sentence) for study in pack.studies
        ],
        "How figures are counted": _meaning_lines(pack),
        **closing,
    }


def _headline(pack: Pack, status: _Line, cash: str) -> list[_Line]:
    result = pack.result
    case = pack.case
    told = {
        figure.label: f"{figure.text} {figure.note}. {figure.meaning}" for figure in headline_figures(result)
    }
    busy = float(pack.years.peak_workers[-1])
    absent = len(tables.left_out(case, pack.schedule))
    figures = [
        _Line("Profit", result.profit, cash),
        _Line("Turnaround loss", result.turnaround_loss, cash),
        _Line("Spending", pack.years.spending[-1] or None, cash),
        _Line("Demand served", Figures.of(result).demand_served, PERCENT),
        _Line("Turnarounds", measures.turnaround_count(result.start_periods), WHOLE),
        _Line("Jobs left out", absent or None, WHOLE, pack.left_out.sentence),
        _Line("Jobs at their due date", len(pack.due_dates.names) or None, WHOLE, pack.due_dates.sentence),
        _Line("Availability", pack.years.availability[-1] if pack.impacts else None, PERCENT),
        _Line("Peak crew", busy, WHOLE if busy.is_integer() else "General"),
        status,
        _Line("Bound", result.bound, cash, "Proven: no plan earns more than this."),
        _Line("Gap", result.gap, cash, certainty(result)),
    ]
    return [
        line._replace(note=line.note or told.get(line.label)) for line in figures if line.value is not None
    ]


def _change_lines(change: PlanChange, cash: str) -> list[_Line]:
    return [
        _Line("Change in profit", change.change.amount if change.change else None, cash, change.sentence),
        _Line("Moves", change.move_count, WHOLE, " ".join(change.notes) or None),
        *(_Line("A rule that it breaks", note=rule) for rule in change.broken),
    ]


def _loss_lines(pack: Pack, cash: str) -> list[_Line]:
    if pack.loss is None or not pack.loss.total:
        return []
    parts = [_Line(name, amount, cash, pack.loss.meaning(name)) for name, amount in pack.loss.parts.items()]
    return [*parts, _Line("Together", pack.loss.total, cash)]


def _meaning_lines(pack: Pack) -> list[_Line]:
    if not pack.impacts:
        return []
    case = pack.case
    names = ["Days down", "Availability", *(["Throughput lost"] if case.feeds else [])]
    lines = [_Line(name, note=MEANINGS[name]) for name in names]
    lines.append(_Line("Lost margin, by turnaround", note=pack.losses.impacts.method))
    if case.repeat_costs:
        lines.append(_Line("Repeat cost", note=profit.REPEAT_COST_MEANING))
    if column_step(case.horizon) != case.horizon.settings.step:
        note = "Wide sheets give each week's mean of the daily figures, and Stocks those of its last day."
        lines.append(_Line("Columns of weeks", note=note))
    return lines


def _scenario_lines(result: Result) -> list[_Line]:
    horizon = Horizon(result.network.settings)
    settings = describe_scenario(result.scenario, result.network) or ["The workbook's own settings."]
    span = f"{span_text(horizon, 1, horizon.periods)}, planned by the {horizon.settings.step}."
    return [
        _Line("Horizon (weeks)", horizon.weeks, WHOLE, span if horizon.settings.start_date else None),
        *(_Line("Settings" if index == 0 else "", note=text) for index, text in enumerate(settings)),
        _Line("To come back to this plan", note="Upload this workbook. Its uncoloured tabs hold the inputs."),
    ]
