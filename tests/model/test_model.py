"""Operations and what-if controls, each on a network small enough to work out by hand."""

import csv
import gc
from datetime import date
from pathlib import Path

import pytest

from tests.builders import (
    demand,
    feed,
    makes,
    material,
    network,
    plant,
    pool,
    priced,
    quota,
    refinery,
    route,
    supply,
    tank,
)
from turnaround.core.domain.scenario import Outage, Scenario
from turnaround.core.planner import solve
from turnaround.core.workbook import read_workbook

PUBLISHED = Path(__file__).parents[1] / "workbooks" / "published"
OPTIMA = list(csv.DictReader((PUBLISHED / "published.csv").read_text().splitlines()))


def best(network, **controls):
    result = solve(network, Scenario(**controls))
    assert result.status == "optimal", result.message
    return result


def earns(network, profit, **controls):
    result = best(network, **controls)
    assert result.profit == pytest.approx(profit, rel=1e-7, abs=1e-7)
    return result.plan


def well(node="Market", **columns):
    return supply(node, "Fuel", **columns)


def only_in(week):
    return {"from_week": week, "to_week": week}


@pytest.mark.parametrize("method", ["search", "milp"])
@pytest.mark.parametrize("case", OPTIMA, ids=lambda case: case["workbook"])
def test_published_optimum(case, method):
    result = solve(read_workbook(PUBLISHED / case["workbook"]).network, method=method)
    assert result.status == "optimal"
    assert result.profit == pytest.approx(float(case["profit"]), rel=1e-6)
    assert result.bound == pytest.approx(result.profit, rel=1e-6)


def test_demand_with_nothing_to_meet_it_pays_the_penalty():
    earns(network(2, demand("Market", "Fuel", 5, 9, shortage_penalty=3)), -30)


def test_supply_is_taken_only_where_it_pays():
    earns(priced([5, 1], well(available=10, cost=2)), 10 * 3)


def test_a_supply_minimum_is_taken_at_a_loss():
    earns(priced([5, 1], well(available=10, minimum=4, cost=2)), 30 - 4)


def test_capacity_and_processing_cost():
    earns(priced([5, 5], refinery("A", 10, processing_cost=1)), 2 * 10 * 4)


def test_yields_need_not_sum_to_one():
    rows = [
        plant("A", 10),
        supply("A", "Crude"),
        makes("A", "Crude", "Fuel", 0.7),
        makes("A", "Crude", "Gas", 2),
    ]
    earns(priced([10], rows, route("A", "Market", "Fuel", "Gas"), demand("Market", "Gas", 99, 1)), 70 + 20)


def test_plants_chain_within_one_week():
    upstream = [plant("A", 10), supply("A", "Crude"), makes("A", "Crude", "Oil", 0.5), route("A", "B", "Oil")]
    earns(
        priced([10], upstream, plant("B", 99), makes("B", "Oil", "Fuel", 0.8), route("B", "Market", "Fuel")),
        40,
    )


def test_a_by_product_stops_the_plant_unless_it_can_be_disposed_of():
    rows = [*refinery("A"), makes("A", "Crude", "Tar", 0.5)]
    earns(priced([5], rows), 0)
    earns(priced([5], rows, material("Tar", disposal_cost=2)), 50 - 5 * 2)


def test_feeds_have_their_own_cost_capacity_use_and_maximum():
    rich = [supply("A", "Light"), makes("A", "Light", "Fuel", 3)]
    terms = feed("A", "Light", capacity_use=2, maximum=4, processing_cost=5)
    # 4 of Light take 8 of the capacity and leave 2 for Crude.
    earns(priced([10], refinery("A", processing_cost=1), rich, terms), 4 * (30 - 5) + 2 * (10 - 1))


def test_minimum_load_runs_at_a_loss():
    earns(priced([1], refinery("A", processing_cost=3, minimum_load=0.4)), -8)


def test_minimum_load_follows_the_capacity_left_so_a_stop_can_help():
    terms = {"turnarounds": 1, "duration": 1, "capacity_lost": 0.5}
    result = best(priced([1, 2], refinery("A", processing_cost=3, minimum_load=0.4, **terms)))
    assert result.schedule == {"A": (1,)}
    assert (result.profit, result.turnaround_loss) == pytest.approx((2 * -2 + 4 * -1, -4))


def test_a_tank_carries_stock_to_a_better_price():
    plan = earns(priced([1, 9], refinery("A"), tank("A", "Fuel", 6, holding_cost=0.5)), 4 * 1 + 16 * 9 - 3)
    assert plan.stock[0] == pytest.approx([6, 0])


