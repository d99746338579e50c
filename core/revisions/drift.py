"""Compares revisions with each other and with a plan, and follows each job's date and cost through them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

import pandas as pd

from ..domain.names import Moment, known_name
from ..domain.network import Network
from ..domain.plan import Result
from ..domain.records import HistoryRow, RevisionRow
from ..domain.resolve.overrides import given
from ..domain.time_wording import day_text
from ..errors import ScenarioError
from ..wording import count, listing, money
from .approval import ORIGINAL, revision_rows, with_original
from .job_rows import dated_revisions, with_job_rows
from .outcome import ChangeLog

THIS_PLAN = "This plan"
StartKey = tuple[str, int]  # A job's name, and which of its turnarounds is meant.
ChangeKind = Literal["moved", "revised", "added", "first dated", "left out", "cancelled", "done", "under way"]


@dataclass(frozen=True)
class Revision:
    """An approved plan, or a plan that is compared with one."""

    name: str
    approved_on: date | None
    note: str
    rows: tuple[RevisionRow, ...]

    @property
    def starts(self) -> dict[StartKey, RevisionRow]:
        """Its rows, without those of jobs that are left out."""
        return {(row.name, given(row.number, 1)): row for row in self.rows if _start(row) is not None}

    @property
    def label(self) -> str:
        """Its name in quotation marks, with its date."""
        return f"“{self.name}”" + (f" of {day_text(self.approved_on)}" if self.approved_on else "")


@dataclass(frozen=True)
class StartChange:
    """How one turnaround differs between two revisions."""

    name: str
    kind: ChangeKind
    before: RevisionRow | None
    after: RevisionRow | None

    @property
    def days_later(self) -> int | None:
        """How far it moved. None unless both revisions have it."""
        return _days_between(self.before, self.after)

    @property
    def cost_change(self) -> float:
        """What it adds to the cost of the programme."""
        before, after = ((row and row.cost) or 0.0 for row in (self.before, self.after))
        return 0.0 if self.kind == "first dated" else after - before


@dataclass(frozen=True)
class RevisionComparison:
    """What changed from one revision to another, or to a plan.

    Attributes:
        name: The name of the revision that is compared with.
        sentence: The changes in a sentence or two.
        changes: One for each turnaround that differs, the largest first.
    """

    name: str
    sentence: str
    changes: tuple[StartChange, ...]

    def table(self) -> pd.DataFrame:
        """A row for each change, with starts as dates or, without a Start date, as week numbers."""
        columns = ["Turnaround", "Change", "Was", "Now", "Days later", "Days longer", "Cost", "Cost change"]
        rows = [
            (
                each.name,
                each.kind.capitalize(),
                _start(each.before),
                _start(each.after),
                each.days_later,
                (each.after.days or 0) - (each.before.days or 0) if each.before and each.after else None,
                each.after and each.after.cost,
                each.cost_change,
            )
            for each in self.changes
        ]
        table = pd.DataFrame(rows, columns=columns, dtype=object)
        return table.astype(dict.fromkeys(columns[4:], float))


def revisions_of(network: Network) -> list[Revision]:
    """A network's revisions, the oldest first."""
    groups: dict[str, list[RevisionRow]] = {}
    for row in dated_revisions(network):
        groups.setdefault(row.revision, []).append(row)
    return [
        Revision(name, rows[0].approved_on, rows[0].note or "", tuple(rows)) for name, rows in groups.items()
    ]


def as_revision(result: Result) -> Revision:
    """A plan in the form of a revision, although it is not approved."""
    rows = revision_rows(result.network, result.case, result.start_periods, THIS_PLAN)
    return Revision(THIS_PLAN, None, "", rows)


def compare_revisions(network: Network, first: str, second: str) -> RevisionComparison:
    """Say what changed between two of a network's revisions.

    Args:
        network: Inputs that `approve` or `roll` gave, or that were read from their workbook.
        first: The name of one revision.
        second: The name of another. The older of the two is the one that is compared with.

    Returns:
        The comparison, with a `sentence` and a `table()`.

    Raises:
        ScenarioError: The network has no revision of such a name, or the two are the same.
    """
    revisions = revisions_of(network)
    names = {known_name(name, [each.name for each in revisions], "revision") for name in (first, second)}
    if len(names) == 1:
        raise ScenarioError("Choose two different revisions to compare.")
    earlier, later = (each for each in revisions if each.name in names)
    return comparison(network, earlier, later)


def since_last_revision(result: Result) -> RevisionComparison | None:
    """What a plan changes since the last revision. None if there is none, or no plan.

    The approved plan itself is compared with the revision before it, which is what its meeting wants to know.
    """
    revisions = revisions_of(result.network)
    if not revisions or result.plan is None:
        return None
    found = comparison(result.network, revisions[-1], as_revision(result))
    if not found.changes and len(revisions) > 1:
        return comparison(result.network, *revisions[-2:])
    return found


