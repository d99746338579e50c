"""Writes the schema's tables: python -m turnaround.core.workbook.reference docs/reference/workbook.md"""

import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from . import limits
from .columns import LARGEST_NUMBER, Sheet
from .layout.headers import alias_list
from .schema import SAVED_SHEETS, SETTING_ROWS, SETTINGS, TABLES


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (headers, ["---"] * len(headers), *rows))


def _sheet(sheet: Sheet) -> str:
    rows = [
        (
            f"**{column.header}**" if column.required else column.header,
            f"{column.help} {', '.join(f'`{choice}`' for choice in column.choices)}".strip(),
            column.unit,
            column.default,
            ", ".join(alias_list(column.aliases)),
        )
        for column in (SETTING_ROWS if sheet is SETTINGS else sheet).columns
    ]
    keys = [column.header for column in sheet.columns if column.key]
    lead = [
        sheet.help,
        "Its columns are Setting and Value." if sheet is SETTINGS else keys and f"Key: {', '.join(keys)}.",
        sheet.aliases and f"The sheet may also be called: {', '.join(alias_list(sheet.aliases))}.",
    ]
    headers = "Setting" if sheet is SETTINGS else "Column", "Meaning", "Unit", "If blank", "Also headed"
    return f"### {sheet.title}\n\n{' '.join(part for part in lead if part)}\n\n{_table(headers, rows)}"


def _limits() -> str:
    rows = [
        ("File", f"{limits.FILE_BYTES // limits.MEGABYTE} MB"),
        ("Unpacked, whole file", f"{limits.UNPACKED_BYTES // limits.MEGABYTE:,} MB"),
        (
            "Unpacked, input sheets",
            f"{limits.INPUT_BYTES // limits.MEGABYTE} MB and {limits.TAGS:,} XML tags",
        ),
        ("Filled cells on input sheets", f"{limits.CELLS:,}"),
        ("Sheets", f"{limits.SHEETS}"),
        ("Weeks", f"{limits.WEEKS:,}"),
        (
            "Model size: weeks or days × (keys of all sheets, rules, budgets, and each job's plants and "
            "pools), each material of a route counted",
            f"{limits.MODEL_SIZE:,}",
        ),
        (
            "By the day: days × (supplies, yields, feeds, tanks, routes and demands)",
            f"{limits.DAILY_FLOWS:,}",
        ),
        ("Characters in a name", f"{limits.NAME_LENGTH}"),
        ("Size of a number", f"{LARGEST_NUMBER:.0e}".replace("+", "")),
    ]
    return _table(("What", "Limit"), rows)


def refreshed(page: str) -> str:
    """The page with the text between each pair of markers written anew."""
    sections = {
        "sheets": "\n\n".join(map(_sheet, (SETTINGS, *TABLES))),
        "saved": "\n\n".join(map(_sheet, SAVED_SHEETS)),
        "limits": _limits(),
    }
    marked = re.compile(r"(<!-- generated: (\w+) -->).*?(<!-- end -->)", re.DOTALL)
    return marked.sub(lambda match: f"{match[1]}\n\n{sections[match[2]]}\n\n{match[3]}", page)


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(refreshed(path.read_text(encoding="utf-8")), encoding="utf-8")