@pytest.mark.parametrize(
    ("columns", "profit"),
    [
        ({"opening": 8}, 0),  # Closing defaults to Opening.
        ({"opening": 8, "closing": 3}, 5 * 9),
        ({"opening": 8, "closing": 0, "minimum": 2}, 6 * 9),
        ({"minimum": 2, "holding_cost": 1}, -4),  # Opening defaults to Minimum.
    ],
)
def test_opening_closing_and_minimum_stock(columns, profit):
    earns(priced([9, 1], tank("Market", "Fuel", 20, **columns)), profit)


def test_tanks_and_routes_work_during_a_turnaround():
    down = refinery("A", turnarounds=1, duration=1, earliest_start=2)
    earns(priced([1, 9], down, tank("A", "Fuel", 10)), 90)


def test_a_route_shares_its_capacity_and_charges_by_the_unit():
    sources = [well("Depot", available=4), supply("Depot", "Gas"), demand("Market", "Gas", 99, 3)]
    earns(priced([5], sources, route("Depot", "Market", "Fuel", "Gas", capacity=10, cost=1)), 4 * 4 + 6 * 2)


def test_a_quota_limits_the_month_for_listed_markets_and_materials():
    rows = [supply(market, product) for market in ("Home", "Abroad") for product in ("Fuel", "Gas")]
    rows += [demand(row.node, row.material, 10, 2 if row.material == "Fuel" else 1) for row in rows]
    for limit, profit in [
        (quota("All", 25), 40 + 5),
        (quota("Exports", 12, markets=("Abroad",)), 30 + 20 + 2),
        (quota("Fuel exports", 3, markets=("Abroad",), materials=("Fuel",)), 30 + 6 + 10),
    ]:
        earns(network(2, rows, limit, weeks_per_month=2), profit)


def test_a_shortage_penalty_can_make_a_loss_worth_serving():
    earns(
        network(1, well(available=6, cost=5), demand("Market", "Fuel", 10, 4, shortage_penalty=2)), -6 - 4 * 2
    )


def test_excess_earns_the_price_less_its_penalty():
    plan = earns(network(1, well(available=15), demand("Market", "Fuel", 10, 4, excess_penalty=3)), 60 - 15)
    assert plan.excess.sum() == pytest.approx(5)


@pytest.mark.parametrize(("lifting", "sold"), [("any week", 10), ("month end", 2), ("weekly", 5 + 2)])
def test_lifting(lifting, sold):
    rows = [well(available=9), well(available=2, **only_in(2))]
    profit = sold * 3 - (10 - sold)
    earns(
        network(
            2, rows, demand("Market", "Fuel", 10, 3, shortage_penalty=1), weeks_per_month=2, lifting=lifting
        ),
        profit,
    )
    earns(
        network(
            2, rows, demand("Market", "Fuel", 10, 3, shortage_penalty=1, lifting=lifting), weeks_per_month=2
        ),
        profit,
    )


@pytest.mark.parametrize("lifting", ["any week", "month end", "weekly"])
def test_a_short_last_month_keeps_its_whole_quantity(lifting):
    earns(network(5, well(), demand("Market", "Fuel", 8, 1), weeks_per_month=4, lifting=lifting), 16)


def test_a_more_specific_month_lies_over_a_less_specific_and_inherits():
    rows = [
        demand("Market", "Fuel", 1, 1),
        demand("Market", "Fuel", 10, month="February"),
        demand("Market", "Fuel", price=5, month=14),
    ]
    earns(network(14, well(), rows), 12 + 10 + 50)


def test_a_quota_can_change_by_month():
    earns(priced([1, 1, 1], well(), quota("Cap", 5), quota("Cap", 2, month=2)), 12)


def test_a_calendar_week_belongs_to_the_month_of_its_fourth_day():
    rows = [
        well(available=1),
        demand("Market", "Fuel", 99, 1),
        demand("Market", "Fuel", price=10, month="February"),
    ]
    # The week from 29 January has its fourth day on 1 February.
    earns(network(6, rows, weeks_per_month="calendar", start_date=date(2025, 1, 1)), 4 + 20)


@pytest.mark.parametrize(
    ("row", "second_week"),
    [
        (plant("A", 4, **only_in(2)), 4 * 4),
        (plant("A", processing_cost=3, **only_in(2)), 10 * 2),
        (plant("A", processing_cost=7, minimum_load=0.5, **only_in(2)), 5 * -2),
        (supply("A", "Crude", available=3, **only_in(2)), 3 * 4),
        (supply("A", "Crude", cost=1, **only_in(2)), 10 * 3),
        (makes("A", "Crude", "Fuel", 0.4, **only_in(2)), 20 - 10),
        (feed("A", "Crude", capacity_use=2, **only_in(2)), 5 * 4),
        (route("A", "Market", "Fuel", capacity=1, **only_in(2)), 4),
        (route("A", "Market", "Fuel", cost=2.5, **only_in(2)), 15),
    ],
)
def test_a_dated_row_changes_its_weeks_and_inherits_the_rest(row, second_week):
    earns(priced([5, 5, 5], refinery("A", processing_cost=1), row), 40 + second_week + 40)


