"""The types that describe a sheet and its columns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

Kind = Literal[
    "name", "names", "text", "choice", "number", "share", "whole",
    "week", "month", "months", "year", "date", "crew", "month length"
]  # fmt: skip
# The set of names that a column draws on. A "stoppable" is a plant or an asset. A "group" is one of those,
# or a turnaround, Type, Site or Kind.
Names = Literal[
    "node", "material", "type", "site", "kind", "asset", "turnaround", "option", "pool", "quota",
    "stoppable", "group",
]  # fmt: skip
Dimension = Literal[
    "time", "amount", "rate", "monthly", "price", "holding",
    "money", "money rate", "wage", "workers", "density"
]  # fmt: skip
TimeUnit = Literal["week", "month", "year"]

LARGEST_NUMBER = 1e14  # The solver takes larger coefficients for infinity.
LARGEST_COUNT = 100_000


@dataclass(frozen=True, eq=False)
class Column:
    """One column of an input table: its names, its kind of value and its limits."""

    header: str
    kind: Kind
    help: str
    unit: str = ""
    default: str = ""
    aliases: str = ""  # Other headers for it, separated by semicolons.
    attribute: str = ""  # Of the row record, where that is not the header.
    required: bool = False
    key: bool = False
    undated: bool = False  # Belongs on the undated row only.
    low: float = 0
    high: float = LARGEST_NUMBER
    unlimited: bool = False  # Takes "no limit".
    names: Names | None = None
    choices: tuple[str, ...] = ()
    per: TimeUnit | None = None  # The period of a rate.
    dimension: Dimension | None = None  # What its figures measure, for converting units.
    rounding: Literal["nearest", "down", "up"] = "nearest"  # Of a converted length of time, to whole periods.
    profile: bool = False  # Also takes one figure for each week of a turnaround, joined by plus signs.
    input_only: bool = (
        False  # Another way to state something. It is read into other fields, and never written.
    )

    @cached_property
    def field(self) -> str:
        """The attribute of the row record that holds its value."""
        return self.attribute or self.header.lower().replace(" ", "_")

    @property
    def numeric(self) -> bool:
        """Whether its cells hold one figure."""
        return self.kind in ("number", "share", "whole")

    @property
    def is_length(self) -> bool:
        """Whether it holds a length of time that a network counts in periods. The horizon stays in weeks."""
        return self.dimension == "time" and self.field != "weeks"

    @property
    def is_quantity(self) -> bool:
        """Whether it holds an amount of material."""
        return self.kind == "number" and self.unit.startswith("units")

    @property
    def guidance(self) -> str:
        """The help, unit and default in a few sentences."""
        parts = [
            self.help,
            self.unit and f"Unit: {self.unit}.",
            self.choices and f"One of: {', '.join(self.choices)}.",
            "Required." if self.required else self.default and f"If blank: {self.default}.",
        ]
        return " ".join(part for part in parts if part)


@dataclass(frozen=True, eq=False)
class Sheet:
    """One input table: its names, its columns and the record that a row becomes."""

    title: str
    help: str
    columns: tuple[Column, ...]
    record: Any = None  # The class of its rows in a Network.
    aliases: str = ""
    across: str = ""  # The field that columns headed by months hold.
    attribute: str = ""  # Of the Network, where that is not the title.

    @property
    def field(self) -> str:
        """The attribute of a Network that holds this sheet's rows."""
        return self.attribute or self.title.lower()

    @cached_property
    def written_columns(self) -> tuple[Column, ...]:
        """The columns that the template, the editor and written workbooks have."""
        return tuple(column for column in self.columns if not column.input_only)

    @cached_property
    def by_field(self) -> dict[str, Column]:
        """The columns by their fields."""
        return {column.field: column for column in self.columns}

    @cached_property
    def keys(self) -> tuple[Column, ...]:
        """The columns that together say what a row is about."""
        return tuple(column for column in self.columns if column.key)
