"""A column that gives the unit of another, row by row."""

from typing import Any

from ..entries import Heading
from ..questions import IGNORE
from ..spelling import is_dash
from ..units.dimensions import MONEY, QUANTITIES, suited
from ..units.parsing import PLAIN, parse_unit, says_unit
from ..xlsx.grid import shown
from .headers import match_header, terms
from .table_columns import TableColumns

UNIT_WORDS = {"unit", "uom", "measure", "currency", "ccy", "basi", "per"}


def is_unit_column(label: Any, values: list[Any]) -> bool:
    """Whether a column gives units, judged by its cells too, since a Unit column may list plants."""
    texts = {value for value in values if not is_dash(value)}
    if not texts or not all(isinstance(text, str) for text in texts):
        return False
    known = [text for text in texts if says_unit(text)]
    if UNIT_WORDS.isdisjoint(terms(shown(label))):
        return len(known) == len(texts) and max(map(len, known)) > 1
    return 2 * len(known) >= len(texts)


def attach_units(layout: TableColumns, position: int) -> None:
    """Give each row's unit, from this column, to the figures that it describes."""
    label = shown(layout.header.cells.get(position))
    groups = (layout.headings, *(group.own for group in layout.groups))
    figures = [
        each
        for group in groups
        for each in group.values()
        if each.column.numeric or each.column.kind == "crew"
    ]
    subject = " ".join(word for word in terms(label) if word not in UNIT_WORDS)
    match = match_header(subject, layout.sheet) if subject else None
    named = [heading for heading in figures if match and heading.column is match.column]
    targets: dict[str, list[Heading]] = {}
    for number, text in zip(layout.rows[position], layout.values_at(position), strict=True):
        if is_dash(text):
            continue
        if text not in targets:
            targets[text] = named or _described(layout, position, text, figures)
        for heading in targets[text]:
            heading.row_units[number] = f"{heading.row_units.get(number, '')} {text}".strip()


def _described(layout: TableColumns, position: int, text: str, figures: list[Heading]) -> list[Heading]:
    """The columns that a unit is for, when its own header does not say."""
    unit = parse_unit(text)
    fitting = [each for each in figures if unit and each.column.dimension and suited(unit, each.column)]
    if unit and unit.percent:
        fitting = [each for each in figures if each.column.kind == "share"]
    if unit == PLAIN:
        return []
    if unit and unit.currency and unit.scale == 1 and not (unit.per_measure or unit.per_time):
        return [each for each in figures if each.column.dimension in MONEY]
    if (
        unit
        and not unit.money
        and (quantities := [each for each in fitting if each.column.dimension in QUANTITIES])
    ):
        return quantities
    beside = [each for each in fitting if each.position == position - 1]
    if beside or len({each.column for each in fitting}) == 1:
        return beside or fitting
    columns = {each.column.header: each.column for each in fitting or figures}
    problem = f"It is not clear which figures are in {shown(text)}, so they were read as they stand."
    fault = layout.header.fault(position, problem, "Put the unit in the header of the column that it is for.")
    choices = {IGNORE: "None of them"} | {header: header for header in columns}
    key = f"unit column:{layout.grid.title}:{fault.found}:{shown(text)}"
    question = f"Which figures on {layout.grid.title} are in {shown(text)}?"
    likely = fitting[0].column.header if fitting else IGNORE
    answer = layout.log.ask(key, fault, question, choices, likely, IGNORE)
    return [each for each in figures if each.column is columns.get(answer)]
