"""The first readings of a search, on the network without turnarounds: each plant through the year, and
each pair.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...model.program import Vector
from .surveyor import Surveyor

MOST_PAIRS = 12  # Neighbours tried with each plant, on average.


@dataclass(frozen=True, eq=False)
class Finding:
    effects: Vector  # By neighbour: what stopping together adds to the two costs apart.
    loss: float  # A typical cost of one turnaround.
    stake: float  # How much its timing seems to matter.


def survey(surveyor: Surveyor, region: int, thoroughly: bool) -> dict[int, Finding]:
    setting, board = surveyor.setting, surveyor.setting.empty
    plants = setting.regions[region].plants.tolist()
    if not plants:
        return {}
    down = board.down.copy()
    latest = max(board.weeks - max(board.durations[plant] for plant in plants), 0)
    # Spread over the horizon by the golden ratio, so that every season and week of the month is met.
    starts = [int(latest * ((0.23 + 0.618034 * sample) % 1)) for sample in range(8 if thoroughly else 3)]

    def read(plant: int, start: int) -> float:
        return min(surveyor.read(plant, start, down) - setting.start_costs[plant, start], 1e30)

    alone = np.array([[read(plant, start) for plant in plants] for start in starts])
    effects = np.zeros((len(plants), len(plants)))
    best = int(alone.sum(axis=1).argmin())
    ranked = sorted(combinations(range(len(plants)), 2), key=lambda pair: -alone[best, list(pair)].sum())
    for one, other in sorted(ranked[: MOST_PAIRS * len(plants) * thoroughly]):
        down[plants[one], starts[best] : starts[best] + board.durations[plants[one]]] = True
        effects[one, other] = effects[other, one] = read(plants[other], starts[best]) - alone[best, other]
        down[plants[one]] = False
    return {
        plant: Finding(
            effects[index],
            abs(float(np.median(alone[:, index]))),
            float(alone[:, index].std() + np.abs(effects[index]).mean()),
        )
        for index, plant in enumerate(plants)
    }
