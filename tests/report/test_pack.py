"""The pack's figures, and the tables of a programme. `pack_kit.new_year` describes most of the plans."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from tests import builders as b
from tests.report.pack_kit import STARTS, new_year, oil_and_gas, priced
from tests.ui.app_driver import small_network, solved
from turnaround.core.domain.network import ShownUnit
from turnaround.core.domain.scenario import Scenario
from turnaround.core.report import operations, tables
from turnaround.core.report.charts.pack_charts import period_charts
from turnaround.core.report.pack.contents import Pack
from turnaround.core.studies.changes.baseline import what_changed
from turnaround.core.studies.impact.losses import turnaround_losses

SPENT_IN_2027 = 8 + 330 + 20 + 12 / 7 + 2  # Overhaul, Major, Catalyst, its part week's wages, and premiums.


def in_units(result, *units):
    network = replace(result.network, settings=replace(result.network.settings, shown_in=units))
    return replace(result, network=network)


def test_the_schedule_names_each_job_and_what_it_stops():
    result = new_year()
    table = tables.schedule_table(result.case, result.schedule, True).set_index(["Name", "Turnaround"])
    major = table.loc["Major", 1]
    assert major[["Plant", "Site", "Kind", "Crew pool"]].tolist() == [
        "Crude; Coker",
        "Coast",
        "Major",
        "Fitters; Cranes",
    ]
    assert major[["Workers", "Approved week", "Due week", "Slack (weeks)"]].tolist() == [10, 2, 6, 2]
    assert table.loc["Catalyst", 1][["First day", "Last day"]].tolist() == [
        date(2027, 12, 27),
        date(2027, 12, 29),
    ]
    assert table.loc["Decoke"]["Due week"].tolist() == [4, 8]
    assert table.loc["Overhaul", 0][["Start week", "Cost with wages ($)"]].tolist() == [-1, 8]
    assert table["Note"][table["Note"] != ""].tolist() == ["Under way at the start", "Runs past the end"]


def test_a_plain_network_keeps_the_columns_that_programs_read():
    result = solved(small_network())
    assert list(tables.schedule_table(result.case, result.schedule))[:9] == [
        "Plant", "Type", "Turnaround", "Start week", "End week", "Weeks", "Month", "Workers", "Crew pool",
    ]  # fmt: skip
    assert list(tables.crew_table(result.case, result.schedule)) == [
        "Pool",
        "Week",
        "Month",
        "Workers",
        "Limit",
    ]


def test_the_crew_table_has_the_extra_hires():
    result = new_year()
    row = tables.crew_table(result.case, result.schedule).set_index(["Pool", "Week"]).loc["Fitters", 4]
    assert row[["Workers", "Limit", "Extra hires", "Most with extras"]].tolist() == [12, 10, 2, 15]


@pytest.mark.parametrize(
    "table",
    [
        operations.production,
        operations.flows,
        operations.stocks,
        operations.utilisation,
        operations.sales_totals,
    ],
)
def test_a_list_with_margins_has_no_operations(table):
    assert table(new_year()).empty


def test_each_year_has_its_own_weeks_of_a_stop():
    table = Pack.of(new_year()).years.table().set_index("Year")
    assert list(table.index) == ["2027", "2028", "Total"]
    expected = {
        "Starts": [3, 2, 5],
        "Spending ($)": [SPENT_IN_2027, 102, SPENT_IN_2027 + 102],
        "Left ($)": [500 - SPENT_IN_2027, 398, 898 - SPENT_IN_2027],
        "Lost margin ($)": [185, 185, 370],
        "Days down": [24.5, 24.5, 49],
        "Availability": [1 - 3.5 / 12] * 3,
        "Peak workers": [12, 6, 12],
        "Peak: Cranes": [1, 2, 2],
        "Peak extra hires": [2, 0, 2],
    }
    for column, values in expected.items():
        assert table[column].tolist() == pytest.approx(values), column


def test_a_budget_counts_only_what_it_applies_to():
    table = Pack.of(new_year()).budget_table().set_index(["Year", "Applies to"])
    assert table["Spending ($)"].to_dict() == pytest.approx(
        {("2027", "Everything"): SPENT_IN_2027, ("2027", "Major"): 330, ("2028", "Everything"): 102}
    )


def test_each_turnaround_has_its_cost_lost_margin_and_slack():
    table = Pack.of(new_year()).turnaround_table()
    assert table["Turnaround"].tolist() == [
        "Overhaul",
        "Decoke",
        "Catalyst",
        "Major",
        "Decoke",
        "Tie-in",
        "Total",
    ]
    assert table["Lost margin ($)"].tolist() == pytest.approx([10, 25, 0, 300, 25, 10, 370])
    assert table["Spending ($)"].iloc[[0, 5, 6]].tolist() == pytest.approx([8, 80, SPENT_IN_2027 + 102])
    assert table["Slack (weeks)"].dropna().tolist() == [1, 2, 1]


@pytest.mark.parametrize("seed", [None, 1, 4, 7])
def test_the_totals_add_up_to_the_turnaround_loss(seed):
    if seed is None:
        result = new_year(discount_rate=0.5)
    else:
        network = b.random_network(seed)
        result = solved(replace(network, settings=replace(network.settings, discount_rate=0.3)))
    pack = Pack.of(result)
    assert pack.loss.total == pytest.approx(result.turnaround_loss)
    totals = pack.turnaround_table().iloc[-1]
    assert totals["Lost margin, discounted ($)"] == pytest.approx(
        pack.losses.margin @ result.case.horizon.discount
    )
    for figures in (pack.years, pack.quarters):
        assert figures.spending[:-1].sum() == pytest.approx(totals["Spending ($)"])
        assert figures.lost_margin[:-1].sum() == pytest.approx(pack.loss.parts["Lost margin"])


def test_buying_stock_ahead_of_a_stop_is_not_lost_margin():
    """The tank is filled in March for 50, and covers half of April's 10 units, whose margin is 1 each."""
    works = [b.plant("Works", 15, turnarounds=1, duration=1), b.supply("Works", "Crude", cost=10)]
    rows = [b.makes("Works", "Crude", "Fuel"), b.tank("Works", "Fuel", 5), b.demand("Works", "Fuel", 10, 11)]
    quarters = Pack.of(priced(b.network(6, works, rows), {"Works": [4]})).quarters
    assert quarters.lost_margin.tolist() == pytest.approx([0, 5, 5])


