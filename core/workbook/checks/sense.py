"""Warns of figures that are legal, but almost surely a slip: a lost zero, a wrong unit, a forgotten month."""

from collections.abc import Iterator
from itertools import islice
from math import inf
from statistics import median

from ...domain.horizon import MONTH_NAMES, Horizon
from ...domain.time_wording import duration_text, interval_text, span_text, start_text
from ...wording import count, listing, quantity
from ..entries import RowEntry, Tables, grouped
from ..faults import Log
from ..schema import CREWS, DEMAND, MATERIALS, PLANTS, SUPPLY, TABLES, TURNAROUNDS, YIELDS
from ..spelling import resembles
from .dead_ends import MOST_COMPARISONS
from .declared import asset_names, job_names, plant_names
from .jobs import has_turnarounds

CHECK_UNIT = "Check the figure and its unit."
LONGEST_DURATION = 26  # Weeks. Past this, days were probably typed as weeks.
LONGEST_STATED_DURATION = 104  # Weeks, where the header states its unit.
TEN_YEARS = 522
OPEN_ENDED = (999, 9999)  # Typed for "until the end".
# How many times larger or smaller than its fellows a figure must be to stand out.
APART_IN_TIME = 20
APART_IN_MONEY = 500


def check_sense(tables: Tables, setup: RowEntry, horizon: Horizon, log: Log) -> None:
    """Warns of each figure that stands out from its fellows, or from what the trade knows."""
    _check_settings(setup, horizon, log)
    _check_weeks(tables, horizon, log)
    _check_yields(tables, log)
    _check_changes(tables, log)
    _check_seasons(tables, log)
    _check_lookalikes(tables, log)
    _check_crews(tables[CREWS], log)
    shorthand = {entry: entry["plant"] for entry in tables[PLANTS]}
    jobs = {entry: name for entry, name in (shorthand | job_names(tables)).items() if has_turnarounds(entry)}
    for entry, name in jobs.items():
        _check_job(entry, name, horizon, log)
    _check_money(tables, jobs, log)


def outliers(figures: dict[RowEntry, float], factor: float) -> Iterator[tuple[RowEntry, float]]:
    """The entries that are so many times above or below the usual figure, each with that figure."""
    sized = {entry: figure for entry, figure in figures.items() if 0 < figure < inf}
    if len(sized) > 2:
        usual = median(sized.values())
        yield from ((each, usual) for each, size in sized.items() if not 1 / factor < size / usual < factor)


def is_placeholder(figure: float) -> bool:
    """Whether a figure was typed to mean "no limit": a row of nines, or a huge power of ten."""
    nines = figure >= 99_999 and set(f"{figure:.0f}") == {"9"}
    return nines or figure >= 1e12 or figure in (1e9, 1e10, 1e11)


def valued_materials(tables: Tables) -> set[str]:
    """The materials that a market pays for, or that a plant takes in."""
    sold = {entry["material"] for entry in tables[DEMAND] if entry["price"] or entry["shortage_penalty"]}
    return sold | {entry["input"] for entry in tables[YIELDS]}


def _check_settings(setup: RowEntry, horizon: Horizon, log: Log) -> None:
    settings = horizon.settings
    if settings.discount_rate > 0.5:
        problem = (
            f"The Discount rate is {settings.discount_rate:.0%} a year, which puts off every turnaround."
        )
        log.warn(setup.fault("discount_rate", problem, "Write 8% or 0.08 for eight per cent."))
    if (settings.frozen_until or 0) >= horizon.periods:
        problem = "The whole horizon is frozen, so no turnaround can be moved or added."
        log.warn(setup.fault("frozen_until", problem, "Enter the time up to which dates are firm."))
    if settings.month_quantities == "by days" and settings.weeks_per_month != "calendar":
        problem = "“by days” is for calendar weeks, so it has no effect."
        log.warn(setup.fault("month_quantities", problem, "Set Weeks per month to “calendar”."))


