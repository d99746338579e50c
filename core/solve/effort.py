"""How hard a solve tries."""

from dataclasses import dataclass
from typing import Literal

Effort = Literal["quick", "standard", "thorough"]


@dataclass(frozen=True)
class EffortBudget:
    """What one level of effort may spend."""

    # Of each annealing chain, on the scale of `WarmLp.take_work`: for each start to be placed, and at most.
    work: float
    most_work: float
    restarts: int  # Further searches from scratch.
    # HiGHS and the bound stop this long after the solve began. The search does not, so that its plan can be
    # repeated.
    seconds: float
    relaxes: bool  # Whether the bound is tightened by the LP relaxation.
    staged: bool  # See `ParallelAnnealing.anneal_in_stages`.


BUDGETS: dict[Effort, EffortBudget] = {
    "quick": EffortBudget(work=0.2e5, most_work=1.25e6, restarts=0, seconds=8, relaxes=False, staged=False),
    "standard": EffortBudget(work=1.35e5, most_work=8.4e6, restarts=0, seconds=23, relaxes=True, staged=True),
    "thorough": EffortBudget(
        work=1.35e5, most_work=8.4e6, restarts=2, seconds=115, relaxes=True, staged=True
    ),
}
