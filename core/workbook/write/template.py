"""A workbook that teaches the format: every sheet and column, with help, lists, validation and an example."""

from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from ...domain import network as n
from ...domain.horizon import MONTH_NAMES
from ..columns import Column, Sheet
from ..schema import CREWS, GUIDE_TITLE, MATERIALS, PLANTS, SETTING_ROWS, SETTINGS, SHEETS, TABLES
from .inputs import BOLD, OPTIONAL_STYLE, add_network, to_bytes

LAST_ROW = 5000
LISTED_ON = {"node": PLANTS, "group": PLANTS, "material": MATERIALS, "pool": CREWS}
INTRODUCTION = (
    "Each sheet is one table. Replace the example with your own network, and upload the workbook.",
    "Dark headers are required, light ones optional. Point at a header or select a cell for its help.",
    "Only Settings and Demand are required. Leave any other sheet empty, or delete it.",
    "Use one unit for each material and one currency throughout. Rates are per week; demand is per month.",
    "For a change in some weeks, add a second row with From week and To week and fill in only what changes.",
    "Separate the names in a list with semicolons.",
)

EXAMPLE = n.Network(
    settings=n.Settings(weeks=24, name="Example: replace with your own", currency="USD"),
    plants=(
        n.PlantRow(
            plant="Oil plant", type="Oil processing", capacity=1500, turnarounds=1, duration=2, crew=(10,)
        ),
        n.PlantRow(
            plant="Refinery", type="Refining", capacity=1000, turnarounds=1, duration=3, crew=(10, 15, 5)
        ),
        n.PlantRow(plant="Refinery", capacity=800, from_week=9, to_week=10),
    ),
    crews=(n.CrewRow(pool="Main crew", size=20, wage=120),),
    materials=tuple(n.MaterialRow(material=name, unit="bbl") for name in ("Wellhead oil", "Crude", "Diesel")),
    supply=(n.SupplyRow(node="Oil plant", material="Wellhead oil", available=1500, cost=20),),
    yields=(
        n.YieldRow(plant="Oil plant", input="Wellhead oil", output="Crude", ratio=0.98),
        n.YieldRow(plant="Refinery", input="Crude", output="Diesel", ratio=0.9),
    ),
    storage=(n.StorageRow(node="Refinery", material="Diesel", maximum=1200, opening=200, holding_cost=0.1),),
    routes=(
        n.RouteRow(origin="Oil plant", destination="Refinery", materials=("Crude",), cost=0.4),
        n.RouteRow(origin="Refinery", destination="City", materials=("Diesel",), cost=1.5),
    ),
    demand=(
        n.DemandRow(market="City", material="Diesel", quantity=3300, price=75, shortage_penalty=10),
        n.DemandRow(market="City", material="Diesel", month="April", quantity=2000),
    ),
)


def template() -> bytes:
    book = Workbook()
    _introduce(book.worksheets[0])
    add_network(book, EXAMPLE, every_column=True)
    _guide_settings(book[SETTINGS.title])
    for sheet in TABLES:
        for position, column in enumerate(sheet.columns, 1):
            letter = get_column_letter(position)
            _validate(book[sheet.title], f"{letter}2:{letter}{LAST_ROW}", column, sheet)
    return to_bytes(book)


def _introduce(page: Any) -> None:
    page.title = GUIDE_TITLE
    page.sheet_view.showGridLines = False
    page.column_dimensions["A"].width = 14
    page.column_dimensions["B"].width = 95
    for line in ("Turnaround Planner: network workbook", None, *INTRODUCTION, None):
        page.append([line])
    page["A1"].font = Font("Calibri", 14, bold=True)
    page.row_dimensions[1].height = 24
    for sheet in SHEETS:
        page.append([sheet.title, sheet.help])
        page.cell(page.max_row, 1).font = BOLD


def _guide_settings(page: Any) -> None:
    page["C1"] = "Notes"
    page["C1"].font, page["C1"].fill = OPTIONAL_STYLE
    page.column_dimensions["C"].width = 130
    columns = {column.header: column for column in SETTING_ROWS.columns}
    for label, value, note in page.iter_rows(min_row=2, max_col=3):
        column = columns[label.value]
        note.value = column.guidance
        value.alignment = Alignment(horizontal="left")
        _validate(page, value.coordinate, column, SETTINGS)


def _validate(page: Any, cells: str, column: Column, sheet: Sheet) -> None:
    rule = _rule(column, sheet)
    rule.allow_blank = rule.showInputMessage = True
    # Excel's limit.
    rule.promptTitle = column.header
    rule.prompt = column.guidance[:255]
    rule.errorTitle = column.header
    rule.error = column.guidance[:225]
    rule.add(cells)
    page.add_data_validation(rule)


def _rule(column: Column, sheet: Sheet) -> DataValidation:
    """Lists of names only suggest, since a cell may hold a new name or several."""
    if column.choices:
        return DataValidation("list", f'"{",".join(column.choices)}"', showErrorMessage=True)
    if column.kind == "month":
        return DataValidation("list", f'"{",".join(MONTH_NAMES)}"')
    if (source := LISTED_ON.get(column.names or "", sheet)) is not sheet:
        return DataValidation("list", f"{source.title}!$A$2:$A${LAST_ROW}")
    if not column.numeric:
        return DataValidation()
    rule = DataValidation("decimal", f"{column.low:.0f}", f"{column.high:.0f}", showErrorMessage=True)
    rule.type = "whole" if column.kind == "whole" else "decimal"
    rule.operator = "between"
    rule.errorStyle = "warning" if column.unlimited else "stop"
    return rule
