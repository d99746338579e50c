"""Puts a network into the form that the yearly round edits: every job a named row of Turnarounds."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from ..domain.case import Case
from ..domain.horizon import Horizon
from ..domain.network import Network, PlantRow, TurnaroundRow
from ..domain.records import RevisionRow
from ..domain.resolve import resolve
from ..domain.resolve.turnarounds import shorthand_jobs, turnaround_names
from ..domain.scenario import Scenario
from ..domain.timing import Timing, TimingTerms
from ..errors import ScenarioError
from ..wording import count, listing
from .outcome import ChangeLog


def with_job_rows(network: Network, scenario: Scenario, log: ChangeLog) -> Network:
    """The same plan's inputs with the shorthand of Plants moved to Turnarounds, and every Name filled in.

    Plants has no Approved start. A blank Name depends on the other rows, so it could change when one goes.
    """
    names = turnaround_names(network)
    rows = [replace(row, name=name) for row, name in zip(network.turnarounds, names, strict=True)]
    shorthand = {row.name: row for row in shorthand_jobs(network)}
    if not shorthand:
        return replace(network, turnarounds=tuple(rows))
    turnarounds = resolve(network, scenario).turnarounds
    goes_on = network.settings.after_horizon == "goes on"
    recurring = 0
    for name, row in shorthand.items():
        terms = turnarounds[name or ""].terms
        if row.count and (terms.count is None or (not goes_on and _count_follows_from_cycle(terms))):
            row = replace(row, count=None, cycle=row.cycle or terms.cycle)
            recurring += 1
        rows.append(replace(row, row=None))
    log.add(
        "Turnarounds",
        count(len(shorthand), "plant"),
        "Their turnarounds move here from Plants, which has no Approved start.",
        f"For {recurring:,}, the Cycle gives the same count, so Count is left blank." if recurring else "",
        "Here the control Cycle length leaves a row with a Count alone."
        if recurring < len(shorthand)
        else "",
    )
    plants = (_without_job(row) if row.plant in shorthand else row for row in network.plants)
    return replace(network, plants=tuple(plants), turnarounds=tuple(rows))


def with_cycles_going_on(network: Network, case: Case, log: ChangeLog) -> Network:
    """Clears each Count that only says how many cycles fitted the old horizon, so that the job recurs."""
    repeated = {row.name for row in network.history if row.number}
    rows, names = [], []
    for row in network.turnarounds:
        series = row.count and (row.count > 1 or row.name in repeated)
        if series and _count_follows_from_cycle(case.turnarounds[row.name or ""].terms):
            names.append(row.name or "")
            row = replace(row, count=None)
        rows.append(row)
    if names:
        log.add(
            "Turnarounds", listing(names), "Count is cleared, so that the Cycle goes on in the added time."
        )
    return replace(network, turnarounds=tuple(rows))


def _count_follows_from_cycle(terms: TimingTerms) -> bool:
    if terms.cycle is None:
        return False
    counted, recurring = (
        Timing.of(replace(terms, count=each, goes_on=False)) for each in (terms.count, None)
    )
    return counted.workable_stages() == recurring.workable_stages() and recurring.fewest() == terms.count


def _without_job(row: PlantRow) -> PlantRow:
    return replace(
        row, turnarounds=None, duration=None, cycle=None, cycle_tolerance=None, minimum_gap=None,
        last_turnaround=None, earliest_start=None, latest_start=None, capacity_lost=None, crew=None,
        crew_pool=None, turnaround_cost=None,
    )  # fmt: skip


def approved_starts(row: TurnaroundRow) -> tuple[int, ...]:
    """All the starts that a row's Approved start lists."""
    return () if row.approved_start is None else (row.approved_start, *row.approved_repeats)


def with_approved(row: TurnaroundRow, starts: Sequence[int]) -> TurnaroundRow:
    """The row with these as its Approved starts."""
    return replace(row, approved_start=starts[0] if starts else None, approved_repeats=tuple(starts[1:]))


def with_start_date(network: Network, start: date) -> Network:
    """A network that had no Start date, with one. Its weeks and its plan stay as they are.

    Raises:
        ScenarioError: The date is not in January, where such a network's months and years begin.
    """
    if start.month != 1:
        raise ScenarioError("Without a Start date the plan begins in January. Choose a date in January.")
    dated = replace(network, settings=replace(network.settings, start_date=start))
    budgets = (replace(row, year=row.year and start.year + row.year - 1) for row in network.budgets)
    return replace(dated, budgets=tuple(budgets), revisions=dated_revisions(dated))


def dated_revisions(network: Network) -> tuple[RevisionRow, ...]:
    """The rows of Revisions, with dates in place of week numbers if there is now a Start date."""
    horizon = Horizon(network.settings)
    if network.settings.start_date is None:
        return network.revisions
    return tuple(
        row
        if row.start or row.start_week is None
        else replace(row, start=horizon.first_day(horizon.first_period(row.start_week)), start_week=None)
        for row in network.revisions
    )