def _check_weeks(tables: Tables, horizon: Horizon, log: Log) -> None:
    """On a real calendar, a due date some years past the horizon is ordinary."""
    weeks = horizon.periods
    ten_years = horizon.periods_in(TEN_YEARS)
    furthest = weeks + (ten_years if horizon.settings.start_date else max(2 * weeks, 52))
    extent = span_text(horizon, 1, weeks) if horizon.settings.start_date else count(weeks, "week")
    remedy = "Check it. Weeks count from 1 at the start of the horizon, and dates need a Start date."
    for sheet in TABLES:
        fields = [column.field for column in sheet.columns if column.kind == "week"]
        for entry in tables[sheet] if fields else ():
            for field in (field for field in fields if field in entry.values):
                week = entry[field]
                earliest = -3 * ten_years if field == "last_turnaround" else -ten_years
                # A row that starts after the horizon has a warning of its own.
                late = (
                    week > furthest
                    and horizon.week_of(week) not in OPEN_ENDED
                    and (entry["from_week"] or 0) <= weeks
                )
                if late or week < earliest:
                    header = sheet.by_field[field].header
                    problem = f"{header} is {start_text(horizon, week)}, far outside the horizon of {extent}."
                    log.warn(entry.fault(field, problem, remedy), "far week")


def _check_yields(tables: Tables, log: Log) -> None:
    """A yield can be any size between different units, or of an output that only tracks a property."""
    valued = valued_materials(tables)
    units = {entry["material"]: (entry["unit"] or "").casefold() for entry in tables[MATERIALS]}
    for (plant, material), rows in grouped(tables[YIELDS], YIELDS.keys[:2]).items():
        unit = units.get(material, "")
        alike = [row for row in rows if units.get(row["output"], "") == unit and row["output"] in valued]
        ratios = {row["output"]: row for row in sorted(alike, key=lambda row: row["ratio"] or 0)}
        total = sum(row["ratio"] or 0 for row in ratios.values())
        in_hundreds = 85 <= sum(row["ratio"] or 0 for row in rows if not row.dated) <= 110
        if in_hundreds or total > 2.5:
            largest = max(rows if in_hundreds else alike, key=lambda row: row["ratio"] or 0)
            total = total if total > 2.5 else sum(row["ratio"] or 0 for row in rows if not row.dated)
            problem = f"{plant} makes {total:g} units from each unit of {material}."
            remedy = (
                "If these are percentages, write them with a % sign. "
                "If the materials are measured differently, give each its Unit on Materials."
            )
            log.warn(largest.fault("ratio", problem, remedy), "large yield")
        elif 0 < total <= 0.011 and len(alike) == len(rows):
            problem = f"{plant} makes only {total:g} units from each unit of {material}."
            log.warn(rows[0].fault("ratio", problem, "Write 98% or 0.98, not 0.98%."), "small yield")


def _check_changes(tables: Tables, log: Log) -> None:
    """A dated row may lower a figure to nothing, but seldom raises it many times over."""
    for sheet, field in ((PLANTS, "capacity"), (PLANTS, "margin"), (SUPPLY, "cost"), (CREWS, "wage")):
        for entries in grouped(tables[sheet], sheet.keys).values():
            base = next((entry for entry in entries if not entry.dated), None)
            if base is None or base[field] is None:
                continue
            header = sheet.by_field[field].header
            if field == "capacity" and not any(entry[field] or entry["margin"] for entry in entries):
                problem = f"{base['plant']} has a Capacity of 0, so it never runs."
                log.warn(
                    base.fault(field, problem, "Enter its Capacity, or delete the plant."), "no capacity"
                )
            for entry in entries:
                if 0 < base[field] * APART_IN_TIME <= (entry[field] or 0):
                    times = entry[field] / base[field]
                    problem = f"This is {times:,.0f} times the usual {header} in {base.cell(field)}."
                    log.warn(entry.fault(field, problem, CHECK_UNIT), "dated jump")


def _check_seasons(tables: Tables, log: Log) -> None:
    """A season's row is usually meant to lie over one for the whole year."""
    for sheet, effect in ((PLANTS, "earns and makes nothing"), (CREWS, "has no workers")):
        for (name,), entries in grouped(tables[sheet], sheet.keys).items():
            covered = {month for entry in entries for month in entry["months"] or range(1, 13)}
            if others := [month for number, month in enumerate(MONTH_NAMES, 1) if number not in covered]:
                problem = f"{name} has rows for some Months only, so it {effect} in {listing(others, 3)}."
                remedy = "Add a row with Months blank for the rest of the year."
                log.warn(entries[0].fault("months", problem, remedy), "seasons alone")


