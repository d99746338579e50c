"""Columns that the schema does not have. Each is plainly no input, or else the user is asked what it is."""

from collections.abc import Container
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..columns import Column, Sheet
from ..entries import Role
from ..faults import Fault
from ..questions import IGNORE
from ..schema import TURNAROUNDS, pool_column
from ..units.dimensions import suited
from ..units.parsing import parse_unit, says_unit
from ..units.prose import unit_within
from ..xlsx.grid import Unusable, address, shown
from .contents import Content, KnownNames, content_of, flag_of
from .header_rows import Header
from .headers import BRACKETS, TOTAL_WORDS, header_key, is_remark, misspelt_header, related_columns, terms
from .likely import likely_column, names_trade, takes

TIME_HEADERS = set(
    map(header_key, ["month", "week", "from week", "to week", "from month", "to month", "year", "quarter"])
)
TIME_FIELDS = {"month", "months", "from_week", "to_week"}
SWITCH_WORDS = {
    "active",
    "include",
    "included",
    "enabled",
    "use",
    "service",
    "statu",
    "operating",
    "online",
    "scope",
}
REVERSED_SWITCH_WORDS = {
    "exclude", "excluded", "inactive", "disabled", "cancelled", "canceled", "closed", "skip", "out",
    "mothballed",
}  # fmt: skip
END_WORDS = {"end", "finish", "finished", "complete", "completion", "restart"}
LIMIT_WORDS = {"latest", "by", "due", "deadline", "must"}
SAMPLED = 200


class Meaning(NamedTuple):
    """What the user says that a column is."""

    label: str
    columns: tuple[Column, ...] = ()
    role: Role = ""
    drops: bool | None = None  # For a switch, the value that leaves its row out.
    unit: str = ""


LEFT_OUT = Meaning("None: leave it out")


def column_list(sheet: Sheet) -> str:
    """List a sheet's headers, for a message."""
    return ", ".join(column.header for column in sheet.columns)


