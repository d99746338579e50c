"""How hard a solve tries."""

from dataclasses import dataclass
from typing import Literal

Effort = Literal["quick", "standard", "thorough"]


@dataclass(frozen=True)
class EffortBudget:
    """What one level of effort may spend."""

    # Of each worker, on the scale of `WarmLp.take_work`: for each start to be placed, and at most.
    work: float
    most_work: float
    restarts: int  # Further coolings. The last stays near the best schedule.
    # HiGHS and the bound stop this long after the solve began. The search does not, so that its plan can be
    # repeated.
    seconds: float
    relaxes: bool  # Whether the bound is tightened by the LP relaxation.


BUDGETS: dict[Effort, EffortBudget] = {
    "quick": EffortBudget(work=0.7e5, most_work=1.8e6, restarts=0, seconds=8, relaxes=False),
    "standard": EffortBudget(work=4.5e5, most_work=11e6, restarts=0, seconds=23, relaxes=True),
    "thorough": EffortBudget(work=4.5e5, most_work=11e6, restarts=5, seconds=115, relaxes=True),
}
