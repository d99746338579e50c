"""How hard a solve tries."""

from dataclasses import dataclass
from typing import Literal

Effort = Literal["quick", "standard", "thorough"]
LONG_LIMIT = 60  # A time limit of this many seconds asks for a thorough solve.
HURRIED = 25  # A shorter one is likely to cut the search off, so it must have its best plan ready throughout.


@dataclass(frozen=True)
class Budget:
    work: float  # Of the search, per plant, on the scale of `Linear.work`.
    restarts: int  # Further searches from scratch.
    # Proof stops this long after the solve began; the search does not, so that its plan can be repeated.
    seconds: float
    relaxes: bool
    patient: bool  # See `Campaign.find_plan`.


BUDGETS = {
    "quick": Budget(work=0.4e5, restarts=0, seconds=10, relaxes=False, patient=False),
    "standard": Budget(work=2.7e5, restarts=0, seconds=29, relaxes=True, patient=True),
    "thorough": Budget(work=2.7e5, restarts=2, seconds=115, relaxes=True, patient=True),
}
SMALL_SHARE = 0.15  # Of the search, when the exact solver follows.
PLANTS_PER_BUDGET = 31  # Proof gets proportionally longer beyond this.
FIRST_BRANCHING = 15  # Seconds of it before a thorough solve goes back to searching.
LAST_RESORT = 120  # Seconds for the exact solver when nothing else has found a plan.
FIRST_TRY = 10  # Seconds for the exact solver on a tiny network, before the search is called in to help.