def test_barrels_are_not_added_to_cubic_feet():
    table = Pack.of(oil_and_gas()).quarters.table()
    assert table["Quarter"].tolist() == ["Year 1 Q1", "Year 1 Q2", "Total"]
    assert table.filter(regex="(?i)lost").round(6).to_dict("list") == {
        "Lost margin ($)": [15, 10, 25],
        "Throughput lost (bbl)": [10, 0, 10],
        "Throughput lost (MMscf)": [0, 10, 10],
        "Sales lost (MMscf)": [0, 5, 5],
        "Sales lost (bbl)": [5, 0, 5],
    }


def test_materials_without_a_unit_are_not_added_up():
    result = priced(replace(oil_and_gas().network, materials=()), oil_and_gas().schedule)
    assert list(Pack.of(result).years.table().filter(like="Sales")) == [
        "Sales lost (units of Dry)",
        "Sales lost (units of Fuel)",
    ]


def test_tables_are_in_the_users_units():
    result = in_units(new_year(), ShownUnit("duration", "days", 1 / 7), ShownUnit("cost", "$000", 1000))
    pack = Pack.of(result)
    assert pack.turnaround_table()["Duration (days)"].dropna().tolist() == [21, 7, 3, 14, 7, 14]
    assert pack.years.table()["Budget ($000)"].tolist() == [0.5, 0.5, 1]
    units = ShownUnit("amount", "kbbl", 1000, "Fuel"), ShownUnit("rate", "b/d", 7, "Fuel")
    result = in_units(oil_and_gas(), *units)
    made = operations.production(result).set_index("Material").loc["Fuel"]
    assert made[["Unit", "Rates are in"]].tolist() == ["kbbl", "b/d"]
    assert made[["Total", "Week 1"]].tolist() == pytest.approx([0.025, 5 / 7])
    assert operations.sales_totals(result).set_index("Unit")["Demand"].to_dict() == pytest.approx(
        {"kbbl": 0.6, "MMscf": 600}
    )
    assert Pack.of(result).years.table()["Sales lost (kbbl)"].tolist() == pytest.approx([0.005] * 2)


def test_no_margin_is_shown_where_the_plants_cannot_run_without_stopping():
    """There is no crude for its minimum load in week 2."""
    works = b.plant("Works", 10, minimum_load=1, turnarounds=1, duration=1, turnaround_cost=3)
    rows = [b.supply("Works", "Crude", available=0), b.supply("Works", "Crude", available=10, to_week=1)]
    rows += [b.makes("Works", "Crude", "Fuel"), b.demand("Works", "Fuel", 10, 2)]
    pack = Pack.of(priced(b.network(2, works, rows), {"Works": [2]}))
    assert pack.years.lost_margin is None
    assert pack.loss is None
    assert np.isnan(pack.turnaround_table()["Lost margin ($)"]).all()
    assert list(period_charts(pack.years)) == ["Spending", "Days down"]


def test_a_plan_is_not_compared_with_itself_nor_twice_with_another():
    result = new_year()
    assert Pack.of(result, result).changes == ()
    earlier = priced(result.network, {**STARTS, "Decoke": [2, 7]}, Scenario(budget=200))
    change = what_changed(earlier, result, "last year's plan")
    pack = Pack.of(result, earlier, studies=[change, turnaround_losses(result)])
    assert pack.changes == (change,)
    assert pack.studies == ()
    assert pack.changed_start_table()[["Against", "Turnaround", "Move"]].to_numpy().tolist() == [
        ["last year's plan", "Decoke", "1 week later"]
    ]


def test_one_measure_typed_at_two_scales_has_one_total():
    network = replace(
        oil_and_gas().network, materials=tuple(b.material(n, unit="bbl") for n in ("Fuel", "Dry"))
    )
    result = in_units(priced(network, oil_and_gas().schedule), ShownUnit("amount", "kbbl", 1000, "Fuel"))
    sales = Pack.of(result).years.table().filter(like="Sales").iloc[-1]
    assert sales.to_dict() == pytest.approx({"Sales lost (kbbl)": 0.01})
