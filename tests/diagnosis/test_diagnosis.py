"""When no plan exists, the message says why, and every remedy works."""

from dataclasses import replace

import pytest

from tests.builders import (
    demand,
    makes,
    material,
    network,
    plant,
    pool,
    priced,
    random_network,
    refinery,
    route,
    rule,
    supply,
    tank,
)
from turnaround.core.clock import Clock
from turnaround.core.diagnosis.causes import diagnose
from turnaround.core.domain.scenario import Block, Outage, Pin, Scenario
from turnaround.core.planner import solve


def refused(network, scenario=None):
    result = solve(network, scenario)
    assert (result.status, result.plan, result.bound) == ("infeasible", None, None)
    for remedy in result.remedies:
        assert solve(network, remedy.scenario).plan is not None, remedy.label
    return result


def says(result, *phrases):
    for phrase in phrases:
        assert phrase in result.message


def labels(result):
    return [remedy.label for remedy in result.remedies]


def once(name, duration=2, **columns):
    return refinery(name, turnarounds=1, duration=duration, **columns)


def test_one_turnaround_needs_more_than_the_pool():
    result = refused(priced([1] * 6, once("A", crew=(4, 15)), pool(12)))
    says(result, "A needs 15 workers", "has 12", "The least crew that works is 15 workers")
    assert result.remedies[0].scenario == Scenario(crew=15)


def test_worker_weeks_needed_and_available():
    plants = [refinery(name, turnarounds=1, duration=2, crew=10) for name in "ABC"]
    result = refused(priced([1] * 8, *plants, pool(10)), Scenario(cycle=4))
    says(result, "120 worker-weeks in weeks 1 to 8", "80 available", "least crew that works is 20 workers")
    assert labels(result) == ["Use 20 workers", "Use the workbook's own cycles"]
    assert result.remedies[0].scenario.cycle == 4


def test_a_crowded_window_is_named():
    plants = [once(name, crew=5, earliest_start=4, latest_start=5) for name in "AB"]
    says(refused(priced([1] * 12, *plants, pool(5))), "20 worker-weeks in weeks 4 to 6", "15 available")


def test_enough_worker_weeks_but_too_few_whole_crews():
    result = refused(priced([1] * 5, *(once(name, crew=6) for name in "ABC"), pool(11)))
    says(
        result,
        "at least 6 weeks of a crew of 6 workers",
        "can staff 5",
        "least crew that works is 12 workers",
    )


def cannot_be_arranged():
    return priced([1] * 4, once("A", crew=7, earliest_start=2, latest_start=2), once("B", crew=5), pool(11))


def test_enough_worker_weeks_that_cannot_be_arranged():
    says(refused(cannot_be_arranged()), "44 worker-weeks available and 24 are needed", "works is 12 workers")


def test_fractional_crews_round_up_to_whole_workers():
    result = refused(priced([1] * 2, once("A", crew=2.5), once("B", crew=1.2), pool(3)))
    assert labels(result) == ["Use 4 workers"]


def test_only_the_short_pool_grows():
    plants = once("A", crew=3), once("B", crew=9, crew_pool="Welders")
    result = refused(
        priced([1] * 6, *plants, pool(4, "Fitters"), pool(20, "Welders")), Scenario(pools={"welders": 5})
    )
    assert [remedy.scenario for remedy in result.remedies] == [Scenario(pools={"Welders": 9})]


def test_a_dated_crew_row_is_named_because_the_control_cannot_reach_it():
    result = refused(priced([1] * 3, once("A", crew=8), pool(10), pool(2, from_week=2, to_week=2, row=3)))
    says(result, "row 3", "2 workers in week 2", "raise that to 8")
    assert not result.remedies


def test_a_tight_crew_still_gets_a_plan():
    plants = [once(name, duration, crew=5) for name, duration in zip("ABCDE", (3, 3, 2, 2, 2), strict=True)]
    assert solve(priced([1] * 6, *plants, pool(10))).plan is not None


