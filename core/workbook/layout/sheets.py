"""Decides which of a workbook's sheets holds which table."""

from ..columns import Sheet
from ..faults import Fault, Log
from ..schema import FEEDS, GUIDE_TITLE, MATERIALS, PLANTS, SAVED_SCENARIO, SAVED_SHEETS, SHEETS
from ..spelling import fold, is_slip
from ..xlsx.grid import Grid
from ..xlsx.package import Package
from .header_rows import header_row, heads_figures, named_columns
from .headers import alias_list, header_key, terms

CLOSE_FIT = 0.75
LOOSE_FIT = 0.4
SET_ASIDE = {"old", "backup", "copy", "draft", "archive", "unused", "note", "previou", "example", "report"}


def choose_sheets(package: Package, log: Log) -> dict[Sheet, str]:
    """The title of each table's sheet. Every other sheet is accounted for in the log."""
    chosen: dict[Sheet, str] = {}
    for sheet in (*SHEETS, *SAVED_SHEETS):
        titles = [title for title in package.paths if fold(title) == fold(sheet.title)]
        if titles := titles or [
            title for title in package.paths if header_key(title) == header_key(sheet.title)
        ]:
            chosen[sheet] = titles[0]
        for title in titles[1:]:
            log.error(
                Fault(title, "", "", f"“{titles[0]}” is also a {sheet.title} sheet.", "Keep one of them.")
            )
    is_result = SAVED_SCENARIO in chosen
    for title in [title for title in package.paths if title not in (*chosen.values(), GUIDE_TITLE)]:
        named = _named_like(title, [sheet for sheet in SHEETS if sheet not in chosen], loosely=not is_result)
        if named or not is_result:
            _place(title, named, package.peek(title), chosen, log)
    for title in package.hidden.intersection(chosen.values()):
        log.notice(Fault(title, "", "", "This sheet is hidden, and was read like the others."))
    return chosen


def _is_slip(title: str, sheet: Sheet) -> bool:
    key = header_key(sheet.title)
    return key not in terms(title) and is_slip(header_key(title), key)


def _named_like(title: str, sheets: list[Sheet], loosely: bool) -> Sheet | None:
    key = header_key(title)
    for sheet in sheets:
        if key in map(header_key, alias_list(sheet.aliases)) or _is_slip(title, sheet):
            return sheet
    return next((sheet for sheet in sheets if loosely and header_key(sheet.title) in terms(title)), None)


def _fit(grid: Grid, sheet: Sheet) -> float:
    """The share of the header row that is this table's; 0 without its keys or with a single column."""
    if (top := header_row(grid, sheet)) is None:
        return 0
    named = set(named_columns(grid.rows[top], sheet).values())
    needed = {column for column in sheet.columns if column.required and column.field != sheet.across}
    return len(named) / len(grid.rows[top]) if len(named) > 1 and needed <= named else 0


def _lookalike(title: str, named: Sheet | None, grid: Grid, chosen: dict[Sheet, str]) -> tuple[Sheet, float]:
    """The table that a sheet most likely holds, and how well it fits."""
    if named and (_fit(grid, named) or (_is_slip(title, named) and header_row(grid, named))):
        return named, 1
    # By its headers alone, any list of plants, materials or inputs would pass for one of these.
    plain = (PLANTS, MATERIALS, FEEDS)
    candidates = [sheet for sheet in SHEETS if sheet not in plain or heads_figures(grid, sheet)]
    likest = max(candidates, key=lambda sheet: (_fit(grid, sheet), sheet not in chosen))
    return likest, _fit(grid, likest)


def _place(title: str, named: Sheet | None, grid: Grid, chosen: dict[Sheet, str], log: Log) -> None:
    def fault(problem: str, remedy: str = "") -> Fault:
        return Fault(title, "", "", problem, remedy)

    like, fit = _lookalike(title, named, grid, chosen)
    doubt = f"Left out, though it looks like a {like.title} table."
    if fit < (CLOSE_FIT if like in chosen else LOOSE_FIT) or not SET_ASIDE.isdisjoint(terms(title)):
        log.notice(fault("Left out: this is not one of the planner's sheets."))
    elif like in chosen:
        log.warn(fault(doubt, f"Only “{chosen[like]}” was read."))
    elif fit < CLOSE_FIT:
        log.warn(fault(doubt, f"Rename it “{like.title}” to have it read."))
    else:
        chosen[like] = title
        if like is named and not _is_slip(title, like):
            log.notice(fault(f"Read as the {like.title} sheet."))
        else:
            remedy = f"Did you mean “{like.title}”? Rename it, or add “unused” to its name to leave it out."
            log.error(fault("The planner has no sheet of this name.", remedy))
