"""How hard a solve tries."""

from dataclasses import dataclass
from typing import Literal

Effort = Literal["quick", "standard", "thorough"]


@dataclass(frozen=True)
class EffortBudget:
    """What one level of effort may spend."""

    work: float  # Of the search, for each turnaround, on the scale of `WarmLp.take_work`.
    restarts: int  # Further searches from scratch.
    # Proof stops this long after the solve began; the search does not, so that its plan can be repeated.
    seconds: float
    relaxes: bool  # Whether the bound is tightened by the LP relaxation.
    staged: bool  # See `ParallelAnnealing.anneal_in_stages`.


BUDGETS: dict[Effort, EffortBudget] = {
    "quick": EffortBudget(work=0.4e5, restarts=0, seconds=10, relaxes=False, staged=False),
    "standard": EffortBudget(work=2.7e5, restarts=0, seconds=29, relaxes=True, staged=True),
    "thorough": EffortBudget(work=2.7e5, restarts=2, seconds=115, relaxes=True, staged=True),
}
