"""The figures, tables and charts made from a plan."""

import json
from dataclasses import replace

import pytest

from tests import builders as b
from tests import odd_networks
from tests.ui.app_driver import small_network, solved
from turnaround.core.domain import measures
from turnaround.core.domain.descriptions import describe_scenario
from turnaround.core.domain.resolve import resolve
from turnaround.core.domain.scenario import Block, Pin, Scenario
from turnaround.core.domain.schedule import Schedule
from turnaround.core.planner import evaluate
from turnaround.core.report import figures, tables
from turnaround.core.report.charts import operations_charts
from turnaround.core.report.charts.diagram import Graph, network_chart
from turnaround.core.report.charts.profit_charts import waterfall
from turnaround.core.report.charts.schedule_charts import demand_chart
from turnaround.core.report.style import type_colours


def records(chart, field):
    """The data of a chart's layers that have this field."""
    datasets = json.loads(chart.to_json())["datasets"].values()
    return [row for rows in datasets for row in rows if field in row]


def two_products(gas_price):
    """Half of the oil demand is met, and all of the far larger gas demand."""
    rows = [b.supply("Market", "Oil", available=5), b.supply("Market", "Gas")]
    gas = b.demand("Market", "Gas", 1000, gas_price, shortage_penalty=1)
    return b.network(1, rows, b.demand("Market", "Oil", 10, 100), gas)


def test_demand_served_is_weighted_by_price_and_never_by_quantity():
    assert measures.served_share(solved(two_products(3))) == pytest.approx(3500 / 4000)
    assert measures.served_share(solved(two_products(0))) == pytest.approx(0.75)


def test_a_small_shortage_is_not_rounded_away():
    assert [figures.percent(value) for value in (0.99999, 1.0, 0.9653)] == [">99.9%", "100%", "96.5%"]


def test_crew_load_and_capacity_follow_the_turnarounds_weeks():
    works = b.refinery("Works", turnarounds=1, duration=2, crew=(4, 2), capacity_lost=0.5)
    network = b.priced([1] * 4, works, b.pool(6), b.pool(50, "Unused"))
    result = evaluate(network, Scenario(), {"Works": [2]})
    assert Schedule(result.case, result.schedule).crew_load["Crew"].tolist() == [0, 4, 2, 0]
    assert Schedule(result.case, result.schedule).capacity.tolist() == [[10, 5, 5, 10]]
    assert measures.peak_crew(result) == (4, 6)
    assert tables.utilisation(result).iloc[0, 2:].tolist() == pytest.approx([0.75, 1, 0.5, 0.5, 1])


@pytest.mark.parametrize("network", [small_network, odd_networks.dated])
def test_the_parts_and_the_months_add_up_to_the_profit(network):
    result = solved(network())
    assert sum(tables.profit_parts(result).values()) == pytest.approx(result.profit)
    assert tables.profit_by_month(result)["Profit"].sum() == pytest.approx(result.profit)


def test_excess_does_not_count_as_demand_served():
    market = b.demand("Market", "Fuel", 6, 5, excess_penalty=1)
    result = solved(
        b.network(2, b.refinery("Works"), market, b.quota("Cap", 9), b.demand("Market", "Fuel", 20, month=2))
    )
    assert tables.sales_by_month(result)[["Served", "Short", "Excess"]].round(6).to_numpy().tolist() == [
        [6, 0, 3],
        [9, 11, 0],
    ]
    assert tables.quota_use(result)["Delivered"].tolist() == pytest.approx([9, 9])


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


def test_demand_in_different_units_is_drawn_apart():
    rows = [b.material("Oil", unit="bbl"), b.material("Gas", unit="scf"), b.demand("M", "Gas", 1e6)]
    oil = [b.demand("M", "Oil", 10, month=1), b.demand("M", "Oil", 30, month=2)]
    levels = {
        (row["series"], row["level"])
        for row in records(demand_chart(resolve(b.network(2, rows, oil))), "level")
    }
    assert levels == {("Oil (bbl)", 0.5), ("Oil (bbl)", 1.5), ("Gas (scf)", 1.0)}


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
