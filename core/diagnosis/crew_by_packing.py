"""A crew that is large enough, by arithmetic and greedy packing, where branch and bound would be slow."""

import math
from bisect import bisect_left
from functools import partial

import numpy as np

from ..audit import broken_rules
from ..clock import Clock
from ..domain.case import Case
from ..domain.network import Network
from ..domain.resolve import resolve
from ..domain.scenario import Scenario
from ..solve.scheduling.energy import overload
from ..solve.scheduling.packing import Packer
from ..solve.scheduling.partial_schedule import PartialSchedule
from .crew import LargerCrew

GROWTH = (1.0, 1.1, 1.25, 1.5, 2.0)  # Of the sizes that arithmetic asks for.
TRIES = 6


def packed_crew(network: Network, scenario: Scenario, clock: Clock) -> LargerCrew | None:
    """Enlarges the pools that arithmetic shows to be short. None if there are none, or that is not enough."""
    case = resolve(network, scenario)

    def with_sizes(sizes: dict[str, int]) -> Case:
        clock.check()
        return resolve(network, LargerCrew(sizes, False, {}).remedy(case, scenario).scenario)

    def fits(name: str, size: int) -> bool:
        larger = with_sizes({name: size})
        return overload(larger, next(pool for pool in larger.pools if pool.name == name)) is None

    least = {}
    for name in (pool.name for pool in case.pools if overload(case, pool)):
        plenty = math.ceil(sum(max(each.crews.get(name, (0,))) for each in case.turnarounds.values()))
        least[name] = bisect_left(range(plenty + 1), True, key=partial(fits, name))
        if least[name] > plenty:  # A dated row is short, which no setting reaches.
            return None
    for growth in GROWTH if least else ():
        sizes = {name: math.ceil(size * growth) for name, size in least.items()}
        larger = with_sizes(sizes)
        costs = np.ones((len(larger.turnarounds), larger.periods))
        packer = Packer(PartialSchedule(larger, money=math.inf), costs)
        for _ in range(TRIES):
            clock.check()
            if (schedule := packer.attempt()) and not broken_rules(larger, schedule):
                return LargerCrew(sizes, growth == 1 and len(sizes) == 1, schedule)
    return None
