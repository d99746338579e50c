"""Reads the amounts in a job's row: its money, and the capacity and margin that it loses."""

from typing import NamedTuple

from ..workbook.faults import Fault, Log
from ..workbook.xlsx.grid import Unusable, shown
from .cells.figures import figure_of, stated_unit
from .cells.vocabulary import is_unknown
from .notation import Notation
from .roles import AMOUNTS, MEASURES, RATES, SCALES, SHARES, money_rate
from .tables import ListColumn
from .unit_guessing import noted_price

LARGEST_FIGURE = 1e14


class StatedLoss(NamedTuple):
    """As the fields of these names in `ListedJob`."""

    capacity: float | None
    measure: str
    share: float
    margin: float | None


def _is_outflow(column: ListColumn | None) -> bool:
    """Whether a minus sign is only a way to write money going out: a loss, or costs that all have one."""
    if column and column.role in ("cost", "actual cost"):
        return all(figure.value() <= 0 for figure in column.figures.values())
    return column is not None and column.role in ("margin", "loss", "lost")


class AmountReader:
    """Reads the amounts of one table."""

    def __init__(self, notation: Notation, log: Log) -> None:
        self.notation = notation
        self.table = notation.table
        self.log = log

    def figure(self, row: int, column: ListColumn | None) -> float | None:
        """The cell's number. Anything but a figure from 0 up is left out, with a warning."""
        value = self.table.value(row, column)
        number = self.notation.number(row, column)
        if number is not None and abs(number) < LARGEST_FIGURE and (number >= 0 or _is_outflow(column)):
            return abs(number)
        if not is_unknown(value):
            problem = value.problem if isinstance(value, Unusable) else "This is not one figure from 0 up."
            self.log.warn(self.table.fault(row, column, f"{problem} It was left out.", "Correct the cell."))
        return None

    def money(self, row: int, role: str) -> float | None:
        """The sum of the columns of a role, in ones. For a rate, the column's period is not applied."""
        amounts = []
        for column in self.table.having(role):
            figure = figure_of(self.table.value(row, column))
            if (value := self.figure(row, column)) is not None and figure:
                scale = SCALES.get(column.unit) or money_rate(column.unit)[0]
                amounts.append(float(f"{value * SCALES.get(figure.unit.scale, scale):.12g}"))
        return sum(amounts) if amounts else None

    def _daily(self, row: int, role: str, days: float | None) -> tuple[float | None, str]:
        """A capacity, or a part of one, as an amount a day and its measure, which may be "share"."""
        column = self.table.column(role)
        figure = figure_of(self.table.value(row, column))
        if column is None or figure is None or (value := self.figure(row, column)) is None:
            return None, ""
        beside = (
            stated_unit(shown(self.table.value(row, each))) for each in self.table.measures(column.role)
        )
        unit = figure.unit.rate or next((unit.rate for unit in beside if unit.rate), "") or column.unit
        if figure.unit.percent or column.unit in SHARES:
            return value / (100 if figure.unit.percent else SHARES[column.unit]), "share"
        if unit in AMOUNTS:
            return (value * AMOUNTS[unit][1] / days if days else None), AMOUNTS[unit][0]
        measure, size = RATES.get(unit, ("", 1.0))
        return value * size, measure

    def loss(self, row: int, days: float | None) -> StatedLoss:
        """The unit's margin and capacity, and the share of them that a job of so many days loses."""
        capacity, measure = self._daily(row, "capacity", days)
        lost, lost_measure = self._daily(row, "lost", days)
        left, left_measure = self._daily(row, "left", days)
        share = 1.0
        if lost is not None and lost_measure == "share":
            share = lost
        elif lost is not None and (not capacity or (lost_measure != measure and lost_measure and measure)):
            capacity, measure = lost + (left or 0) * (left_measure == lost_measure), lost_measure
            share = lost / capacity if capacity else 0.0
        elif lost is not None and capacity:
            share = lost / capacity
        elif left is not None and (left_measure == "share" or capacity):
            share = 1 - left / (1 if left_measure == "share" else capacity or 1)
        if not -0.001 <= share <= 1.001:
            problem = "This is more than the whole capacity, so the whole capacity was used."
            self.log.warn(self.table.fault(row, self.table.column("lost", "left"), problem, "Check both."))
        share = min(max(round(share, 12), 0.0), 1.0)
        return StatedLoss(capacity, measure, share, self._margin(row, days, share, capacity, measure))

    def _margin(
        self, row: int, days: float | None, share: float, capacity: float | None, measure: str
    ) -> float | None:
        column = self.table.column("margin", "loss")
        if column and (amount := self.money(row, column.role)) is not None:
            period = money_rate(column.unit)[1]
            if not (period or days):
                return None
            daily = amount / (period or days or 1)
            return daily / share if column.role == "loss" and share else daily
        price = self.table.column("unit margin")
        if price and capacity and (value := self.figure(row, price)) is not None:
            own_kind, own_size = MEASURES.get(measure) or MEASURES[price.unit.removeprefix("per ")]
            kind, size = MEASURES[price.unit.removeprefix("per ")]
            if kind == own_kind:
                value *= SCALES.get(stated_unit(price.header).scale, 1)
                return float(f"{capacity * own_size / size * value:.12g}")
            problem = f"A margin {price.unit} cannot price a capacity in {measure}, so it was left out."
            self.log.warn(self.table.fault(row, price, problem, "Give both in the same kind of unit."))
        if not price and not column and capacity and (noted := noted_price(self.table)):
            (own_kind, own_size), (kind, size) = MEASURES.get(measure, ("", 1)), MEASURES[noted[1]]
            if kind == own_kind:
                problem = f"A note gives a margin of {noted[0]:g} per {noted[1]}. Every unit has it."
                self.log.notice(Fault(self.table.title, "", "", problem), (self.table.title, "noted margin"))
                return float(f"{capacity * own_size / size * noted[0]:.12g}")
        return None
