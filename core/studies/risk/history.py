"""Overrun assumptions estimated from the jobs that are already done."""

from dataclasses import dataclass

from ...domain.network import Network
from ...domain.records import HistoryRow
from ...wording import count, listing
from .terms import TERMS

ENOUGH_JOBS = 5
FEW_JOBS = 20  # Below this, one more late job would change the chance by over five points.
TOLERANCE_DAYS = 0.5


@dataclass(frozen=True)
class OverrunRecord:
    """How the finished jobs of one Kind, or of all, ran against their plans."""

    jobs: int
    late: int
    share: float | None  # The late jobs' extra days, as a share of their planned days.
    cost: float | None  # What a late day added, as a share of the cost of a planned day.

    @classmethod
    def of(cls, done: list[HistoryRow]) -> "OverrunRecord":
        """Add days and money up before dividing, so that one short job cannot dominate."""
        late = [row for row in done if _extra_days(row) >= TOLERANCE_DAYS]
        planned_days = sum(row.planned_days or 0.0 for row in late)
        share = min(sum(map(_extra_days, late)) / planned_days, TERMS["overrun_share"].most) if late else None
        extra_cost = pro_rata = 0.0
        for row in late:
            if row.planned_cost and row.planned_days and row.actual_cost is not None:
                extra_cost += row.actual_cost - row.planned_cost
                pro_rata += row.planned_cost * _extra_days(row) / row.planned_days
        cost = min(max(extra_cost / pro_rata, 0.0), TERMS["overrun_cost"].most) if pro_rata else None
        return cls(len(done), len(late), share, cost)

    @property
    def figures(self) -> dict[str, float]:
        """The assumptions that the record supports, by term, in whole per cent."""
        found = {
            "overrun_chance": self.late / self.jobs,
            "overrun_share": self.share,
            "overrun_cost": self.cost,
        }
        return {term: round(value, 2) for term, value in found.items() if value is not None}


@dataclass(frozen=True)
class PastOverruns:
    """The record of all finished jobs, and of each Kind that has enough jobs of its own."""

    overall: OverrunRecord
    kinds: dict[str, OverrunRecord]

    @property
    def figures(self) -> dict[str | None, dict[str, float]]:
        """The assumptions for every job (under None) and for each Kind, by their fields in `RiskRow`."""
        return {None: self.overall.figures} | {kind: record.figures for kind, record in self.kinds.items()}

    @property
    def sentence(self) -> str:
        """What the finished jobs show, and how far to trust it."""
        record = self.overall
        text = f"Of your {count(record.jobs, 'finished job')}, {record.late or 'none'} ran late"
        if record.share is not None:
            text += f", by {record.share:.0%} of the planned time on average"
        if record.cost is not None:
            text += f". A late day added {record.cost:.0%} of the cost of a planned day"
        if self.kinds:
            kinds = [f"{kind} {each.late} of {each.jobs}" for kind, each in self.kinds.items()]
            text += f". Late by Kind: {listing(kinds)}"
        return f"{text}. So few jobs give only a rough guide." if record.jobs < FEW_JOBS else f"{text}."


def past_overruns(network: Network) -> PastOverruns | None:
    """Estimate overruns from the network's history. None until enough jobs have an actual duration."""
    done = [row for row in network.history if row.status == "done" and row.planned_days and row.actual_days]
    if len(done) < ENOUGH_JOBS:
        return None
    kinds = {}
    for kind in sorted({row.kind for row in network.turnarounds if row.kind and row.duration}):
        own = [row for row in done if (row.kind or "").casefold() == kind.casefold()]
        if ENOUGH_JOBS <= len(own) < len(done):
            kinds[kind] = OverrunRecord.of(own)
    return PastOverruns(OverrunRecord.of(done), kinds)


def _extra_days(row: HistoryRow) -> float:
    return (row.actual_days or 0.0) - (row.planned_days or 0.0)
