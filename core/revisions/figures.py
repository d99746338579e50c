"""Carries dated and monthly figures to a later horizon, and repeats the last year's where it is longer."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from ..domain.horizon import Horizon
from ..domain.network import DatedRow, DemandRow, Network, QuotaRow
from ..domain.resolve.overrides import given
from ..domain.time_wording import span_text
from ..wording import count
from .outcome import ChangeLog

Dated = TypeVar("Dated", bound=DatedRow)
ByMonth = TypeVar("ByMonth", DemandRow, QuotaRow)

# For each table of dated rows, the names that say what a row is about.
DATED_TABLES: dict[str, Callable[[Any], tuple[str, ...]]] = {
    "plants": lambda row: (row.plant,),
    "crews": lambda row: (row.pool,),
    "supply": lambda row: (row.node, row.material),
    "yields": lambda row: (row.plant, row.input, row.output),
    "feeds": lambda row: (row.plant, row.input),
    "storage": lambda row: (row.node, row.material),
    "routes": lambda row: (row.origin, row.destination, "; ".join(sorted(row.materials))),
}


@dataclass(frozen=True)
class HorizonShift:
    """The old horizon, and the new one that begins `gone` periods later."""

    old: Horizon
    new: Horizon
    gone: int

    def period(self, old: int | None) -> int | None:
        """The new number of a period."""
        return None if old is None else old - self.gone

    @property
    def end(self) -> int:
        """The new horizon's last period, by its old number."""
        return self.gone + self.new.periods

    @property
    def months_gone(self) -> int:
        """By how much the numbers of the months fall."""
        first = self.new.months[0]
        return (first.year - self.old.months[0].year) * 12 + (
            first.month_of_year - self.old.months[0].month_of_year
        )

    @property
    def year(self) -> int:
        """The periods that are repeated: the last year, or all of a shorter horizon."""
        return min(round(self.old.periods_per_year), self.old.periods)


def carry_figures(network: Network, shift: HorizonShift, log: ChangeLog) -> Network:
    """Every dated and monthly row keeps its dates."""
    tables: dict[str, Any] = {}
    for field, key in DATED_TABLES.items():
        tables[field] = tuple(_carry_dated(getattr(network, field), key, field.capitalize(), shift, log))
    demand = _carry_monthly(network.demand, lambda row: (row.market, row.material), "Demand", shift, log)
    # A market whose months are all past stays, so that the routes to it still lead somewhere.
    left = {(row.market, row.material) for row in demand}
    ended = {(row.market, row.material): None for row in network.demand}.keys() - left
    demand += [DemandRow(market=market, material=material, quantity=0) for market, material in sorted(ended)]
    quotas = _carry_monthly(network.quotas, lambda row: row.quota, "Quotas", shift, log)
    return replace(network, demand=tuple(demand), quotas=tuple(quotas), **tables)


def _grouped(rows: Sequence[Any], key: Callable[[Any], Hashable]) -> dict[Any, list[Any]]:
    """In the workbook's order, which says which pool is the first."""
    groups: dict[Any, list[Any]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def _carry_dated(
    rows: Sequence[Dated],
    key: Callable[[Any], tuple[str, ...]],
    sheet: str,
    shift: HorizonShift,
    log: ChangeLog,
) -> Iterator[Dated]:
    for names, own in _grouped(rows, key).items():
        subject = " / ".join(names)
        lasting = [row for row in own if row.from_week is None and row.to_week is None]
        dated = []
        for level in _grouped([row for row in own if row not in lasting], lambda row: row.level).values():
            dated += _repeated(level, shift, lambda text, subject=subject: log.add(sheet, subject, text))  # type: ignore[misc]
        current = [row for row in dated if given(row.to_week, shift.end) > shift.gone]
        if not (lasting or current):
            # Other rows may name this plant or route, so it keeps one row although its time is over.
            yield replace(dated[-1], from_week=None, to_week=shift.period(dated[-1].to_week))
            continue
        if past := len(dated) - len(current):
            log.add(sheet, subject, f"{count(past, 'dated row')} in the past removed.")
        yield from lasting
        for row in current:
            first = row.from_week and max(row.from_week - shift.gone, 1)
            yield replace(row, from_week=1 if first == 0 else first, to_week=shift.period(row.to_week))


def _repeated(rows: list[Dated], shift: HorizonShift, note: Callable[[str], None]) -> list[Dated]:
    """The rows of one level, with those of their last year repeated up to the new end."""
    known = max(shift.old.periods, *(given(row.to_week, shift.end) for row in rows))
    if known >= shift.end:
        return rows
    opening = known - shift.year + 1
    found = []
    for row in rows:
        first, last = max(given(row.from_week, 1), opening), row.to_week or 0
        if (first, last) == (opening, known):
            found.append(replace(row, to_week=shift.end))
            note(
                f"Its last dated row now holds to the new end: {span_text(shift.old, known + 1, shift.end)}."
            )
            continue
        found.append(row)
        for later in range(shift.year, shift.end - first + 1, shift.year) if first <= last else ():
            copy = (first + later, min(last + later, shift.end))
            found.append(replace(row, from_week=copy[0], to_week=copy[1]))
            note(
                f"The row for {span_text(shift.old, first, last)} repeats for {span_text(shift.old, *copy)}."
            )
    return found


def _carry_monthly(
    rows: Sequence[ByMonth], key: Callable[[Any], Hashable], sheet: str, shift: HorizonShift, log: ChangeLog
) -> list[ByMonth]:
    known = len(shift.old.months)
    year = min(12, known)
    gone = shift.months_gone
    names = {month.number: month.name for month in shift.old.months}
    names |= {gone + month.number: month.name for month in shift.new.months}
    carried = []
    repeated = past = 0
    for own in _grouped(rows, key).values():
        numbered = {row.month: row for row in own if isinstance(row.month, int)}
        general = {row.month: row for row in own if not isinstance(row.month, int)}
        for month in range(known + 1, gone + len(shift.new.months) + 1):
            source = numbered.get(month - year)
            if source is None and general.keys().isdisjoint({None, names[month]}):
                # A horizon shorter than a year may name only its own months.
                source = general.get(names[month - year])
            if source and month not in numbered:
                numbered[month] = source
                repeated += 1
        past += sum(month <= gone for month in numbered)
        carried += [row for row in own if not isinstance(row.month, int)]
        carried += [replace(row, month=month - gone) for month, row in numbered.items() if month > gone]
    log.add(
        sheet,
        "Months",
        f"{count(past, 'row')} of past months removed; the others keep their months." if past else "",
        f"{count(repeated, 'row')} added, each as {count(year, 'month')} before." if repeated else "",
    )
    return carried
