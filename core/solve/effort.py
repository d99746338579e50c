"""How hard a solve tries."""

from dataclasses import dataclass
from typing import Literal

Effort = Literal["quick", "standard", "thorough"]
LONG_LIMIT = 60  # A time limit of this many seconds asks for a thorough solve.


@dataclass(frozen=True)
class Budget:
    work: float  # Of the search, per plant, on the scale of `Linear.work`.
    restarts: int  # Further searches that reheat the best plan, each twice as long as the first.
    # Proof stops this long after the solve began; the search does not, so that its plan can be repeated.
    seconds: float
    relaxes: bool


BUDGETS = {
    "quick": Budget(work=0.7e5, restarts=0, seconds=10, relaxes=False),
    "standard": Budget(work=4.5e5, restarts=0, seconds=28, relaxes=True),
    "thorough": Budget(work=4.5e5, restarts=2, seconds=150, relaxes=True),
}
WARM_SHARE = 0.2  # Of the search, when it starts from an earlier plan.
