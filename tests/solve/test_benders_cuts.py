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
from turnaround.core.solve.search.cut_estimate import CutEstimate
from turnaround.core.solve.search.evaluator import Evaluator
from turnaround.core.solve.search.move_evaluation import MovePricer
from turnaround.core.solve.settings import SearchSettings
from turnaround.core.solve.worker_pool import WorkerPool

WEEKS, ROUNDING = 96, 1e-3  # Cuts are kept in single precision.


def pricer_with(settings):
    incumbent = Incumbent(chain(2, WEEKS), Scenario(), Clock())
    case = incumbent.case
    matheuristic = Matheuristic(incumbent, Operations(case), Scheduler(case), WorkerPool(1), settings)
    owned = np.zeros(len(matheuristic.problem.subproblems), dtype=bool)
    return MovePricer(Evaluator(matheuristic.problem, matheuristic.base, owned))


@pytest.fixture
def pricer():
    return pricer_with(SearchSettings())


def moves(count):
    """Two or three plants that stop within a few weeks of each other."""
    rng = np.random.default_rng(1)
    for _ in range(count):
        week = int(rng.integers(WEEKS - 8))
        plants = rng.permutation(3)[: rng.integers(2, 4)].tolist()
        yield {plant: (week + int(rng.integers(5)),) for plant in plants}


def true_cost(evaluator, changes):
    return evaluator.solve(evaluator.state.partial.changed(changes)).cost - evaluator.state.cost


def estimated(evaluator, plant, start):
    return CutEstimate(evaluator).estimate({plant: 0})[start]


def test_a_window_lp_never_overstates_a_cost_and_is_close(pricer):
    pairs = [
        (pricer.price(pricer.estimate(move), np.inf), true_cost(pricer.evaluator, move)) for move in moves(20)
    ]
    window_costs, costs = np.array(pairs).T
    assert (window_costs <= costs + 1e-6).all()
    assert window_costs.sum() > 0.85 * costs.sum()  # These tanks take longer to fill than a window lasts.


def test_a_window_lp_improves_the_estimates_around_it(pricer):
    evaluator = pricer.evaluator
    before = estimated(evaluator, 1, 40), estimated(evaluator, 1, 41)
    window_cost = pricer.price(pricer.estimate({1: (40,)}), np.inf)
    assert before[0] < 0.9 * window_cost
    assert estimated(evaluator, 1, 40) == pytest.approx(window_cost, rel=0.01)
    assert before[1] < estimated(evaluator, 1, 41) <= true_cost(evaluator, {1: (41,)}) + ROUNDING


@pytest.mark.parametrize("places", [192, 12])
def test_estimates_stay_under_the_true_cost_however_many_cuts_are_evicted(places):
    pricer = pricer_with(SearchSettings(cuts_per_period=places))
    evaluator = pricer.evaluator
    starts = [(plant, start) for plant in range(3) for start in range(3, WEEKS - 3, 7)]
    without_cuts = sum(estimated(evaluator, plant, start) for plant, start in starts)
    for move in moves(150):
        pricer.price(pricer.estimate(move), np.inf)
    costs = np.array([true_cost(evaluator, {plant: (start,)}) for plant, start in starts])
    estimates = np.array([estimated(evaluator, plant, start) for plant, start in starts])
    assert (estimates <= costs + 0.01 * np.abs(costs) + ROUNDING).all()
    assert estimates.sum() > (without_cuts + costs.sum()) / 2


def test_pricing_every_week_at_once_agrees_with_pricing_one(pricer):
    for move in moves(40):
        pricer.price(pricer.estimate(move), np.inf)
    for start in range(30, 50):
        estimate = CutEstimate(pricer.evaluator)
        estimate.add(0, [40])
        expected = estimate.cost + estimate.estimate({2: 0})[start]
        estimate.add(2, [start])
        assert estimate.cost == pytest.approx(expected, abs=ROUNDING)
