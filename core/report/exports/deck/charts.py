"""PowerPoint's own charts. Each carries its figures in a workbook, which "Edit Data" opens."""

import math
from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from io import BytesIO
from typing import Any

from openpyxl import Workbook
from pptx.chart.data import CategoryChartData
from pptx.enum.chart import (
    XL_CHART_TYPE,
    XL_LEGEND_POSITION,
    XL_MARKER_STYLE,
    XL_TICK_LABEL_POSITION,
    XL_TICK_MARK,
)
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Pt

from ....wording import money
from ....workbook import put_text
from ...style import GREY, INK, PALE, RED, SERIES
from ..text import one_line
from .slides import LETTER_WIDTH, MUTED, Box, Slide, rgb

NamedValues = Mapping[str, Iterable[float]]
_FONT_SIZE = 11
_STEPS = (2, 4, 6, 12, 24)  # Between labels, so that they keep time with the years.


def money_scale(amounts: Iterable[float], currency: str) -> tuple[float, str]:
    """The divisor that gives these amounts short numbers on an axis, and the name of that unit."""
    largest = max((abs(amount) for amount in amounts if math.isfinite(amount)), default=0.0)
    symbol = money(0, currency).removesuffix("0").strip()
    for size, suffix in ((1e9, "billion"), (1e6, "million"), (1e3, "thousand")):
        if largest >= 5 * size:
            return size, f"{symbol} {suffix}"
    return 1.0, symbol


def column_chart(
    slide: Slide,
    box: Box,
    title: str,
    categories: Sequence[str],
    series: NamedValues,
    limits: NamedValues | None = None,
    colours: Sequence[str] = SERIES,
    gap: int = 50,
) -> Any:
    """Adds stacked columns, under a line for each limit."""
    limits = limits or {}
    chart = _chart(slide, box, XL_CHART_TYPE.COLUMN_STACKED, title, categories, {**series, **limits}, colours)
    chart.plots[0].gap_width = gap
    if limits:
        _as_lines(chart, len(limits), marked=len(categories) <= 12)
    room = (box.width - 50) / len(categories) / (_FONT_SIZE * LETTER_WIDTH)  # In letters, for each column.
    if max(len(word) for category in categories for word in category.split()) + 1 > room:
        needed = (max(map(len, categories)) + 2) / room
        _label_every(
            chart.category_axis, next((step for step in _STEPS if step >= needed), math.ceil(needed))
        )
    return chart


def bar_chart(
    slide: Slide, box: Box, title: str, categories: Sequence[str], series: NamedValues, colours: Sequence[str]
) -> Any:
    """Adds bars to either side of zero, each with its value. The first category is on top."""
    chart = _chart(slide, box, XL_CHART_TYPE.BAR_CLUSTERED, title, categories, series, colours)
    chart.category_axis.reverse_order = True
    chart.value_axis.visible = False
    chart.value_axis.has_major_gridlines = False
    plot = chart.plots[0]
    plot.gap_width = 50
    plot.has_data_labels = True
    plot.data_labels.show_value = True
    plot.data_labels.number_format = "+#,##0.0;−#,##0.0;0"
    plot.data_labels.number_format_is_linked = False
    return chart