@pytest.mark.parametrize(
    ("columns", "mend"),
    [
        ({"turnarounds": 1, "duration": 3, "earliest_start": 11}, "Earliest start 10"),
        ({"turnarounds": 2, "duration": 10}, "Duration 9"),
        ({"turnarounds": 2, "duration": 3, "minimum_gap": 7}, "Minimum gap 6"),
        ({"turnarounds": 3, "duration": 2, "cycle": 5}, "Cycle 4"),
        ({"duration": 1, "cycle": 5, "last_turnaround": 0, "latest_start": 3}, "Latest start 5"),
    ],
)
def test_a_plant_that_cannot_fit_its_own_turnarounds(columns, mend):
    result = refused(priced([1] * 10, refinery("A", row=7, **columns), once("B")))
    says(result, "A (Plants row 7) cannot fit", mend)
    assert "B" not in result.message


def test_conflicting_rules_are_named_and_innocent_ones_are_not():
    rules = [
        rule("blackout", "C", from_week=1, to_week=2, row=2),
        rule("together", "A", "B", row=3),
        rule("fixed", "C", from_week=5, row=4),
        rule("apart", "A", "B", row=5),
    ]
    result = refused(priced([1] * 8, *map(once, "ABC"), rules))
    says(result, "Rules row 3", "Rules row 5")
    assert "row 2" not in result.message
    assert "row 4" not in result.message


def test_a_rule_against_a_window_names_both_rows():
    blackout = rule("blackout", "A", "B", from_week=1, to_week=4, row=2)
    result = refused(priced([1] * 8, once("A", row=2), once("B", latest_start=4, row=3), blackout))
    says(result, "Rules row 2", "B (Plants row 3)", "weeks 1 to 4")
    assert "Plants row 2" not in result.message


def test_a_pin_in_a_blocked_week_can_lose_either():
    scenario = Scenario(pins=[Pin("A", 3), Pin("B", 7)], blocks=[Block(3, 4)])
    result = refused(priced([1] * 8, once("A"), once("B")), scenario)
    assert set(labels(result)) == {"Remove the pin on A in week 3", "Remove the block on weeks 3 to 4"}
    assert all(Pin("B", 7) in remedy.scenario.pins for remedy in result.remedies)


@pytest.mark.parametrize(
    ("pin", "reason"), [(Pin("A", 9), "weeks 1 to 7"), (Pin("B", 2), "B has no turnaround")]
)
def test_a_pin_that_can_never_hold(pin, reason):
    says(refused(priced([1] * 8, once("A"), refinery("B")), Scenario(pins=[pin])), "the pin on", reason)


def test_pins_that_overload_the_crew():
    net = priced([1] * 8, once("A", crew=5), once("B", crew=5), pool(5))
    result = refused(net, Scenario(pins=[Pin("A", 3), Pin("B", 4)]))
    says(result, "the pin on A in week 3 and the pin on B in week 4")
    assert labels(result)[0] == "Use 10 workers"


def test_a_minimum_load_with_too_little_feed():
    short = supply("A", "Crude", available=2, from_week=3, to_week=3)
    result = refused(priced([1] * 4, refinery("A", minimum_load=0.8), short, material("Crude", unit="bbl")))
    says(result, "A misses its minimum load of Crude by 6 bbl in week 3.")


def test_a_supply_minimum_that_fills_the_tank():
    rows = [supply("Well", "Fuel", minimum=10), tank("Well", "Fuel", 15), route("Well", "Market", "Fuel")]
    result = refused(priced([1] * 4, rows, quantity=5))
    says(result, "Fuel taken at Well misses its minimum by 5 in week 4.")
    assert labels(result) == ["Set storage to 150%"]


def test_a_closing_stock_out_of_reach():
    result = refused(priced([1] * 4, once("A"), tank("A", "Fuel", 100, closing=45)))
    says(result, "Whatever the schedule", "closing stock of Fuel at A is missed by 5 in week 4")
    assert not result.remedies


def test_a_closing_stock_that_only_the_turnaround_puts_out_of_reach():
    result = refused(priced([1] * 4, once("A"), tank("A", "Fuel", 100, closing=35)))
    says(result, "Every schedule", "closing stock of Fuel at A is missed by 15 in week 4")


def test_a_minimum_stock_out_of_reach():
    rows = tank("A", "Fuel", 100), tank("A", "Fuel", minimum=24, from_week=2, to_week=2)
    says(refused(priced([1] * 4, refinery("A"), *rows)), "Fuel at A misses its minimum by 4 in week 2.")


