"""The figures, tables and charts made from a plan."""

import json
import random
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np
import pytest

from tests import builders as b
from tests import odd_networks
from tests.programme_kit import job_list
from tests.ui.app_driver import small_network, solved
from turnaround.core.domain import measures
from turnaround.core.domain.descriptions import describe_scenario
from turnaround.core.domain.resolve import resolve
from turnaround.core.domain.scenario import Block, Pin, Scenario
from turnaround.core.domain.schedule import Schedule
from turnaround.core.planner import evaluate
from turnaround.core.report import figures, operations, profit
from turnaround.core.report.charts import operations_charts
from turnaround.core.report.charts.diagram import Graph, network_chart
from turnaround.core.report.charts.gantt import gantt
from turnaround.core.report.charts.profit_charts import waterfall
from turnaround.core.report.charts.schedule_charts import crew_chart, stop_cost_chart
from turnaround.core.report.stop_costs import largest_stop, season_sentence, stop_costs
from turnaround.core.report.style import plain, type_colours
from turnaround.core.wording import percent


def records(chart, field):
    """The data of a chart's layers that have this field."""
    datasets = json.loads(chart.to_json())["datasets"].values()
    return [row for rows in datasets for row in rows if field in row]


def two_products(gas_price):
    """Half of the oil demand is met, and all of the far larger gas demand."""
    rows = [b.supply("Market", "Oil", available=5), b.supply("Market", "Gas")]
    gas = b.demand("Market", "Gas", 1000, gas_price, shortage_penalty=1)
    return b.network(1, rows, b.demand("Market", "Oil", 10, 100, shortage_penalty=1), gas)


def test_demand_served_is_weighted_by_price_and_never_by_quantity():
    assert measures.served_share(solved(two_products(3))) == pytest.approx(3500 / 4000)
    assert measures.served_share(solved(two_products(0))) == pytest.approx(0.75)


def test_a_small_shortage_is_not_rounded_away():
    assert [percent(value) for value in (0.99999, 1.0, 0.9653)] == [">99.9%", "100%", "96.5%"]


def test_crew_load_and_capacity_follow_the_turnarounds_weeks():
    works = b.refinery("Works", turnarounds=1, duration=2, crew=(4, 2), capacity_lost=0.5)
    network = b.priced([1] * 4, works, b.pool(6), b.pool(50, "Unused"))
    result = evaluate(network, Scenario(), {"Works": [2]})
    assert Schedule(result.case, result.schedule).crew_load["Crew"].tolist() == [0, 4, 2, 0]
    assert Schedule(result.case, result.schedule).capacity.tolist() == [[10, 5, 5, 10]]
    assert measures.peak_crew(result) == (4, 6)
    assert operations.utilisation(result).iloc[0, 2:].tolist() == pytest.approx([0.75, 1, 0.5, 0.5, 1])


@pytest.mark.parametrize("network", [small_network, odd_networks.dated])
def test_the_parts_and_the_months_add_up_to_the_profit(network):
    result = solved(network())
    assert sum(profit.profit_parts(result).values()) == pytest.approx(result.profit)
    assert profit.profit_by_month(result)["Profit"].sum() == pytest.approx(result.profit)


def test_excess_does_not_count_as_demand_served():
    market = b.demand("Market", "Fuel", 6, 5, excess_penalty=1)
    result = solved(
        b.network(2, b.refinery("Works"), market, b.quota("Cap", 9), b.demand("Market", "Fuel", 20, month=2))
    )
    assert operations.sales_by_month(result)[["Served", "Short", "Excess"]].round(6).to_numpy().tolist() == [
        [6, 0, 3],
        [9, 11, 0],
    ]
    assert operations.quota_use(result)["Delivered"].tolist() == pytest.approx([9, 9])


def test_settings_are_described_only_where_they_differ():
    assert describe_scenario(Scenario()) == []
    scenario = Scenario(crew=30, storage=50, only=("Gas",), pins=[Pin("A", 3)], blocks=[Block(4, 6)])
    assert describe_scenario(scenario) == [
        "crew of 30",
        "storage at 50% (Gas only)",
        "A pinned to week 3",
        "weeks 4 to 6 blocked",
    ]


@pytest.mark.parametrize("message", ["Stopped.", "No plan can earn over $1,000 more."])
def test_the_gap_is_stated_once_in_money_and_as_a_share_of_the_loss(message):
    best = solved(small_network())
    limits = {"bound": best.profit + 1000, "profit_without_turnarounds": best.profit + 20_000}
    text = figures.standing(replace(best, status="feasible", message=message, **limits))
    assert text.count("$1,000") == 1 and "5.0% of the turnaround loss" in text


def test_types_get_the_papers_colours_in_its_order():
    kinds = ("Gas plant", "Gas fractionation", "Mill", "Oil refinery", "Oil processing")
    colours = type_colours(resolve(b.network(1, *(b.plant(kind, 1, type=kind) for kind in kinds))))
    assert list(colours) == ["Oil processing", "Oil refinery", "Gas plant", "Gas fractionation", "Mill"]
    assert colours["Oil processing"] == "#ef8a1d"
    assert len(set(colours.values())) == 5


