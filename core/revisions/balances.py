"""What the past leaves to the new horizon: stocks, the rest of this month's sales, and this year's budget."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf, isclose

import numpy as np

from ..domain.case import Budget, Case
from ..domain.display import amount_unit
from ..domain.names import matching_name
from ..domain.network import BudgetRow, DemandRow, Network, QuotaRow, StorageRow
from ..domain.plan import Result, plan_of, schedule_of
from ..domain.resolve.overrides import given
from ..domain.resolve.turnarounds import occupied_weeks
from ..domain.scenario import Scenario
from ..wording import count, listing, money, quantity
from .actuals import BEGUN, STILL_TO_DO, JobProgress
from .figures import ByMonth, HorizonShift
from .outcome import ChangeLog


def carry_stocks(
    network: Network, scenario: Scenario, result: Result, shift: HorizonShift, log: ChangeLog
) -> tuple[Network, Scenario]:
    """Tanks open at their planned stocks, and close at what they were to close at."""
    case = result.case
    if not (shift.gone and case.tanks):
        return network, scenario
    stocks = plan_of(result).stock[:, min(shift.gone, case.periods) - 1]
    planned = {
        (tank.node, tank.material): float(stock) for tank, stock in zip(case.tanks, stocks, strict=True)
    }
    rows = list(network.storage)
    if scenario.storage > 100:
        # The planned stocks may not fit the workbook's own tanks.
        plants = {plant.name for plant in case.plants if _is_chosen(plant.type, plant.site, scenario)}
        rows = [
            replace(row, maximum=row.maximum * scenario.storage / 100)
            if row.maximum and (row.node in plants or not plants)
            else row
            for row in rows
        ]
        log.add("Storage", "Maximum", f"The Storage setting of {scenario.storage:g}% is now part of it.")
        scenario = replace(scenario, storage=100.0)
    for index, row in enumerate(rows):
        if not row.dated:
            rows[index] = _opened(row, planned.pop((row.node, row.material)), case, log)
    for (node, material), stock in planned.items():
        if stock > 1e-6:
            log.add("Storage", f"{node} / {material}", "It opens empty, since all its rows are dated.")
    return replace(network, storage=tuple(rows)), scenario


def _is_chosen(plant_type: str, site: str, scenario: Scenario) -> bool:
    return any(matching_name(name, [plant_type, site]) for name in scenario.only)


def _opened(row: StorageRow, stock: float, case: Case, log: ChangeLog) -> StorageRow:
    before = given(row.opening, row.minimum or 0.0)
    planned = max(round(stock, 6), 0.0)
    opening = min(planned, given(row.maximum, inf))
    if opening == before:
        return row
    unit = amount_unit(case, row.material)
    now, was = (f"{quantity(amount / unit.size)} {unit.label}" for amount in (opening, before))
    source = "the planned stock" if isclose(opening, planned) else "its Maximum, below the planned stock"
    log.add("Storage", f"{row.node} / {row.material}", f"Opening is {now}, {source} (was {was}).")
    return replace(row, opening=opening, closing=given(row.closing, before))


def carry_month(network: Network, result: Result, shift: HorizonShift, log: ChangeLog) -> Network:
    """A month that has begun keeps only what the plan has not yet delivered. The rows are already shifted."""
    case = result.case
    if shift.gone >= case.periods:
        return network
    month = case.horizon.month_of(shift.gone + 1)
    index = month.number - 1
    past = range(month.positions[0], shift.gone)
    if not past:
        return network
    delivered = plan_of(result).delivery[:, past].sum(axis=1)
    scale = float(shift.new.month_scale[0])
    share = float(case.horizon.month_scale[index])
    demand, quotas = list(network.demand), list(network.quotas)
    cut = {"Demand": 0, "Quotas": 0}
    for each, gone in zip(case.demands, delivered, strict=True):
        whole = float(each.quantity[index])
        if each.lifting[index] == "weekly":
            gone = whole * len(past) / len(month.positions)
        left = max(whole - float(gone), 0.0)
        if whole and not isclose(left / scale, whole / share):
            blank = DemandRow(market=each.market, material=each.material, month=1)
            stated = round(left / scale / (result.scenario.demand / 100), 6)
            _set_first_month(demand, blank, ("market", "material"), quantity=stated)
            cut["Demand"] += 1
    for quota in case.quotas:
        whole = float(quota.limit[index])
        left = max(whole - float(delivered[list(quota.demands[index])].sum()), 0.0)
        if whole < inf and not isclose(left / scale, whole / share):
            limit = round(left / scale, 6)
            _set_first_month(quotas, QuotaRow(quota=quota.name, month=1), ("quota",), limit=limit)
            cut["Quotas"] += 1
    for sheet, rows in cut.items():
        if rows:
            log.add(
                sheet, month.label, f"The month has begun, so {count(rows, 'row')} hold what is left of it."
            )
    return replace(network, demand=tuple(demand), quotas=tuple(quotas))


def _set_first_month(rows: list[ByMonth], blank: ByMonth, keys: Sequence[str], **cells: float) -> None:
    for index, row in enumerate(rows):
        if all(getattr(row, key) == getattr(blank, key) for key in ("month", *keys)):
            rows[index] = replace(row, **cells)  # type: ignore[arg-type]
            return
    rows.append(replace(blank, **cells))  # type: ignore[arg-type]


def carry_budgets(
    network: Network, result: Result, progress: Sequence[JobProgress], shift: HorizonShift, log: ChangeLog
) -> Network:
    """Past years go, new years repeat the last, and this year loses what is spent."""
    case = result.case
    this_year, last_year = shift.new.months[0].year, shift.new.months[-1].year
    rows = {(frozenset(row.applies_to or ()), row.year): row for row in network.budgets}
    for listed in dict.fromkeys(listed for listed, _ in rows):
        for year in range(shift.old.months[-1].year + 1, last_year + 1):
            if (listed, year - 1) in rows and not rows.keys() & {(listed, year), (listed, None)}:
                rows[listed, year] = replace(rows[listed, year - 1], year=year)
                log.add("Budgets", _subject(rows[listed, year]), f"It repeats the Limit of {year - 1}.")
    for budget in (each for each in case.budgets if each.year == this_year):
        listed = frozenset(budget.applies_to)
        row = rows.get((listed, this_year)) or rows[listed, None]
        if not (spent := _spent(budget, result, progress, shift.gone)):
            continue
        left = max(budget.limit - spent, 0.0)
        share = result.scenario.budget / 100
        # Rounded up to the cent, so that a plan that used all of its budget still fits.
        limit = float(np.ceil(round(left / (share or 1.0) * 100, 4)) / 100)
        row = rows[listed, this_year] = replace(row, year=this_year, limit=limit)
        was, used, now = (money(each, case.currency) for each in (budget.limit, abs(spent), left))
        how = f"less {used} spent" if spent > 0 else f"plus {used} that was not spent after all"
        log.add("Budgets", _subject(row), f"{now} is left: {was} {how}.")
        if spent > budget.limit * (1 + 1e-8):
            log.conflicts.append(
                f"Spending is {money(spent - budget.limit, case.currency)} over the budget for "
                f"{_subject(row)} ({budget.source}), so nothing is left of it."
            )
    for row in rows.values():
        if row.year is not None and row.year < this_year:
            log.add("Budgets", _subject(row), "The year is over, so the row is removed.")
    current = (row for row in rows.values() if row.year is None or row.year >= this_year)
    return replace(network, budgets=tuple(current))


def _subject(row: BudgetRow) -> str:
    return f"{row.year or 'every year'}" + (f" on {listing(row.applies_to)}" if row.applies_to else "")


def _spent(budget: Budget, result: Result, progress: Sequence[JobProgress], gone: int) -> float:
    """What the periods that are gone took from a budget, and any correction of an earlier cost."""
    case = result.case
    years = case.horizon.year_of_period
    counted = (years == budget.year) & (np.arange(case.periods) < gone)
    spent = 0.0 if budget.applies_to else float(schedule_of(result).spending["Premiums"][counted].sum())
    for each in progress:
        if each.status in STILL_TO_DO or not _covers(budget, each, case):
            continue
        period = 0 if each.period is None else each.period
        if each.status == "cancelled" or each.start is None:
            year = budget.year  # What a cancelled job cost all the same is spent by now.
        else:
            year = int(years[period - 1]) if 1 <= period <= case.periods else each.start.year
        if year == budget.year:
            planned = each.as_planned
            spent += each.cost - (0.0 if planned.status in STILL_TO_DO else planned.cost)
        if each.status in BEGUN and each.name in case.turnarounds:
            spent += _wages(each, case, counted)
    return spent


def _covers(budget: Budget, job: JobProgress, case: Case) -> bool:
    if not budget.applies_to or job.name in case.turnarounds or job.in_history is None:
        return not budget.applies_to or job.name in budget.turnarounds
    plants = [case.plant(name) for name in job.in_history.plants if name in case.plant_index]
    groups = (name for plant in plants for name in (plant.type, plant.site))
    return not {job.in_history.kind, *job.in_history.plants, *groups}.isdisjoint(budget.applies_to)


def _wages(job: JobProgress, case: Case, counted: np.ndarray) -> float:
    """A job that runs late goes on with the crew of its last period."""
    periods = occupied_weeks(job.length)
    total = 0.0
    for pool, crew in case.turnarounds[job.name].crews.items():
        wage = case.pool(pool).wage
        for elapsed in range(periods):
            position = (job.period or 0) + elapsed - 1
            if 0 <= position < case.periods and counted[position]:
                total += crew[min(elapsed, len(crew) - 1)] * wage[position] * min(job.length - elapsed, 1.0)
    return float(total)
