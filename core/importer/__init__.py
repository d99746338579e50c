"""Reads any file that a user brings. A planner's own list is imported as a table, and gives a Network."""

from .building.assumptions import MARGIN_SHAPES, Assumption
from .jobs import SET_ASIDE, ListedJob
from .lists import ImportedList, ListTotals
from .reading import likely_answers, open_list, read_workbook
from .roles import REPEATABLE, ROLES, SHEET_USES, units_of
from .tables import ListColumn, ListTable

__all__ = [
    "MARGIN_SHAPES", "REPEATABLE", "ROLES", "SET_ASIDE", "SHEET_USES", "Assumption", "ImportedList",
    "ListColumn", "ListTable", "ListTotals", "ListedJob", "likely_answers", "open_list", "read_workbook",
    "units_of",
]  # fmt: skip