def against_approved(result: Result) -> RevisionComparison | None:
    """A plan against the last revision, or else against the workbook's Approved starts."""
    network = with_original(with_job_rows(result.network, result.scenario, ChangeLog()), ChangeLog())
    revisions = revisions_of(network)
    return comparison(network, revisions[-1], as_revision(result)) if revisions else None


def comparison(network: Network, earlier: Revision, later: Revision) -> RevisionComparison:
    """History tells what became of the turnarounds that the later revision no longer has."""
    changes = start_changes(earlier, later, network.history)
    subject = "this plan" if later.name == THIS_PLAN else later.label
    if not changes:
        return RevisionComparison(earlier.name, f"Nothing in {subject} differs from {earlier.label}.", ())
    kinds = Counter(each.kind for each in changes)
    phrases = {"revised": "changed in length or cost", "first dated": "given a first date"}
    parts = [f"{number:,} {phrases.get(kind, kind)}" for kind, number in kinds.most_common()]
    sentences = [f"Turnarounds in {subject}, against {earlier.label}: {listing(parts, 7)}."]
    if moved := [each for each in changes if each.kind == "moved"]:
        days = moved[0].days_later or 0
        way = "later" if days > 0 else "earlier"
        sentences.append(f"The largest move is {moved[0].name}, {count(abs(days), 'day')} {way}.")
    if growth := sum(each.cost_change for each in changes if each.before and each.after):
        amount = money(abs(growth), network.settings.currency)
        sentences.append(f"Those in both cost {amount} {'more' if growth > 0 else 'less'}.")
    return RevisionComparison(earlier.name, " ".join(sentences), changes)


def start_changes(
    earlier: Revision, later: Revision, history: Sequence[HistoryRow] = ()
) -> tuple[StartChange, ...]:
    """The turnarounds that differ, the largest move first."""
    past = {(row.name, row.number): row for row in history if row.status != "slipped"}
    old, new = earlier.starts, later.starts
    left_out = {row.name for row in earlier.rows if _start(row) is None}
    changes = []
    for key in dict.fromkeys([*old, *new]):
        before, after = old.get(key), new.get(key)
        kind: ChangeKind
        if before and after:
            if (_start(before), before.days, before.cost) == (_start(after), after.days, after.cost):
                continue
            kind = "revised" if _start(before) == _start(after) else "moved"
        elif after:
            # A workbook need not give every repeat an Approved start, so one without is no new work.
            kind = "first dated" if earlier.name == ORIGINAL and key[0] not in left_out else "added"
        elif key not in past:
            kind = "left out"
        elif past[key].status == "cancelled":
            kind = "cancelled"
        else:
            kind = "done" if past[key].status == "done" else "under way"
            after = _as_it_went(past[key])
        changes.append(StartChange(key[0], kind, before, after))
    return tuple(sorted(changes, key=lambda each: (-abs(each.days_later or 0), -abs(each.cost_change))))


def drift_table(result: Result) -> pd.DataFrame:
    """A row for each turnaround in each revision, and last as it stands now, against its first approval."""
    network = result.network
    begun = [_as_it_went(row) for row in network.history if row.status in ("done", "under way")]
    now = Revision("Now", None, "", (*begun, *as_revision(result).rows))
    first: dict[StartKey, RevisionRow] = {}
    rows = []
    for order, revision in enumerate([*revisions_of(network), now]):
        for key, row in revision.starts.items():
            if revision is now and key not in first:
                continue
            base = first.setdefault(key, row)
            growth = (row.cost or 0.0) - (base.cost or 0.0)
            rows.append((*key, order, revision.name, _start(row), _days_between(base, row), row.cost, growth))
    columns = ["Turnaround", "Number", "Order", "Revision", "Start", "Days later", "Cost", "Cost change"]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(columns[5:], float))


def _as_it_went(row: HistoryRow) -> RevisionRow:
    return RevisionRow(
        revision="",
        name=row.name,
        number=row.number,
        start=row.actual_start or row.planned_start,
        days=given(row.actual_days, row.planned_days),
        cost=given(row.actual_cost, row.planned_cost),
    )


def _start(row: RevisionRow | None) -> Moment | None:
    return None if row is None else row.start or row.start_week


def _days_between(before: RevisionRow | None, after: RevisionRow | None) -> int | None:
    first, second = _start(before), _start(after)
    if isinstance(first, date) and isinstance(second, date):
        return (second - first).days
    if isinstance(first, int) and isinstance(second, int):
        return 7 * (second - first)
    return None
