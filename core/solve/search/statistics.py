"""What became of each operator's moves, as evidence for tuning."""

from collections import Counter
from typing import Literal, get_args

# In the order in which a move can meet them.
MoveOutcome = Literal["no move", "passed over", "window rejected", "LP rejected", "uphill", "improved"]
OperatorCounts = Counter[tuple[str, MoveOutcome]]


def outcome_table(counts: OperatorCounts) -> str:
    """The counts as text, with a row for each operator."""
    outcomes = get_args(MoveOutcome)
    lines = [f"{'operator':<10}" + "".join(f"{outcome:>17}" for outcome in outcomes)]
    for operator in sorted({operator for operator, _ in counts}):
        lines.append(f"{operator:<10}" + "".join(f"{counts[operator, outcome]:>17,}" for outcome in outcomes))
    return "\n".join(lines)
