"""The assumptions, the random draws and the statistics, against what can be worked out on paper."""

import numpy as np
import pytest
from scipy import stats

from tests import builders as b
from turnaround.core.domain.network import RiskRow
from turnaround.core.domain.resolve import resolve
from turnaround.core.domain.schedule import Schedule
from turnaround.core.errors import ScenarioError
from turnaround.core.studies.risk import Assumptions
from turnaround.core.studies.risk.futures import Future, Stream, Trouble, overrun_length, shutdown_chances
from turnaround.core.studies.risk.statistics import MEASURES, chance_margin, estimate, mean, worst_tenth
from turnaround.core.studies.risk.terms import MarketRisk, OverrunRisk, PlantRisk


def two_types(*rows):
    plants = [b.refinery(name, type=kind) for name, kind in (("A", "Oil"), ("B", "Oil"), ("C", "Gas"))]
    return b.priced([1], *plants, *rows)


def test_a_plant_lies_over_its_type_and_a_change_over_the_sheet():
    network = two_types(
        RiskRow(plants=("A",), overrun_chance=0.9),
        RiskRow(plants=("Oil",), overrun_chance=0.6, repair_weeks=5),
        RiskRow(overrun_chance=0.1, price_variation=0.4),
    )
    assumptions = Assumptions.of(network)
    assert [(risk.overrun_chance, risk.repair_weeks) for risk in assumptions.plants().values()] == [
        (0.9, 5),
        (0.6, 5),
        (0.1, 2),
    ]
    assert assumptions.markets().price_variation == 0.4
    assert "Repair weeks" in assumptions.illustrative
    assert "Overrun chance" not in assumptions.illustrative
    changed = Assumptions.of(network, RiskRow(plants=("Oil",), overrun_chance=0))
    assert [risk.overrun_chance for risk in changed.plants().values()] == [0, 0, 0.1]


def test_defaults_are_labelled_and_the_users_own_figures_are_not():
    assert "All risk assumptions are illustrative" in Assumptions.of(two_types()).caveat
    everything = dict.fromkeys(set(RiskRow.__dataclass_fields__) - {"row", "plants", "renewed_by"}, 1)
    assert Assumptions.of(two_types(RiskRow(**everything))).caveat == ""


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (RiskRow(overrun_chance=30), "from 0 to 1"),
        (RiskRow(overrun_weeks=0.5), "from 1 to"),
        (RiskRow(shutdown_rate=float("nan")), "Shutdown rate"),
        (RiskRow(repair_weeks=1.5), "whole"),
        (RiskRow(plants=("Z",)), "no plant or type called “Z”"),
        (RiskRow(plants=("A",), persistence=0.5), "names no plants"),
    ],
)
def test_senseless_assumptions_are_refused(row, words):
    with pytest.raises(ScenarioError, match=words):
        Assumptions.of(two_types(), row)


def test_markets_have_the_stated_mean_variation_persistence_and_correlation():
    case = resolve(b.network(6, b.demand("East", "Fuel", 1), b.demand("West", "Fuel", 1)))
    risk = MarketRisk(demand_variation=0.1, price_variation=0.3, persistence=0.7, market_correlation=0.4)
    draws = [Future(1, Stream.JUDGING, n).swings(case, risk) for n in range(0, 8000, 2)]
    demand, price = np.array([each.demand for each in draws]), np.array([each.price for each in draws])
    for factor, variation in ((demand, 0.1), (price, 0.3)):
        assert factor.mean() == pytest.approx(1, abs=0.012)
        assert factor.std(axis=0) == pytest.approx(np.full((2, 6), variation), rel=0.07)

    def correlation(one, other):
        return np.corrcoef(np.log(one), np.log(other))[0, 1]

    assert correlation(price[:, 0, 2], price[:, 0, 3]) == pytest.approx(0.7, abs=0.04)
    assert correlation(price[:, 0, 1], price[:, 0, 4]) == pytest.approx(0.7**3, abs=0.04)
    assert correlation(price[:, 0, 5], price[:, 1, 5]) == pytest.approx(0.4, abs=0.04)
    assert correlation(price[:, 0, 5], demand[:, 0, 5]) == pytest.approx(0, abs=0.04)


def test_overruns_have_the_stated_chance_and_mean_length():
    risk = OverrunRisk(0.4, 2.5)
    lengths = np.array([overrun_length(risk, luck) for luck in (np.arange(20_000) + 0.5) / 20_000])
    assert (lengths > 0).mean() == pytest.approx(0.4)
    assert lengths[lengths > 0].mean() == pytest.approx(2.5, abs=0.002)


