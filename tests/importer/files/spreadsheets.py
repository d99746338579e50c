"""A workbook with every sort of cell. The files named awkward.* hold the same, saved in other types."""

from datetime import date, datetime, time

from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font, PatternFill

from tests.workbook.workbook_kit import book


def awkward():
    made = book()
    page = made.create_sheet("Cells (unused)")
    page.append(["Melkøya  기계", 1.25, -3, 0.5, 2500000, 21, True, "#N/A"])
    page.append([date(2027, 3, 1), datetime(2027, 3, 1, 6), time(18, 30), date(2027, 5, 1)])
    page.append(["Struck", CellRichText(TextBlock(InlineFont(strike=True), "old "), "new"), "Merged"])
    page.append(["Hidden", "two\nlines"])
    page["D1"].number_format = "0%"
    page["E1"].number_format = '0.0,,"M"'
    page["F1"].number_format = '0 "days"'
    page["D2"].number_format = "mmm yyyy"
    page["A3"].font = Font(strike=True)
    page.merge_cells("C3:D3")
    page.row_dimensions[4].hidden = True
    page.row_dimensions[4].outlineLevel = 1
    for place, colour in {"B6": "FF0000", "C6": "FF0000", "D6": "FFFFFF", "E6": "0000FF"}.items():
        page[place].fill = PatternFill("solid", fgColor=colour)
    page.sheet_state = "hidden"
    return made