def test_a_dated_tank_size():
    rows = tank("A", "Fuel", 20), tank("A", "Fuel", 3, **only_in(2))
    earns(priced([0, 0, 1], refinery("A"), *rows), 13)


def test_a_row_with_only_dates_exists_only_then():
    earns(priced([1, 2, 4], well(available=1, from_week=2)), 6)
    earns(priced([1, 2, 4], well("Depot", available=1), route("Depot", "Market", "Fuel", to_week=2)), 3)


def test_discounting_goes_by_week_and_penalties_by_month_end():
    rate = 2.0**24 - 1  # Halves money each week, in a year of 24 weeks.
    rows = [well(available=4, cost=1), demand("Market", "Fuel", 10, 3, shortage_penalty=6, lifting="weekly")]
    plan = earns(network(2, rows, weeks_per_month=2, discount_rate=rate), 8 + 8 / 2 - 2 * 6 / 2)
    assert plan.money["Shortage penalties"] == pytest.approx([0, -6])


def test_wages_are_discounted_by_week_and_the_fixed_cost_by_the_first():
    work = plant("A", 0, turnarounds=1, duration=2, crew=(1, 3), turnaround_cost=40)
    plan = earns(priced([0, 0, 0], work, pool(9, wage=8), discount_rate=2.0**12 - 1), -(40 + 8) / 2 - 24 / 4)
    assert plan.schedule == {"A": (2,)}


@pytest.mark.parametrize("size", [0.01, 1e8])
def test_tiny_and_huge_quantities_solve_alike(size):
    rows = [refinery("A", size, turnarounds=1, duration=1), tank("A", "Fuel", size / 2)]
    earns(priced([3 / size, 2 / size, 8 / size], *rows, quantity=10 * size), 1.5 + 12)


def test_price_and_demand_controls_leave_penalties_alone():
    net = network(1, well(available=6), demand("Market", "Fuel", 10, 4, shortage_penalty=1))
    earns(net, 6 * 2 - 4, price=50)
    earns(net, 6 * 4 - 10, demand=160)


def test_the_storage_control_scales_the_maximum_and_cuts_down_the_rest():
    net = priced([1, 9], refinery("A"), tank("A", "Fuel", 8, opening=6, closing=0))
    earns(net, 8 + 18 * 9)
    earns(net, 4 + 10 - 4 + 14 * 9, storage=50)
    earns(net, 10 + 10 * 9, storage=0)
    earns(priced([1], tank("Market", "Fuel", 8, minimum=6, holding_cost=1)), -4, storage=50)


def test_storage_can_be_confined_to_types():
    rows = [
        *refinery("A", type="Oil"),
        *refinery("B", type="Gas"),
        tank("A", "Fuel", 8),
        tank("B", "Fuel", 2),
    ]
    earns(priced([0, 1], rows), 20 + 4 + 2, storage=50, only=("oil",))


def test_an_outage_takes_capacity_away():
    earns(priced([1, 2, 4], refinery("A")), 10 + 15 + 30, outages=[Outage("A", 2, 3, 0.25)])


@pytest.mark.parametrize("no_limit", [1e4, 1e10, 1e12])
def test_a_huge_number_typed_for_no_limit_hides_no_real_quantity(no_limit):
    rows = [supply("W", "Crude", cost=1), makes("W", "Crude", "Fuel"), route("W", "Market", "Fuel")]
    works = plant("W", no_limit, turnarounds=1, duration=1)
    assert solve(priced([5, 9, 7], works, *rows, quantity=10)).profit == pytest.approx(10 * (8 + 6))
    blend = [plant("B", no_limit), supply("B", "Naphtha", available=5), makes("B", "Naphtha", "Lube")]
    sales = [route("B", "Market", "Lube"), demand("Market", "Lube", no_limit, 20), quota("Q", 12)]
    assert solve(priced([5], refinery("W"), *blend, *sales)).profit == pytest.approx(5 * 20 + 7 * 5)


@pytest.mark.parametrize("collecting", [True, False])
def test_a_solve_leaves_garbage_collection_as_it_found_it(collecting):
    workbook = read_workbook(next(PUBLISHED.glob("*.xlsx")))
    (gc.enable if collecting else gc.disable)()
    try:
        best(workbook.network)
        assert gc.isenabled() == collecting
    finally:
        gc.enable()