def test_an_opening_stock_with_nowhere_to_go():
    rows = tank("Depot", "Fuel", 50, opening=30), tank("Depot", "Fuel", 0, from_week=2, to_week=2)
    says(refused(priced([1] * 3, *rows)), "Fuel at Depot overflows its tank by 30 in week 2.")


def test_an_outage_that_strands_a_supply():
    net = priced([1] * 4, refinery("A"), supply("A", "Crude", minimum=4, from_week=1, to_week=4))
    result = refused(net, Scenario(outages=[Outage("A", 2, 3)]))
    says(result, "Crude taken at A misses its minimum by 4 in week 2, and by up to 4 in 1 later week")
    assert labels(result) == ["Remove the outage at A"]


def coupled(*rows):
    """Each plant must run flat out unless it is in turnaround, and Down is Up's only outlet."""
    terms = {"minimum_load": 1, "turnarounds": 1, "duration": 1, "crew": 5}
    upstream = [plant("Up", 10, **terms), supply("Up", "Crude"), makes("Up", "Crude", "Oil")]
    downstream = [plant("Down", 10, **terms), makes("Down", "Oil", "Fuel"), route("Down", "Market", "Fuel")]
    return priced([1] * 4, upstream, downstream, route("Up", "Down", "Oil"), *rows)


@pytest.mark.parametrize("workers", [3, 5])
def test_the_least_crew_counts_operations_too(workers):
    result = refused(coupled(pool(workers)))
    says(result, "The least crew that works is 10 workers")
    assert labels(result) == ["Use 10 workers"]


def test_a_rule_that_shuts_out_the_only_operable_schedules():
    says(refused(coupled(rule("apart", "Up", "Down", row=6))), "minimum load", "ruled out by Rules row 6")


@pytest.mark.parametrize("closing", [35, 45])
def test_no_crew_is_offered_when_operations_would_fail_anyway(closing):
    result = refused(priced([1] * 4, once("A", crew=9), pool(5), tank("A", "Fuel", 100, closing=closing)))
    says(result, "needs 9 workers", "closing stock")
    assert not result.remedies


def test_unbounded_sales_name_the_supply_and_the_market():
    rows = [supply("Well", "Oil", cost=1), route("Well", "Spot", "Oil"), demand("Spot", "Oil", 5, 10)]
    harmless = [
        supply("Mine", "Coal", cost=9),
        route("Mine", "Port", "Coal"),
        demand("Port", "Coal", 5, 10, excess_penalty=1),
    ]
    result = solve(network(3, rows, harmless, demand("Spot", "Oil", excess_penalty=2, month=2)))
    assert (result.status, result.plan, result.bound) == ("unknown", None, None)
    says(
        result,
        "unbounded",
        "Feb",
        "Oil at Well",
        "Spot takes any excess of Oil (Price $10, Excess penalty $2)",
    )
    assert "Coal" not in result.message


def test_an_unbounded_loop_of_routes_is_named():
    loop = [route("X", "Y", "Fuel", cost=-2), route("Y", "X", "Fuel", cost=1)]
    says(solve(priced([1, 1], refinery("A"), loop)), "loop", "Fuel from X to Y and Fuel from Y to X")


def test_with_no_time_left_the_message_claims_nothing_unproven():
    message, remedies = diagnose(cannot_be_arranged(), Scenario(), Clock(0))
    assert "could not be traced" in message
    assert not remedies


@pytest.mark.parametrize("seed", range(6))
def test_on_random_networks_the_cause_is_traced(seed):
    net = random_network(seed)
    result = refused(net, Scenario(crew=0, pools={row.pool: 0 for row in net.crews if not row.dated}))
    assert "could not be traced" not in result.message


def with_one_pool(net):
    plants = tuple(replace(row, crew_pool=None) for row in net.plants)
    return replace(net, plants=plants, crews=(pool(50),), rules=())


@pytest.mark.parametrize("seed", range(6))
def test_on_random_networks_the_least_crew_is_least(seed):
    net = with_one_pool(random_network(seed))
    result = refused(net, Scenario(crew=0))
    least = result.remedies[0].scenario.crew
    says(result, f"The least crew that works is {least} workers")
    assert solve(net, Scenario(crew=least)).plan is not None
    assert solve(net, Scenario(crew=least - 1)).status == "infeasible"
