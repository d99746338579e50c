"""The search's guesses and readings, against the whole LP."""

import numpy as np
import pytest

from core.clock import Clock
from core.scenario import Scenario
from core.solve.large import Campaign
from core.solve.operations import Operations
from core.solve.record import Record
from core.solve.schedules import Scheduler
from core.solve.search import estimates
from core.solve.search.outlook import Outlook
from core.solve.search.surveyor import Surveyor
from core.solve.search.trial import Trials
from core.solve.team import Team
from tests.test_search import chain

WEEKS, ROUNDING = 96, 1e-3  # Lessons are kept in single precision.


@pytest.fixture
def trials():
    record = Record(chain(2, WEEKS), Scenario(), Clock())
    campaign = Campaign(record, Operations(record.case), Scheduler(record.case), Team(1))
    owned = np.zeros(len(campaign.setting.regions), dtype=bool)
    return Trials(Surveyor(campaign.setting, campaign.base, owned))


def moves(count):
    """Two or three plants that stop within a few weeks of each other."""
    rng = np.random.default_rng(1)
    for _ in range(count):
        week = int(rng.integers(WEEKS - 8))
        plants = rng.permutation(3)[: rng.integers(2, 4)].tolist()
        yield {plant: (week + int(rng.integers(5)),) for plant in plants}


def true_cost(surveyor, changes):
    return surveyor.solve(surveyor.state.board.changed(changes)).cost - surveyor.state.cost


def guessed(surveyor, plant, start):
    return Outlook(surveyor).guess({plant: 0})[start]


def test_a_reading_never_overstates_a_cost_and_is_close(trials):
    pairs = [(trials.read(trials.plan(move), np.inf), true_cost(trials.surveyor, move)) for move in moves(20)]
    readings, costs = np.array(pairs).T
    assert (readings <= costs + 1e-6).all()
    assert readings.sum() > 0.85 * costs.sum()  # These tanks take longer to fill than a window lasts.


def test_a_reading_improves_the_guesses_around_it(trials):
    surveyor = trials.surveyor
    before = guessed(surveyor, 1, 40), guessed(surveyor, 1, 41)
    reading = trials.read(trials.plan({1: (40,)}), np.inf)
    assert before[0] < 0.9 * reading
    assert guessed(surveyor, 1, 40) == pytest.approx(reading, rel=0.01)
    assert before[1] < guessed(surveyor, 1, 41) <= true_cost(surveyor, {1: (41,)}) + ROUNDING


@pytest.mark.parametrize("places", [estimates.PLACES, 12])
def test_guesses_stay_under_the_true_cost_however_many_lessons_are_forgotten(trials, places, monkeypatch):
    monkeypatch.setattr(estimates, "PLACES", places)
    surveyor = trials.surveyor
    starts = [(plant, start) for plant in range(3) for start in range(3, WEEKS - 3, 7)]
    untaught = sum(guessed(surveyor, plant, start) for plant, start in starts)
    for move in moves(150):
        trials.read(trials.plan(move), np.inf)
    costs = np.array([true_cost(surveyor, {plant: (start,)}) for plant, start in starts])
    guesses = np.array([guessed(surveyor, plant, start) for plant, start in starts])
    assert (guesses <= costs + 0.01 * np.abs(costs) + ROUNDING).all()
    assert guesses.sum() > (untaught + costs.sum()) / 2


def test_pricing_every_week_at_once_agrees_with_pricing_one(trials):
    for move in moves(40):
        trials.read(trials.plan(move), np.inf)
    for start in range(30, 50):
        outlook = Outlook(trials.surveyor)
        outlook.add(0, [40])
        expected = outlook.cost + outlook.guess({2: 0})[start]
        outlook.add(2, [start])
        assert outlook.cost == pytest.approx(expected, abs=ROUNDING)
