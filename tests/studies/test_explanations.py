"""Why this week, the value of integration, coupling and bottlenecks."""

from dataclasses import replace

import numpy as np
import pytest

from tests.builders import (
    makes,
    plant,
    pool,
    priced,
    quota,
    random_network,
    refinery,
    route,
    rule,
    supply,
    tank,
)
from tests.studies.test_sweep import two_plants
from turnaround.core.domain.scenario import Scenario
from turnaround.core.errors import PlannerError
from turnaround.core.planner import evaluate, solve
from turnaround.core.solve import resident
from turnaround.core.solve.lp.operations import Operations
from turnaround.core.solve.scheduling.scheduler import maintenance_only
from turnaround.core.studies.bottlenecks import bottlenecks, one_more_crew
from turnaround.core.studies.coupling import coupling, coupling_change
from turnaround.core.studies.integration import integration_value
from turnaround.core.studies.why_week import why_this_week

ONCE = {"turnarounds": 1, "duration": 1}


def test_each_week_has_its_cost_and_its_obstacle():
    network = priced(
        [5, 2, 9, 1, 2, 7],
        pool(5),
        refinery("A", crew=5, **ONCE),
        refinery("B", 20, crew=5, **ONCE),
        rule("blackout", "A", from_week=5, to_week=5),
    )
    found = why_this_week(solve(network), "A")
    assert [option.cost for option in found.options] == pytest.approx([30, 0, 70, -10, 0, 50])
    verdicts = ["Open", "Planned", "Open", "Crew busy", "Against a rule", "Open"]
    assert [option.verdict for option in found.options] == verdicts
    assert "Rules row 2" in found.options[4].reason
    for words in ("Week 2 is the best of the 4", "week 1, would cost $30", "week 4, would earn $10 more"):
        assert words in found.sentence


def test_a_cycle_takes_the_other_turnaround_along():
    result = solve(priced([9, 1, 1, 5] * 2, refinery("A", turnarounds=2, cycle=4, duration=1)))
    found = why_this_week(result, "A", result.schedule["A"][1])
    assert [option.starts for option in found.options] == [(1, 5), (2, 6), (3, 7), (4, 8)]
    assert [option.cost for option in found.options] == pytest.approx([160, 0, 0, 80])
    assert found.free_range == (6, 7)
    assert "weeks 6 to 7" in found.sentence
    assert found.moves_others


def test_a_recurring_series_gains_a_turnaround_when_it_starts_earlier():
    found = why_this_week(solve(priced([1] * 5, refinery("A", cycle=3, duration=1))), "A")
    assert [(option.starts, round(option.cost)) for option in found.options] == [
        ((1, 4), 10),
        ((2, 5), 10),
        ((3,), 0),
    ]


def test_a_better_week_is_admitted():
    network = priced([5, 1], refinery("A", **ONCE))
    assert "week 2 would earn $40 more" in why_this_week(evaluate(network, None, {"A": [1]}), "A").sentence


def test_a_week_that_cannot_be_operated_has_no_price():
    network = priced([1, 5], refinery("A", **ONCE), supply("A", "Crude", minimum=1, from_week=1, to_week=1))
    first = why_this_week(solve(network), "A").options[0]
    assert (first.verdict, first.cost) == ("Cannot be operated", None)


def test_an_unknown_turnaround_or_a_missing_plan_is_refused():
    for result, *which in [(solve(two_plants()), "Z"), (solve(two_plants()), "A", 3)]:
        with pytest.raises(PlannerError):
            why_this_week(result, *which)
    with pytest.raises(PlannerError, match="no plan"):
        bottlenecks(solve(two_plants(), Scenario(crew=0)))


def test_integration_is_measured_against_the_median_blind_plan():
    prices = [4, 1, 6, 8, 9, 7, 5, 3, 2, 11, 12, 10]
    result = solve(priced(prices, refinery("A", **ONCE), quantity=10))
    found = integration_value(result, samples=5, seed=3)
    weeks = [maintenance_only(result.case, seed)["A"][0] for seed in range(3, 8)]
    gains = [10 * (prices[week - 1] - 1) for week in weeks]
    assert len(set(gains)) > 1
    assert found.gain == pytest.approx(np.median(gains))
    assert found.gain_range == pytest.approx((min(gains), max(gains)))
    assert found.ours.quarters == (1, 0, 0, 0)
    assert found.table()["Lost sales"].tolist() == pytest.approx([10, *sorted(gain + 10 for gain in gains)])


def test_blind_schedules_that_cannot_be_operated_are_counted():
    network = priced([1] * 4, refinery("A", **ONCE), supply("A", "Crude", minimum=1, to_week=2))
    found = integration_value(solve(network), samples=12)
    assert 0 < found.inoperable == 12 - len(found.blind)
    assert "cannot be operated" in found.sentence


def chain(*rows):
    """Field feeds Works through a depot. Its crude is dear in week 3, and Fuel is cheap in week 2."""
    return priced(
        [9, 5, 9, 9],
        plant("Field", 10, type="Upstream", **ONCE),
        plant("Works", 10, type="Downstream", **ONCE),
        supply("Field", "Crude"),
        supply("Field", "Crude", cost=3, from_week=3, to_week=3),
        makes("Field", "Crude", "Oil"),
        makes("Works", "Oil", "Fuel"),
        route("Field", "Depot", "Oil"),
        route("Depot", "Works", "Oil"),
        route("Works", "Market", "Fuel"),
        *rows,
    )