def _chart(
    slide: Slide,
    box: Box,
    kind: Any,
    title: str,
    categories: Sequence[str],
    series: NamedValues,
    colours: Sequence[str],
) -> Any:
    data = _TextSafeData()
    data.categories = [one_line(category) for category in categories]
    for name, values in series.items():
        data.add_series(one_line(name), [float(value) if math.isfinite(value) else None for value in values])
    frame = slide.shapes.add_chart(kind, *box.lengths, data)
    frame.name = one_line(title)
    chart = frame.chart
    for axis in chart._chartSpace.xpath("//c:axId | //c:crossAx"):
        axis.set("val", axis.get("val").removeprefix("-"))  # python-pptx's are negative, against the schema.
    chart.font.size = Pt(_FONT_SIZE)
    chart.font.color.rgb = rgb(MUTED)
    chart.has_title = True
    chart.chart_title.include_in_layout = False
    run = chart.chart_title.text_frame.paragraphs[0].add_run()
    run.text = one_line(title)
    run.font.size = Pt(13)
    run.font.bold = True
    run.font.color.rgb = rgb(INK)
    chart.has_legend = len(series) > 1
    if chart.has_legend:
        chart.legend.position = XL_LEGEND_POSITION.BOTTOM
        chart.legend.include_in_layout = False
    for each, colour in zip(chart.series, colours, strict=False):
        each.format.fill.solid()
        each.format.fill.fore_color.rgb = rgb(colour)
        each.invert_if_negative = False
    plotted = [value or 0.0 for each in chart.series for value in each.values]
    largest = max(map(abs, plotted), default=0.0)
    if min(plotted, default=0.0) >= 0:
        chart.value_axis.minimum_scale = 0  # Or nearly equal columns would look far apart.
    chart.value_axis.tick_labels.number_format = "#,##0" if largest >= 10 else "General"
    chart.value_axis.tick_labels.number_format_is_linked = False
    chart.value_axis.major_gridlines.format.line.color.rgb = rgb(PALE)
    chart.value_axis.format.line.fill.background()
    chart.category_axis.format.line.color.rgb = rgb(GREY)
    chart.category_axis.tick_label_position = XL_TICK_LABEL_POSITION.LOW
    for axis in (chart.value_axis, chart.category_axis):
        axis.major_tick_mark = XL_TICK_MARK.NONE
    return chart


class _TextSafeData(CategoryChartData):
    """python-pptx would store a label that starts with "=" as a formula, and an address as a link."""

    @property
    def xlsx_blob(self) -> bytes:
        book = Workbook()
        sheet: Any = book.active
        sheet.title = "Sheet1"
        for row, category in enumerate(self.categories, 2):
            put_text(sheet.cell(row, 1), category.label)
        for column, series in enumerate(self, 2):
            put_text(sheet.cell(1, column), series.name)
            for row, value in enumerate(series.values, 2):
                sheet.cell(row, column, value)
        buffer = BytesIO()
        book.save(buffer)
        return buffer.getvalue()


def _as_lines(chart: Any, number: int, marked: bool) -> None:
    """Turns the last series into lines. python-pptx reads charts of two kinds, but does not make them."""
    columns = chart.plots[0]._element
    lines = parse_xml(
        f'<c:lineChart {nsdecls("c")}><c:grouping val="standard"/><c:varyColors val="0"/></c:lineChart>'
    )
    for series in columns.xpath("c:ser")[-number:]:
        for unwanted in series.xpath("c:invertIfNegative | c:spPr"):
            series.remove(unwanted)
        lines.append(series)
    lines.append(parse_xml(f'<c:marker {nsdecls("c")} val="1"/>'))
    lines.extend(deepcopy(axis) for axis in columns.xpath("c:axId"))
    columns.addnext(lines)
    for series, colour in zip(chart.plots[1].series, (RED, GREY), strict=False):
        series.smooth = False
        series.format.line.color.rgb = rgb(colour)
        series.format.line.width = Pt(1.5)
        series.marker.style = XL_MARKER_STYLE.DASH if marked else XL_MARKER_STYLE.NONE
        series.marker.size = 12
        series.marker.format.fill.solid()
        series.marker.format.fill.fore_color.rgb = rgb(colour)
        series.marker.format.line.fill.background()


def _label_every(axis: Any, step: int) -> None:
    axis.tick_labels.font.size = Pt(_FONT_SIZE)
    # A 60,000th of a degree: at exactly 0, LibreOffice breaks every label up instead of skipping some.
    axis._element.xpath("c:txPr/a:bodyPr")[0].attrib.update({"rot": "1", "vert": "horz"})
    skip = parse_xml(f'<c:tickLblSkip {nsdecls("c")} val="{step}"/>')
    if following := axis._element.xpath("c:noMultiLvlLbl"):
        following[0].addprevious(skip)
    else:
        axis._element.append(skip)