def _check_lookalikes(tables: Tables, log: Log) -> None:
    """A slip in a name that needs no declaring makes a second thing, and the first is then not stopped."""
    stopped = {name: entry for entry in tables[TURNAROUNDS] for name in entry["plants"]}
    declared = any(entry.title not in {job.title for job in stopped.values()} for entry in tables[PLANTS][:1])
    plants = [] if declared else plant_names(tables)
    names = [*asset_names(tables), *plants]
    pairs = ((name, other) for position, name in enumerate(names) for other in names[:position])
    for name, other in islice(pairs, MOST_COMPARISONS // 10):
        if (entry := stopped.get(name) or stopped.get(other)) and resembles(name, other):
            problem = f"“{other}” and “{name}” were read as two things, though they look like one."
            log.warn(entry.fault("plants", problem, "If they are the same, spell them alike."), "lookalike")


def _check_crews(entries: list[RowEntry], log: Log) -> None:
    for rows in grouped(entries, CREWS.keys).values():
        priced = next((entry for entry in rows if entry["premium"]), None)
        if priced and all(entry["extra"] is None for entry in rows):
            problem = f"{priced['pool']} has no Extra workers, so its Premium has no effect."
            log.warn(priced.fault("premium", problem, "Enter how many can be hired."), "premium alone")


def _check_job(entry: RowEntry, name: str, horizon: Horizon, log: Log) -> None:
    duration = entry["duration"]
    heading = entry.headings["duration"]
    longest = LONGEST_STATED_DURATION if heading.units or heading.role else LONGEST_DURATION
    if duration > horizon.periods_in(longest):
        problem = f"{name} lasts {duration_text(horizon, duration)}, which is unusually long."
        remedy = "If the figure is in days, head the column “Duration (days)”."
        log.warn(entry.fault("duration", problem, remedy), "long job")
    for field in ("cycle", "longest_interval"):
        if entry[field] and entry[field] < 2 * duration and horizon.periods > entry[field]:
            interval = interval_text(horizon, entry[field])
            problem = f"{name} recurs every {interval}, so it is stopped more than it runs."
            remedy = "If the figure is in months or years, say so in the header."
            log.warn(entry.fault(field, problem, remedy), "short cycle")
    lost = entry["capacity_lost"]
    if 0 < (most := max(lost) if isinstance(lost, tuple) else lost or 0) <= 0.01:
        problem = f"{name} takes away only {most:.2%} of capacity."
        log.warn(entry.fault("capacity_lost", problem, "Write 100% or 1 for a full stop."), "small loss")


def _check_money(tables: Tables, jobs: dict[RowEntry, str], log: Log) -> None:
    """Millions typed as plain figures, in one cell or in a whole column."""
    costs = {entry: entry["cost"] or entry["turnaround_cost"] or 0 for entry in jobs}
    margins = {entry: entry["margin"] or 0 for entry in (*tables[PLANTS], *tables[TURNAROUNDS])}
    remedy = "If a column is in thousands or millions, say so in its header, as in “Cost ($M)”."
    for figures, noun in ((costs, "Cost of a turnaround"), (margins, "Margin for a week")):
        for entry, usual in outliers(figures, APART_IN_MONEY * 2):
            problem = f"This is far from the usual {noun}, which is about {quantity(usual)}."
            log.warn(entry.fault(_money_field(entry, figures is costs), problem, CHECK_UNIT), noun)
    if not (any(costs.values()) and any(margin > 0 for margin in margins.values())):
        return
    dearest = max(costs, key=costs.__getitem__)
    richest = max(margins, key=margins.__getitem__)
    cost = f"The dearest turnaround costs {quantity(costs[dearest])}"
    problem = f"{cost}, and the best plant earns {quantity(margins[richest])} a week."
    if costs[dearest] * APART_IN_MONEY < margins[richest]:
        log.warn(dearest.fault(_money_field(dearest, True), problem, remedy))
    elif margins[richest] * APART_IN_MONEY < costs[dearest] and not tables[YIELDS]:
        log.warn(richest.fault("margin", problem, remedy))


def _money_field(entry: RowEntry, cost: bool) -> str:
    return "margin" if not cost else "cost" if entry["cost"] else "turnaround_cost"
