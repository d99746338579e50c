"""Cut estimates and window LPs, against the full LP."""

import numpy as np
import pytest

from tests.solve.search_kit import chain
from turnaround.core.clock import Clock
from turnaround.core.domain.scenario import Scenario
from turnaround.core.solve.incumbent import Incumbent
from turnaround.core.solve.lp.operations import Operations
from turnaround.core.solve.matheuristic import Matheuristic
from turnaround.core.solve.scheduling.scheduler import Scheduler
from turnaround.core.solve.search.windows import Stretch
from turnaround.core.solve.settings import SearchSettings
from turnaround.core.solve.worker_pool import WorkerPool

WEEKS, ROUNDING = 96, 1e-3  # Cuts are kept in single precision.


class Bench:
    """A search that stands at the schedule without turnarounds."""

    def __init__(self, **settings):
        incumbent = Incumbent(chain(2, WEEKS), Scenario(), Clock())
        case = incumbent.case
        parts = Operations(case), Scheduler(case), WorkerPool(1), SearchSettings(**settings)
        search = Matheuristic(incumbent, *parts)._new_search({}, 1)
        self.present, self.finder, self.problem = search._present, search._finders[0], search.problem
        self.present.move_to(self.present.empty)
        self.finder.begin(0.0)
        self.home = self.present.homes[0]

    def starts(self, move):
        starts = self.present.empty.starts.copy()
        starts[list(move), 0] = list(move.values())
        return starts

    def true_cost(self, move):
        solved = self.present.solved(self.starts(move)).solutions[self.home]
        return solved.objective - self.problem.base[self.home].objective

    def window_cost(self, move, margin=8):
        self.present.space.load(self.starts(move))
        stretch = Stretch(self.home, min(move.values()), max(move.values()) + 3)
        cost = self.finder.windows.cost(
            stretch, margin, self.problem.base[self.home], self.present.space.down
        )
        self.present.take_cuts(self.finder.windows.cuts)
        return cost

    def estimated(self, job, start):
        scan = np.full(WEEKS + 1, np.inf)
        self.finder._try(scan, job, self.problem.leads, 0, np.inf)
        return scan[start + 1] - scan[0] - self.problem.tables[0].prices["each"][job, start]


def moves(count):
    """Two or three plants that stop within a few weeks of each other."""
    rng = np.random.default_rng(1)
    for _ in range(count):
        week = int(rng.integers(WEEKS - 8))
        plants = rng.permutation(3)[: rng.integers(2, 4)].tolist()
        yield {plant: week + int(rng.integers(5)) for plant in plants}


def test_a_window_lp_never_overstates_a_cost_and_a_wide_one_is_close():
    bench = Bench()
    narrow, wide, costs = np.array(
        [(bench.window_cost(move, 2), bench.window_cost(move), bench.true_cost(move)) for move in moves(20)]
    ).T
    assert (np.maximum(narrow, wide) <= costs + 1e-6).all()
    assert narrow.sum() < 0.85 * costs.sum() < wide.sum()  # These tanks take long to fill.


@pytest.mark.parametrize("margin", [2, 8])
def test_a_window_holds_its_stretch(margin):
    for first in range(50):
        for end in range(first + 1, min(first + 20, 51)):
            window = Stretch(0, first, end).window(margin, 50)
            assert 0 <= window.start <= max(first - margin // 2, 0)
            assert min(end + margin // 2, 50) <= window.stop <= 50


def test_a_window_lp_improves_the_estimates_around_it():
    bench = Bench()
    before = bench.estimated(1, 40), bench.estimated(1, 41)
    window_cost = bench.window_cost({1: 40})
    assert before[0] < 0.9 * window_cost
    assert bench.estimated(1, 40) == pytest.approx(window_cost, rel=0.01)
    assert before[1] < bench.estimated(1, 41) <= bench.true_cost({1: 41}) + ROUNDING


@pytest.mark.parametrize("places", [128, 12])
def test_estimates_stay_under_the_true_cost_however_many_cuts_are_evicted(places):
    bench = Bench(most_cuts=places)
    starts = [(plant, start) for plant in range(3) for start in range(3, WEEKS - 3, 7)]
    without_cuts = sum(bench.estimated(plant, start) for plant, start in starts)
    for move in moves(150):
        bench.window_cost(move)
    costs = np.array([bench.true_cost({plant: start}) for plant, start in starts])
    estimates = np.array([bench.estimated(plant, start) for plant, start in starts])
    assert (estimates <= costs + 0.01 * np.abs(costs) + ROUNDING).all()
    assert estimates.sum() > (2 * without_cuts + costs.sum()) / 3
