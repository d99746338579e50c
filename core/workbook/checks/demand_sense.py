"""Warns of demand that is probably incomplete: months without any, and months without a price."""

from collections.abc import Sequence
from typing import NamedTuple

from ...domain.horizon import CalendarMonth, Horizon
from ...wording import listing, quantity
from ..entries import RowEntry, Tables, grouped
from ..faults import Log
from ..schema import DEMAND, YIELDS
from .sense import CHECK_UNIT, is_placeholder, outliers, valued_materials

# How many times above or below its other months a figure must be to stand out.
APART = {"price": 8, "quantity": 50}
STEADY = 4  # In a series whose other months swing by more than this, no figure stands out.


class Sales(NamedTuple):
    """One market's demand for one material, with the rows in force in each month."""

    market: str
    material: str
    layers: list[list[RowEntry]]

    def source(self, month: int, field: str) -> RowEntry | None:
        """The row that gives this field in a month, which is counted from 0."""
        return next((entry for entry in self.layers[month] if field in entry.values), None)

    def figures(self, field: str) -> list[float]:
        """The field's value in each month, with 0 where it has none."""
        sources = (self.source(month, field) for month in range(len(self.layers)))
        return [entry[field] if entry else 0.0 for entry in sources]


def monthly_sales(tables: Tables, horizon: Horizon) -> list[Sales]:
    """Each market's demand for each material, month by month."""
    sales = []
    for (market, material), entries in grouped(tables[DEMAND], DEMAND.keys).items():
        by_month = {entry["month"]: entry for entry in entries}
        layers = [
            [by_month[key] for key in (month.number, month.name, None) if key in by_month]
            for month in horizon.months
        ]
        if any(layers):
            sales.append(Sales(market, material, layers))
    return sales


def check_demand(tables: Tables, sales: list[Sales], horizon: Horizon, log: Log) -> None:
    """Warns of months without demand or without a price, and of figures that stand out."""
    months = horizon.months
    quantities = [each.figures("quantity") for each in sales]
    empty = [month for month, *figures in zip(months, *quantities, strict=True) if not any(figures)]
    if sales and empty:
        problem = f"There is no demand at all in {_named(empty)}, so turnarounds lose nothing then."
        remedy = "Add those months, leave Month blank on a row to fill every month, or shorten Weeks."
        log.warn(_beside(sales[0], empty[0]).fault("month", problem, remedy))
    for each, wanted in zip(sales, quantities, strict=True):
        _check_gaps(each, months, {month.number for month in empty}, log)
        _check_prices(each, wanted, months, log)
        _check_outliers(each, log)
    _check_unpriced(tables, sales, log)


def _named(months: Sequence[CalendarMonth]) -> str:
    if len(months) > 2 and months[-1].number - months[0].number == len(months) - 1:
        return f"{months[0].label} to {months[-1].label}"
    return listing([month.label for month in months], 4)


def _beside(sales: Sales, month: CalendarMonth) -> RowEntry:
    """The row of this month, or else of the nearest month before or after it."""
    nearby = [*reversed(sales.layers[: month.number]), *sales.layers[month.number :]]
    return next(layers[0] for layers in nearby if layers)


def _check_gaps(sales: Sales, months: Sequence[CalendarMonth], reported: set[int], log: Log) -> None:
    """A sale in one or two months is a spot sale, but a longer run that breaks off was probably cut short."""
    missing = [m for m in months if not sales.layers[m.number - 1] and m.number not in reported]
    covered = sum(map(bool, sales.layers))
    if missing and (covered > 2 or covered > len(missing)):
        problem = (
            f"{sales.market} has no row for {sales.material} in {_named(missing)}, so it buys none then."
        )
        remedy = "Add those months. If none is wanted, add a row with Month blank and Quantity 0."
        log.warn(_beside(sales, missing[0]).fault("month", problem, remedy), "missing months")


def _check_prices(sales: Sales, wanted: list[float], months: Sequence[CalendarMonth], log: Log) -> None:
    prices = sales.figures("price")
    free = [month for month, size, price in zip(months, wanted, prices, strict=True) if size and not price]
    if free and any(prices):
        position = free[0].number - 1
        entry = sales.source(position, "price") or sales.layers[position][0]
        problem = (
            f"{sales.material} at {sales.market} has no Price in {_named(free)}, unlike its other months, "
            "so it earns nothing then."
        )
        remedy = "Fill in the Price, or give it on a row with Month blank for every month that has none."
        log.warn(entry.fault("price", problem, remedy), "missing price")


def _check_outliers(sales: Sales, log: Log) -> None:
    entries = dict.fromkeys(entry for layers in sales.layers for entry in layers)
    for field, factor in APART.items():
        figures = {each: each[field] for each in entries if each[field] and not is_placeholder(each[field])}
        found = dict(outliers(figures, factor))
        others = [figure for entry, figure in figures.items() if entry not in found]
        if not others or max(others) > STEADY * min(others):
            continue
        for entry, usual in found.items():
            problem = (
                f"This is far from the usual {field.capitalize()} of {sales.material} at {sales.market}, "
                f"which is about {quantity(usual)} a {'unit' if field == 'price' else 'month'}."
            )
            log.warn(entry.fault(field, problem, CHECK_UNIT), ("outlier", field))


def _check_unpriced(tables: Tables, sales: list[Sales], log: Log) -> None:
    """A market that pays for nothing and takes a by-product is an outlet. Elsewhere a Price is missing."""
    valued = valued_materials(tables)
    paying = {entry["market"] for entry in tables[DEMAND] if entry["price"]}
    earning = {entry["plant"] for entry in tables[YIELDS] if entry["output"] in valued}
    by_products = {entry["output"] for entry in tables[YIELDS] if entry["plant"] in earning} - valued
    for each in (each for each in sales if each.market in paying or each.material not in by_products):
        entries = [entry for layers in each.layers for entry in layers]
        if all(entry["price"] is None and entry["shortage_penalty"] is None for entry in entries):
            problem = (
                f"{each.material} at {each.market} has neither a Price nor a Shortage penalty, so the plan "
                "has no reason to deliver any."
            )
            log.warn(entries[0].fault("price", problem, "Enter its Price, or 0 if it is free."), "unpriced")
