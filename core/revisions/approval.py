"""Makes a plan the approved plan, and keeps it as a revision."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from ..audit import audit
from ..domain.case import Case
from ..domain.horizon import Horizon
from ..domain.names import matching_name
from ..domain.network import Network
from ..domain.plan import Result, plan_of
from ..domain.records import RevisionRow
from ..domain.resolve import resolve
from ..domain.schedule import Starts
from ..domain.time_wording import start_text
from ..errors import AuditError, ScenarioError
from ..wording import listing, money
from .job_rows import approved_starts, with_approved, with_job_rows
from .outcome import ChangeLog, RevisedPlan

ORIGINAL = "Original"
LONGEST_NAME = 80
LONGEST_NOTE = 500


def approve(result: Result, name: str, note: str = "", on: date | None = None) -> RevisedPlan:
    """Make a plan's starts the Approved starts, later repeats included, and keep them as a revision.

    The first approval also keeps the Approved starts that the workbook came with, as the revision "Original".

    Args:
        result: The plan to approve.
        name: The revision's name, such as "2028 budget".
        note: Why it was approved, or by whom.
        on: The date of the approval. By default, today.

    Returns:
        The new inputs with the same plan, and every change.

    Raises:
        PlannerError: The result has no plan or no turnarounds, or the name is blank or taken.
    """
    plan = plan_of(result)
    name, note = " ".join(name.split()), " ".join(note.split())
    log = ChangeLog()
    network = with_original(with_job_rows(result.network, result.scenario, log), log)
    _check_revision(network, name, note)
    horizon = result.case.horizon
    rows = []
    for row in network.turnarounds:
        before = approved_starts(row)
        # A job that is approved for after the horizon is no part of this plan, and keeps its date.
        starts = plan.schedule.get(row.name or "") or tuple(day for day in before if day > horizon.periods)
        if starts != before:
            log.add("Turnarounds", row.name or "", approved_text(horizon, starts, before))
        rows.append(with_approved(row, starts))
    revision = revision_rows(network, result.case, plan.schedule, name, on or date.today(), note)
    if not revision:
        raise ScenarioError("This plan has no turnarounds, so there is nothing to approve.")
    moving = -float(plan.money["Move costs"].sum())
    log.add(
        "Revisions",
        name,
        "It is now the approved plan.",
        f"Its Move costs of {money(moving, result.case.currency)} are accepted, and leave the profit."
        if moving
        else "",
    )
    network = replace(network, turnarounds=tuple(rows), revisions=(*network.revisions, *revision))
    unmoved = plan.money | {"Move costs": plan.money["Move costs"] * 0.0}
    plan = replace(plan, money=unmoved, profit=plan.profit + moving)
    # The bound was proven against the old Approved starts.
    message = f"This is the approved plan, “{name}”."
    approved = replace(result, network=network, plan=plan, status="feasible", bound=None, message=message)
    if faults := audit(approved.case, plan):
        raise AuditError(f"The plan does not pass the audit once it is approved. {faults[0]}")
    return RevisedPlan(approved, tuple(log.changes))


def _check_revision(network: Network, name: str, note: str) -> None:
    if not name:
        raise ScenarioError("Give the revision a name, such as “2028 budget”.")
    if len(name) > LONGEST_NAME or len(note) > LONGEST_NOTE:
        raise ScenarioError(f"A name may have {LONGEST_NAME} characters, and a note {LONGEST_NOTE}.")
    if taken := matching_name(name, {row.revision for row in network.revisions}):
        raise ScenarioError(f"There is already a revision called “{taken}”. Give this one another name.")


def with_original(network: Network, log: ChangeLog) -> Network:
    """Keeps the workbook's own Approved starts as the first revision, before they are replaced."""
    starts = {row.name or "": approved_starts(row) for row in network.turnarounds}
    if network.revisions or not any(starts.values()):
        return network
    note = "The Approved starts that the workbook came with."
    log.add("Revisions", ORIGINAL, "It keeps the Approved starts that the workbook came with.")
    return replace(network, revisions=revision_rows(network, resolve(network), starts, ORIGINAL, None, note))


def revision_rows(
    network: Network, case: Case, schedule: Starts, revision: str, on: date | None = None, note: str = ""
) -> tuple[RevisionRow, ...]:
    """A row for each start of a schedule, and one for each optional job that it leaves out."""
    horizon = case.horizon
    closed = last_numbers(network)
    rows = []
    for name, turnaround in case.turnarounds.items():
        first = closed.get(name, 0) + 1
        row = RevisionRow(revision=revision, approved_on=on, note=note or None, name=name, number=first)
        starts = schedule.get(name, ())
        if not starts and turnaround.optional:
            rows.append(row)
        row = replace(row, days=round(turnaround.length * horizon.days_per_period, 2), cost=turnaround.cost)
        for number, start in enumerate(starts, first):
            day = horizon.date_of(start)
            rows.append(replace(row, number=number, start=day, start_week=None if day else start))
    return tuple(rows)


def last_numbers(network: Network) -> dict[str, int]:
    """By job, the number of its last turnaround that has begun or was cancelled."""
    numbers: dict[str, int] = {}
    for row in network.history:
        if row.status != "slipped":
            numbers[row.name] = max(numbers.get(row.name, 0), row.number or 0)
    return numbers


def approved_text(horizon: Horizon, starts: Sequence[int], before: Sequence[int]) -> str:
    """Says how a job's Approved start changes."""
    now, was = (listing([start_text(horizon, start) for start in each]) for each in (starts, before))
    if not starts:
        return f"It is no longer approved for {was}."
    return f"Approved start is {now} (was {was or 'blank'})."
