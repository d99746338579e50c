"""Excel's own charts, drawn from the cells of the sheets by year and by quarter."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from openpyxl.chart import BarChart, LineChart, Series
from openpyxl.chart.data_source import AxDataSource, StrRef
from openpyxl.chart.series import SeriesLabel
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break

from ...domain.display import cost_unit
from ..pack.contents import Pack
from ..style import AMBER, BLUE, GREY, PALE, RED
from ..tables import money_heading
from .sheets import Report
from .text import one_line

_ROWS = 20  # That each chart takes.
_COLUMN_WIDTH = 84
_MOST_POOLS = 6


def add_charts(report: Report, pack: Pack, sheets: Mapping[str, pd.DataFrame]) -> None:
    """Adds the Charts sheet. `sheets` are the tables by year and by quarter, each ending in its total."""
    case = pack.case
    years, quarters = sheets.items()
    unit = cost_unit(case).label
    spending = [money_heading(case, name) for name in pack.years.spending_parts]
    spending = spending if len(spending) > 1 else [money_heading(case, "Spending")]
    pools = list(pack.quarters.pool_peaks)
    margin = [money_heading(case, "Lost margin")]
    charts = [
        _chart("Spending by year", unit, years, spending, limit=money_heading(case, "Budget")),
        _chart("Lost margin by year", unit, years, margin),
        _chart("Spending by quarter", unit, quarters, spending),
        _chart("Lost margin by quarter", unit, quarters, margin),
        _chart("Days down by quarter", "Plant-days", quarters, ["Days down"]),
        _chart("Peak workers by quarter", "Workers", quarters, ["Peak workers"]),
        *(
            _chart(f"{name}, by quarter", None, quarters, [name])
            for name in (pools if len(pools) <= _MOST_POOLS else [])
        ),
        *(
            _chart(f"{name} by quarter", None, quarters, [name])
            for name in quarters[1]
            if str(name).startswith(("Throughput lost", "Sales lost"))
        ),
    ]
    sheet = report.add_sheet("Charts")
    sheet.page.sheet_view.showGridLines = False
    sheet.widths([_COLUMN_WIDTH] * 2)
    sheet.one_page_wide()
    for index, chart in enumerate(chart for chart in charts if chart is not None):
        row, column = divmod(index, 2)
        sheet.page.add_chart(chart, f"{'AB'[column]}{row * _ROWS + 2}")
        if index and index % 4 == 0:
            sheet.page.row_breaks.append(Break(row * _ROWS))


def _chart(
    title: str, unit: str | None, source: tuple[str, pd.DataFrame], columns: Sequence[Any], limit: str = ""
) -> Any:
    """Stacked columns, under a line for any limit. None where there is nothing to show."""
    table = source[1]
    if any(name not in table for name in columns) or not table[list(columns)].any(axis=None):
        return None
    chart: Any = BarChart(grouping="stacked", overlap=100, gapWidth=50)
    chart.width = 15.2
    chart.height = 9.4
    chart.roundedCorners = False
    for name, colour in zip(columns, (BLUE, GREY, AMBER), strict=False):
        series = _series(source, name)
        series.graphicalProperties = GraphicalProperties(solidFill=colour[1:])
        series.invertIfNegative = False
        chart.series.append(series)
    if limit in table:
        line: Any = LineChart()
        line.series.append(_limit(_series(source, limit)))
        chart += line
    chart.title = one_line(title)
    _set_font(chart.title, 13, bold=True)
    if unit:
        chart.y_axis.title = one_line(unit)
        _set_font(chart.y_axis.title, 10, bold=False)
    chart.y_axis.number_format = _axis_format(table[list(columns)].iloc[:-1].abs().sum(axis=1).max().item())
    if (table[list(columns)] >= 0).all(axis=None):
        chart.y_axis.scaling.min = 0  # Or nearly equal columns would look far apart.
    chart.y_axis.numFmt.sourceLinked = False
    chart.y_axis.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill=PALE[1:]))
    chart.x_axis.tickLblPos = "low"
    chart.x_axis.txPr = RichText(p=[Paragraph(pPr=ParagraphProperties(defRPr=CharacterProperties(sz=900)))])
    chart.x_axis.delete = False
    chart.y_axis.delete = False
    if len(columns) > 1 or limit in table:
        chart.legend.position = "b"
    else:
        chart.legend = None
    return chart


def _series(source: tuple[str, pd.DataFrame], column: str) -> Any:
    title, table = source
    letter = get_column_letter(list(table).index(column) + 1)
    series: Any = Series(f"'{title}'!${letter}$2:${letter}${len(table)}")
    series.tx = SeriesLabel(strRef=StrRef(f"'{title}'!${letter}$1"))
    series.cat = AxDataSource(strRef=StrRef(f"'{title}'!$A$2:$A${len(table)}"))
    return series


def _limit(series: Any) -> Any:
    """With markers, since the line of a single year has no length."""
    series.graphicalProperties = GraphicalProperties(ln=LineProperties(solidFill=RED[1:], w=19050))
    series.marker.symbol = "dash"
    series.marker.size = 12
    series.marker.graphicalProperties = GraphicalProperties(solidFill=RED[1:])
    series.smooth = False
    return series


def _set_font(title: Any, size: int, bold: bool) -> None:
    title.overlay = False
    paragraph = title.tx.rich.p[0]
    paragraph.pPr = ParagraphProperties(defRPr=CharacterProperties(sz=100 * size, b=bold))


def _axis_format(largest: float) -> str:
    if largest >= 2e6:
        return '#,##0.0,," M"' if largest < 2e7 else '#,##0,," M"'
    return "#,##0" if largest >= 10 else "General"