def test_connected_plants_stop_together_once_their_tank_is_gone():
    result = solve(chain(tank("Field", "Oil", 10)))
    assert [(pair.supplier, pair.receiver, pair.weeks) for pair in coupling(result).pairs] == [
        ("Field", "Works", 0)
    ]
    change = coupling_change(result, ["Upstream"], 0)
    assert change.after.weeks == 1
    assert change.figures_after.profit == pytest.approx(result.profit - 30)
    assert coupling_change(result, ["Downstream"], 0).after.weeks == 0


@pytest.mark.parametrize("seed", [1, 4])
def test_halving_for_coupling_is_the_storage_control(seed):
    network = random_network(seed)
    result = solve(network)
    halved = solve(network, Scenario(storage=50, only=("Works",)))
    assert coupling_change(result, ["Works"]).figures_after.profit == pytest.approx(halved.profit)


def test_bottlenecks_of_every_kind_by_hand():
    network = priced(
        [1, 5],
        refinery("A"),
        tank("A", "Fuel", 4),
        [
            plant("B", 50),
            supply("B", "Crude"),
            makes("B", "Crude", "Fuel"),
            route("B", "Market", "Fuel", capacity=3),
        ],
        quota("Cap", 8, month=1),
    )
    found = {(item.kind, item.name): item.per_unit for item in bottlenecks(solve(network)).items}
    expected = {
        ("plant", "A"): 5,
        ("tank", "Fuel at A"): 5,
        ("route", "B to Market (Fuel)"): 5,
        ("quota", "Cap"): 1,
    }
    assert found == pytest.approx(expected)


def test_a_plant_is_no_bottleneck_when_its_supply_ends_at_the_same_point():
    rows = [plant("A", 10), supply("A", "Crude", available=10), makes("A", "Crude", "Fuel")]
    assert bottlenecks(solve(priced([3], rows, route("A", "Market", "Fuel")))).items == ()


def one_unit_more(network, item, step):
    """The network with the named limit raised in every row that states it."""
    sheet, column, name = {
        "plant": ("plants", "capacity", lambda row: row.plant),
        "tank": ("storage", "maximum", lambda row: f"{row.material} at {row.node}"),
        "route": (
            "routes",
            "capacity",
            lambda row: f"{row.origin} to {row.destination} ({', '.join(sorted(row.materials))})",
        ),
        "quota": ("quotas", "limit", lambda row: row.quota),
    }[item.kind]
    rows = [
        replace(row, **{column: getattr(row, column) + step})
        if name(row) == item.name and getattr(row, column) is not None
        else row
        for row in getattr(network, sheet)
    ]
    return replace(network, **{sheet: tuple(rows)})


def test_duals_agree_with_finite_differences_on_changed_workbooks():
    kinds, step = set(), 1e-3
    for seed in range(1, 13):
        network = random_network(seed)
        network = replace(network, plants=tuple(replace(row, minimum_load=None) for row in network.plants))
        if (result := solve(network, effort="quick", threads=1)).plan is None:
            continue
        for item in bottlenecks(result, most=4).items:
            larger = evaluate(one_unit_more(network, item, step), None, result.schedule)
            assert item.per_unit == pytest.approx((larger.profit - result.profit) / step, rel=1e-3, abs=1e-3)
            kinds.add(item.kind)
    assert kinds == {"plant", "tank", "route", "quota"}


def test_raw_duals_lie_between_the_differences_up_and_down():
    result = solve(random_network(1))
    operations, step, checked = Operations(result.case), 1e-3, 0
    for kind, duals in operations.shadow_prices(result.schedule).items():
        for index, period in np.argwhere(duals > 1e-6)[:10]:
            extra = step * (np.arange(duals.shape[1]) == period)
            up, down = (
                operations.profit_with_more(result.schedule, kind, index, way * extra) for way in (1, -1)
            )
            assert duals[index, period] >= (up - result.profit) / step - 1e-3
            assert down is None or duals[index, period] <= (result.profit - down) / step + 1e-3
            checked += 1
    assert checked >= 10


@pytest.mark.parametrize("scenario", [Scenario(), Scenario(crew=5), Scenario(pools=(("Crew", 5),))])
def test_one_more_crew_lets_both_plants_stop_in_the_cheap_week(scenario):
    found = one_more_crew(solve(two_plants(pool(5, from_week=2, to_week=2)), scenario))
    assert found.table()[["More workers", "Change in profit"]].to_numpy().tolist() == [[5, pytest.approx(20)]]


def test_optimising_a_poor_schedule_is_not_put_down_to_the_crew():
    found = one_more_crew(evaluate(two_plants(), None, {"A": [1], "B": [3]}))
    assert found.table()["Change in profit"].tolist() == pytest.approx([20])
    assert "re-optimised plan, $100 above" in found.sentence


def test_a_study_in_a_warm_worker_borrows_the_solves_model_and_gives_the_same_figures(monkeypatch):
    network = random_network(1)
    result = solve(network)
    name = next(iter(result.schedule))
    cold = why_this_week(result, name)
    monkeypatch.setattr(resident, "_resident", resident._Resident(warm=True))
    solve(network, Scenario(price=120), time_limit=30)
    monkeypatch.setattr("turnaround.core.solve.lp.warm.Operations", None)  # It must build no other.
    warm = why_this_week(result, name)
    assert [each.cost for each in warm.options] == pytest.approx(
        [each.cost for each in cold.options], abs=1e-3
    )