def test_an_overrun_keeps_the_last_weeks_workers_and_ends_at_the_next_turnaround():
    plant = b.refinery("A", turnarounds=2, duration=2, crew=(8, 3), capacity_lost=0.5)
    case = resolve(b.priced([1] * 8, plant, b.pool(9, wage=10)))
    planned = Schedule(case, {"A": (2, 6)})
    trouble = Trouble.of(case, planned, {"A": [0, 9, 9]}, {"A": OverrunRisk(1, 1)})
    assert trouble.availability["A"].tolist() == [1, *[0.5] * 7]
    assert trouble.late.crew_load["Crew"].tolist() == [0, 8, 3, 3, 3, 8, 3, 3]
    assert trouble.cost - planned.cost == 3 * 3 * 10


@pytest.mark.parametrize(
    ("history", "opening_age"), [({"last_turnaround": -9}, 8), ({"cycle": 10}, 5), ({}, 3)]
)
def test_the_shutdown_rate_grows_with_age_and_a_turnaround_resets_it(history, opening_age):
    case = resolve(b.priced([1] * 8, b.refinery("A", turnarounds=1, duration=2, **history)))
    late = Schedule(case, {"A": [4]}).running_late({"A": [1]})
    chances = shutdown_chances(case, "A", late, PlantRisk(0, 1, 0.6, 1.2, renewed_by=("A",)))
    ages = np.array([opening_age + 0.5, opening_age + 1.5, opening_age + 2.5, 0.5, 1.5]) / 12
    assert chances[[0, 1, 2, 6, 7]] == pytest.approx((0.6 + 1.2 * ages) / 12)
    assert chances[3:6].tolist() == [0, 0, 0]


def test_two_schedules_meet_the_same_luck_and_other_futures_do_not():
    case = resolve(b.priced([1] * 60, b.refinery("A", turnarounds=1, duration=1)))
    risks = {"A": PlantRisk(shutdown_rate=4, renewed_by=("A",))}

    def middle(future, start):
        on_time = future.overruns(case, {"A": (start,)}, {})
        return future.with_shutdowns(case, on_time, risks).availability["A"][1:-1].tolist()

    assert middle(Future(1, Stream.JUDGING, 0), 1) == middle(Future(1, Stream.JUDGING, 0), 60)
    others = [(1, Stream.JUDGING, 0), (2, Stream.JUDGING, 0), (1, Stream.CHOOSING, 0), (1, Stream.JUDGING, 1)]
    assert len({tuple(middle(Future(*key), 1)) for key in others}) == 4


def test_the_worst_tenth_counts_the_future_on_its_edge_in_part():
    assert worst_tenth(np.arange(20.0)) == 0.5
    assert worst_tenth(np.arange(15.0)) == pytest.approx(0.5 / 1.5)
    assert worst_tenth(np.array([7.0, 3.0])) == 3


def test_margins_match_the_normal_distributions_standard_errors():
    size = 4000
    sample = np.random.default_rng(3).normal(size=size)
    edge = stats.norm.ppf(0.1)
    density = stats.norm.pdf(edge)
    truth = {
        "mean": (0, 1),
        "p10": (edge, 0.3 / density),
        "p50": (0, np.sqrt(np.pi / 2)),
        "worst tenth": (-density / 0.1, 1.926),
    }
    for name, (value, deviation) in truth.items():
        found = estimate(MEASURES[name], sample)
        assert found.margin == pytest.approx(1.96 * deviation / np.sqrt(size), rel=0.3)
        assert abs(found.value - value) < 1.5 * found.margin


def test_the_margin_of_a_mean_holds_the_truth_19_times_in_20_with_mirrored_pairs():
    generator, hits = np.random.default_rng(1), []
    for _ in range(1000):
        swings = np.repeat(generator.normal(0, 10, 15), 2) * np.tile([1, -1], 15)
        found = estimate(mean, swings + generator.normal(size=30))
        hits.append(abs(found.value) <= found.margin < 1)
    assert np.mean(hits) == pytest.approx(0.95, abs=0.02)


def test_no_margin_is_claimed_without_evidence():
    assert estimate(mean, np.array([1.0, 2.0])).margin is None
    assert chance_margin(np.array([0.0]), 100) == pytest.approx([0.037], abs=0.001)