@dataclass
class StrayColumn:
    """A filled column whose header names nothing of its table's."""

    header: Header
    position: int
    rows: list[int]  # Those that are filled.
    names: KnownNames
    foreign: bool

    def __post_init__(self) -> None:
        self.sheet = self.header.sheet
        self.log = self.header.log
        self.label = shown(self.header.cells.get(self.position))
        self.words = set(terms(self.label))
        cells = (self.header.grid.rows[number][self.position] for number in self.rows)
        self.values: list[Any] = list(dict.fromkeys(cells))[:SAMPLED]
        self.content: Content = content_of(self.values, self.names)
        switch = not self.words.isdisjoint(SWITCH_WORDS | REVERSED_SWITCH_WORDS)
        if switch and all(flag_of(value) is not None for value in self.values):
            self.content = "flags"

    def meaning(self, taken: Container[str], months: range) -> Meaning:
        """Settle what the column is, asking if it could be input.

        `taken` are the fields that have a column, and `months` the positions among and beside any months.
        """
        header = self.header
        if isinstance(label := header.cells.get(self.position), Unusable):
            self.log.error(header.fault(self.position, label.problem, label.remedy))
            return LEFT_OUT
        free = [column for column in self.sheet.columns if column.field not in taken]
        options = self._options(free)
        if label is None:
            return self._headless(options)
        meant = misspelt_header(self.label, self.sheet)
        if meant in free and meant:
            options[meant.header] = Meaning(meant.header, (meant,), unit=unit_within(self.label))
            return self._ask(self._did_you_mean(meant.header), options, meant.header, blocking=True)
        likely = self._likely(free, options)
        if self._is_plainly_no_input(months) and not (
            self.foreign and self.content == "text" and likely != IGNORE
        ):
            self.log.notice(header.fault(self.position, self._left_out))
            return LEFT_OUT
        if self.sheet.record and (mistake := self._mistake(taken, months)) and likely == IGNORE:
            return self._ask(header.fault(self.position, *mistake), options, IGNORE, blocking=True)
        if likely != IGNORE and self._is_needed(options[likely], free):
            return self._ask(self._did_you_mean(options[likely].label), options, likely, blocking=True)
        remedy = f"The columns are: {column_list(self.sheet)}. If it is no input, add the word “note” to it."
        return self._ask(header.fault(self.position, self._left_out, remedy), options, likely, blocking=False)

    @property
    def _left_out(self) -> str:
        return f"Left out: {self.sheet.title} has no such column, so it has no effect on the plan."

    def _did_you_mean(self, label: str) -> Fault:
        remedy = f"Did you mean “{label}”? If it is no input, add the word “note” to it."
        if self.content == "flags":
            problem = "This column seems to switch rows off, but the planner reads every row."
            return self.header.fault(
                self.position, problem, "Delete the rows that do not count, and the column."
            )
        return self.header.fault(self.position, f"{self.sheet.title} has no such column.", remedy)

    def _ask(self, fault: Fault, options: dict[str, Meaning], likely: str, blocking: bool) -> Meaning:
        title = self.header.grid.title
        name = f"“{self.label}”" if self.label else fault.cell.rstrip("0123456789")
        choices = {value: meaning.label for value, meaning in options.items()}
        key = f"column:{title}:{name.strip('“”')}"
        question = f"What is the column {name} on {title}?"
        return options[self.log.ask(key, fault, question, choices, likely, None if blocking else IGNORE)]

    def _options(self, free: list[Column]) -> dict[str, Meaning]:
        unit = unit_within(self.label) or ("API" if "api" in self.words else "")
        options = {IGNORE: LEFT_OUT}
        fitting = [
            each for each in free if takes(each, self.content) or (each.names and self.content == "figures")
        ]
        options |= {column.header: Meaning(column.header, (column,), unit=unit) for column in fitting}
        fields = {column.field: column for column in free}
        if self.content == "flags":
            options["switch"] = Meaning(
                "A switch: leave out the rows marked no, closed or cancelled", drops=False
            )
            options["reversed switch"] = Meaning("A switch: leave out the rows marked yes", drops=True)
        if self.content == "figures" and self.sheet is TURNAROUNDS and self.label:
            pool = pool_column(BRACKETS.sub("", self.label).strip() or self.label)
            options["pool"] = Meaning("Workers of a trade of that name", (pool,), unit=unit)
        if self.content in ("ranges", "dates") and fields.keys() >= {"earliest_start", "latest_start"}:
            ends = fields["earliest_start"], fields["latest_start"]
            options["window"] = Meaning("The window in which it starts", ends, "window")
            options["whole window"] = Meaning("The window in which it starts and ends", ends, "whole window")
        if self.content in ("dates", "figures") and "latest_start" in fields:
            options["finish"] = Meaning("When it must have ended", (fields["latest_start"],), "finish")
        if self.content == "dates" and "duration" in fields and self.sheet is TURNAROUNDS:
            options["end"] = Meaning("Its last day, which gives the Duration", (fields["duration"],), "end")
        return options

    def _likely(self, free: list[Column], options: dict[str, Meaning]) -> str:
        if self.content == "flags":
            flags = set(map(flag_of, self.values))
            if not self.words.isdisjoint(REVERSED_SWITCH_WORDS):
                return "reversed switch" if True in flags else IGNORE
            return "switch" if False in flags and not self.words.isdisjoint(SWITCH_WORDS) else IGNORE
        if "window" in options and (self.content == "ranges" or self.words - {"turnaround"} == {"window"}):
            return "window"
        if (
            not self.words.isdisjoint(END_WORDS)
            and "window" not in self.words
            and "earliest" not in self.words
        ):
            ending = "end" if self.words.isdisjoint(LIMIT_WORDS) else "finish"
            if self.sheet.by_field.keys() >= {"latest_start"} and self.content == "dates":
                return ending if ending in options else IGNORE
        if "pool" in options and names_trade(self.label) and self.words.isdisjoint({"cost", "rate", "wage"}):
            return "pool"
        # A second Capacity is not the Margin merely because Capacity is taken.
        column = likely_column(self.label, self.content, self.sheet.columns)
        if column not in free and self.content in ("names", "text"):
            column = likely_column(self.label, self.content, free)
        related = (each for each in related_columns(self.label, self.sheet) if each.numeric and each in free)
        column = column if column in free else next(related, None) if self.content == "figures" else None
        if column is None and (unit := parse_unit(self.label)) and says_unit(self.label):
            column = next((each for each in free if each.dimension and suited(unit, each)), None)
        return column.header if column and column.header in options else IGNORE

    def _is_plainly_no_input(self, months: range) -> bool:
        if self.content == "text" or is_remark(self.label) or self.words == {"number"}:
            return True
        if self.content == "flags":
            switch = not self.words.isdisjoint(SWITCH_WORDS) and self.words.isdisjoint(REVERSED_SWITCH_WORDS)
            return switch and all(map(flag_of, self.values))
        sums = {word for word in self.words if not word.isdigit()}
        return (
            bool(months)
            and not sums.isdisjoint(TOTAL_WORDS)
            and sums <= TOTAL_WORDS | {"grand", "full", "month", "monthly", self.sheet.across}
        )

    def _is_needed(self, meaning: Meaning, free: list[Column]) -> bool:
        """Whether a plan without it would be a guess."""
        if self.foreign or meaning.drops is not None or any(column.required for column in meaning.columns):
            return True
        related = related_columns(self.label, self.sheet) if self.sheet.record else []
        return any(column in related and not column.names for column in meaning.columns)

    def _mistake(self, taken: Container[str], months: range) -> tuple[str, str] | None:
        """The problem and remedy, if the header was meant to count but cannot."""
        if header_key(self.label) in TIME_HEADERS and not any(name in taken for name in TIME_FIELDS):
            dating = [column.header for column in self.sheet.columns if column.field in TIME_FIELDS]
            remedy = f"Use {' and '.join(dating)}" if dating else "Delete it"
            return f"{self.sheet.title} cannot change by this column.", f"{remedy}, or head it Notes."
        if self.position in months and self.content == "figures" and "month" in taken:
            remedy = (
                "Head it with a month's English name, number or date; if it is no month, add the word “note”."
            )
            return "This stands among the months, but is not one.", remedy
        return None

    def _headless(self, options: dict[str, Meaning]) -> Meaning:
        header = self.header
        grid = header.grid
        place = (
            grid.title,
            address(self.rows[0], self.position),
            shown(grid.rows[self.rows[0]][self.position]),
        )
        if self.content == "figures" and min(header.cells) < self.position < max(header.cells):
            cell = address(header.row, self.position)
            remedy = f"Put one of these in {cell}: {column_list(self.sheet)}, or Notes."
            return self._ask(
                Fault(*place, "This column of figures has no header.", remedy), options, IGNORE, True
            )
        fault = Fault(*place, "Left out: its column has no header.")
        numbering = self.position < min(header.cells) and self.values in (
            [*range(first, first + len(self.values))] for first in (0, 1)
        )
        if self.content == "text" or numbering:
            self.log.notice(fault)
            return LEFT_OUT
        return self._ask(fault, options, IGNORE, blocking=False)
