"""The gain over the approved plan against the number of moves."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from ...domain.timing import Series
from ...wording import count, money
from .steps import MoveStep

MOST_OF_THE_GAIN = 2 / 3


@dataclass(frozen=True)
class CurvePoint:
    """A valid plan, with its number of moves and its gain."""

    moves: int
    gain: float
    schedule: dict[str, Series]


@dataclass(frozen=True)
class MovesCurve:
    """The best gain known at each number of moves."""

    points: tuple[CurvePoint, ...]  # Each has more moves than the one before, and gains more.
    currency: str

    @classmethod
    def of_steps(
        cls, before: dict[str, Series], after: dict[str, Series], steps: Sequence[MoveStep], currency: str
    ) -> "MovesCurve":
        """The plans that take the first step, the first two, and so on. It needs no search."""
        points = [CurvePoint(0, 0.0, before)]
        for step in steps:
            last = points[-1]
            schedule = last.schedule | {name: after[name] for name in step.names}
            points.append(CurvePoint(last.moves + step.move_count, last.gain + step.gain, schedule))
        return cls((), currency).with_points(points)

    def with_points(self, more: Iterable[CurvePoint]) -> "MovesCurve":
        """The curve with these plans too, less any plan that another matches with no more moves."""
        kept: list[CurvePoint] = []
        for point in sorted((*self.points, *more), key=lambda point: (point.moves, -point.gain)):
            if not kept or point.gain > kept[-1].gain + max(1e-9 * abs(kept[-1].gain), 1e-6):
                kept.append(point)
        return replace(self, points=tuple(kept))

    def share(self, point: CurvePoint) -> float:
        """A point's part of the largest gain."""
        return point.gain / self.points[-1].gain if self.points[-1].gain > 0 else 0.0

    @property
    def sentence(self) -> str:
        """The fewest moves that give most of the gain. Empty if fewer moves than all give nothing."""
        fewer = [point for point in self.points[:-1] if point.gain > 0]
        if not fewer:
            return ""
        best = self.points[-1]
        point = next((point for point in fewer if self.share(point) >= MOST_OF_THE_GAIN), fewer[-1])
        return (
            f"{count(point.moves, 'move')} {'gives' if point.moves == 1 else 'give'} "
            f"{min(self.share(point), 0.99):.0%} of the gain: {money(point.gain, self.currency)}, against "
            f"{money(best.gain, self.currency)} from {best.moves:,}."
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        """The points, by the title of their sheet."""
        rows = [(point.moves, point.gain, self.share(point)) for point in self.points]
        return {"Gain by moves": pd.DataFrame(rows, columns=["Moves", "Gain", "Share of the gain"])}