def test_each_step_of_a_waterfall_starts_where_the_last_ended():
    chart = waterfall({"Revenue": 10, "Supply": -3, "Wages": -9, "Profit": -2}, "", ("Revenue", "Profit"))
    assert [(row["start"], row["end"]) for row in records(chart, "step")] == [
        (0, 10),
        (10, 7),
        (7, -2),
        (0, -2),
    ]


def test_a_shared_route_shows_the_capacity_that_other_materials_leave():
    rows = [b.supply("A", "Oil", available=3), b.supply("A", "Gas", available=4)]
    markets = [b.demand("B", "Oil", 9, 1), b.demand("B", "Gas", 9, 1)]
    result = solved(b.network(1, rows, markets, b.route("A", "B", "Gas", "Oil", capacity=10)))
    drawn = {row["series"]: row["value"] for row in records(operations_charts.flow_chart(result, 0), "value")}
    assert drawn == pytest.approx({"Carried": 4, "Capacity left by other materials": 7})


def test_the_diagram_reads_left_to_right_and_survives_a_loop():
    links = [("Field", "A"), ("A", "B"), ("B", "A"), ("B", "Town"), ("Field", "Port")]
    markets = [b.demand(name, "Oil", 1) for name in ("Town", "Port")]
    case = resolve(b.network(1, b.supply("Field", "Oil"), markets, [b.route(*link, "Oil") for link in links]))
    graph = Graph.of(case)
    columns = {row["place"]: row["x"] for row in records(network_chart(case, graph), "place")}
    assert columns == {"Field": 0, "A": 1, "B": 2, "Town": 3, "Port": 3}
    assert set(graph.by_kind().kinds) == {"Source (1)", "Depot (2)", "Market (2)"}
    assert set(graph.around("Port").kinds) == {"Field", "Port"}


@pytest.mark.parametrize("seed", range(6))
def test_no_line_of_the_diagram_crosses_a_box(seed):
    rng = random.Random(seed)
    places = list("ABCDEFGHI")
    links = {tuple(rng.sample(places, 2)) for _ in range(16)} | {(rng.choice(places), "Town")}
    routes = [b.route(*link, "Oil") for link in sorted(links)]
    case = resolve(b.network(1, b.supply("A", "Oil"), b.demand("Town", "Oil", 1), routes))
    chart = network_chart(case, Graph.of(case))
    boxes, points = records(chart, "place"), records(chart, "carries")
    assert {frozenset((point["one"], point["other"])) for point in points} == set(map(frozenset, links))
    for _, line in groupby(points, lambda point: point["link"]):
        for one, other in pairwise(line):
            assert one["x"] < other["x"]
            for box in boxes:
                if one["x"] < box["right"] - 1e-9 and box["left"] + 1e-9 < other["x"]:
                    assert one["y"] == other["y"]
                    assert abs(one["y"] - box["y"]) * (chart.height - 60) > 22


def test_names_that_would_blank_a_chart_stay_out_of_its_specification():
    rows = [
        b.refinery("valueOf", type="toString"),
        b.pool(5, "constructor"),
        b.job("valueOf", duration=1, crew=1),
    ]
    result = solved(b.priced([1, 2], *rows))
    case = result.case
    costs = stop_costs(result, "valueOf")
    for chart in (
        network_chart(case, Graph.of(case)),
        crew_chart(case, result.start_periods, "constructor"),
        stop_cost_chart(case, costs, [1]),
        gantt(case, result.start_periods),
    ):
        specification = json.dumps({**chart.to_dict(), "datasets": None})
        assert not any(f'"{name}"' in specification for name in ("valueOf", "toString", "constructor"))


def test_a_title_keeps_its_backslash_which_escapes_nothing():
    assert plain('A\\ "B"\\') == "A\\\u2060 ”B”\\\u2060"


def test_a_stop_loses_the_margin_of_the_weeks_that_it_covers():
    network = job_list(discount_rate=0.5)
    costs = stop_costs(solved(network), "Major")
    assert costs.lost_margin[:11].tolist() == [200] * 5 + [120, 40, 120] + [200] * 3
    assert np.isnan(costs.lost_margin[11])
    case = resolve(network)
    assert largest_stop(case) == "Major"
    assert "$120 of margin from a start in February, and $200 in January" in season_sentence(case, costs)
    [dot] = records(stop_cost_chart(case, costs, [7]), "at")
    assert (dot["when"], dot["lost"]) == ("15 Feb 2027", 40)


def test_a_stop_in_a_network_loses_each_months_sales_undiscounted():
    works = b.refinery("Works", turnarounds=1, duration=1, turnaround_cost=99)
    costs = stop_costs(
        solved(b.priced([3, 1, 2, 5, 4, 1], works, discount_rate=0.5), Scenario(price=200)), "Works"
    )
    assert costs.lost_margin.tolist() == pytest.approx([60, 20, 40, 100, 80, 20])
