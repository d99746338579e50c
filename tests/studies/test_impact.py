"""Each turnaround's cost, lost margin and cover, on networks small enough to check by hand."""

from datetime import date

import pytest

from tests import builders as b
from tests.programme_kit import job_list
from turnaround.core.errors import ScenarioError
from turnaround.core.planner import evaluate, solve
from turnaround.core.studies.impact import facts, turnaround_impact, turnaround_impacts


def priced(network, **schedule):
    result = evaluate(network, None, schedule)
    assert result.plan, result.message
    found = turnaround_impacts(result)
    assert sum(item.loss for item in found.items) == pytest.approx(result.turnaround_loss)
    return result, {item.name: item for item in found.items}


def test_a_job_inside_a_longer_one_loses_nothing_more_and_pays_its_part_of_the_premiums():
    _, found = priced(job_list(), Major=[7], Catalyst=[7], Decoke=[5])
    figures = {
        name: (each.cost, each.premiums, each.move_cost, each.lost_margin) for name, each in found.items()
    }
    assert figures == {
        "Major": pytest.approx((50, 2 * 10 / 12, 10, 40)),
        "Catalyst": pytest.approx((1, 2 * 2 / 12, 5, 0)),
        "Decoke": (4, 0, 0, 50),
    }
    assert found["Major"].dates == "15 Feb 2027 to 28 Feb 2027"
    assert found["Catalyst"].dates == "15 Feb 2027 to 18 Feb 2027"
    assert "it is done during Major" in found["Catalyst"].sentence


def test_jobs_that_tie_share_what_they_lose_together_and_keep_what_they_lose_alone():
    rows = [b.plant("A", margin=100), b.plant("B", margin=10)]
    rows += [b.job("One", "A", duration=1), b.job("Two", "A", "B", duration=1)]
    result, found = priced(b.network(3, rows), One=[2], Two=[2])
    assert (found["One"].lost_margin, found["Two"].lost_margin) == (50, 60)
    assert turnaround_impact(result, "B").lost_margin == 60


def test_slack_runs_to_the_due_date_and_one_under_way_pays_only_its_wages():
    job = b.job("Major", "A", duration=3, cost=70, crew=2, longest_interval=8, last_turnaround=-1)
    rows = [b.plant("A", margin=10), b.pool(2, wage=1), job]
    result = evaluate(b.network(10, rows, start_date=date(2027, 1, 1)), None, {"Major": [5]})
    under_way, planned = turnaround_impacts(result).items
    assert (under_way.spending, under_way.lost_margin, under_way.due) == (2, 10, None)
    assert (planned.spending, planned.lost_margin, planned.due, planned.slack) == (76, 30, 7, 2)
    assert facts(result, "A").start == 5
    with pytest.raises(ScenarioError, match="and week 5, not week 4"):
        facts(result, "Major", 4)


def test_a_market_is_covered_from_stock_other_plants_and_purchases_and_the_rest_is_lost():
    network = b.priced(
        [9, 9, 9],
        b.refinery("A", 20, turnarounds=1, duration=1),
        b.refinery("B", 3, processing_cost=2),
        b.tank("A", "Fuel", 2, holding_cost=0.1),
        b.supply("Market", "Fuel", available=1, cost=5),
        b.material("Fuel", unit="bbl"),
        quantity=10,
    )
    _, found = priced(network, A=[2])
    [fuel] = found["A"].cover
    ways = fuel.stock, fuel.other_plants, fuel.purchases, fuel.lost_sales, fuel.missing
    assert ways == pytest.approx((2, 3, 1, 4, 10))
    assert found["A"].lost_margin == pytest.approx(0.2 + 3 * 2 + 5 + 4 * 9)
    assert found["A"].cover_sentence.startswith(
        "Fuel has a gap of 10 bbl: 40% lost sales, 30% from other plants"
    )


def test_sales_given_up_to_fill_a_tank_are_told_beside_the_cover():
    network = b.priced(
        [1, 9], b.refinery("A", turnarounds=1, duration=1), b.tank("A", "Fuel", 10), quantity=10
    )
    _, found = priced(network, A=[2])
    assert found["A"].cover_sentence.endswith("100% from stock; at other times, sales fall by 10 units.")


def test_a_stopped_pipeline_shows_its_markets_loss_though_the_product_is_sold_elsewhere():
    network = b.priced(
        [9, 9],
        b.plant("A", 10),
        b.supply("A", "Crude"),
        b.makes("A", "Crude", "Fuel"),
        b.route("A", "Market", "Fuel", capacity=10, asset="Line"),
        b.route("A", "Export", "Fuel"),
        b.demand("Export", "Fuel", 100, 7),
        b.job("Pigging", "Line", duration=1),
    )
    _, found = priced(network, Pigging=[1])
    assert (found["Pigging"].lost_margin, found["Pigging"].cover[0].lost_sales) == pytest.approx((20, 10))


def test_stops_that_can_only_be_operated_together_share_their_loss():
    network = b.priced(
        [5, 5, 5],
        b.plant("Field", 10, minimum_load=1),
        b.plant("Works", 10),
        b.supply("Field", "Crude"),
        b.makes("Field", "Crude", "Oil"),
        b.route("Field", "Works", "Oil"),
        b.makes("Works", "Oil", "Fuel"),
        b.route("Works", "Market", "Fuel"),
        b.job("Field", duration=1),
        b.job("Works", duration=1),
    )
    _, found = priced(network, Field=[2], Works=[2])
    assert [each.lost_margin for each in found.values()] == pytest.approx([25, 25])


@pytest.mark.parametrize("seed", [0, 1, 4, 8])
def test_one_turnaround_alone_is_priced_as_in_the_table_and_the_table_adds_up(seed):
    result, _ = priced(network := b.random_network(seed), **solve(network).schedule)
    for item in turnaround_impacts(result).items:
        assert turnaround_impact(result, item.name, item.start).loss == pytest.approx(item.loss)
