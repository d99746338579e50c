"""The Gantt and the charts that share its time axis."""

import json
from dataclasses import replace
from datetime import date

import pytest

from tests import builders as b
from tests import odd_networks
from tests.programme_kit import job_list
from tests.ui.app_driver import small_network, solved
from turnaround.core.domain.network import ShownUnit
from turnaround.core.domain.resolve import resolve
from turnaround.core.planner import evaluate
from turnaround.core.report import figures
from turnaround.core.report.charts import operations_charts
from turnaround.core.report.charts.gantt import gantt
from turnaround.core.report.charts.profit_charts import monthly_profit_chart
from turnaround.core.report.charts.rows import turnaround_groups
from turnaround.core.report.charts.schedule_charts import crew_chart, spending_chart

PLAN = {"Major": [7], "Catalyst": [7], "Decoke": [11]}


def records(chart, field):
    """The data of a chart's layers that have this field."""
    datasets = json.loads(chart.to_json())["datasets"].values()
    return [row for rows in datasets for row in rows if field in row]


def spans(chart, field):
    return sorted((row["Name"], row["left"], row["right"]) for row in records(chart, field))


def legend(chart):
    return {row["legend"] for row in records(chart, "legend")}


def test_bars_have_real_dates_and_a_part_week_is_as_wide_as_it_is_long():
    chart = gantt(resolve(job_list()), PLAN)
    assert spans(chart, "about") == [("Catalyst", 6.5, 7), ("Decoke", 10.5, 11.5), ("Major", 6.5, 8.5)]
    assert "Major: 15 Feb 2027 to 28 Feb 2027" in {row["about"] for row in records(chart, "about")}


def test_rows_are_grouped_by_site_and_kinds_are_written_out():
    case = resolve(job_list())
    assert turnaround_groups(case) == {"Coast": ["Major", "Catalyst"], "Inland": ["Decoke"]}
    written = {row["Name"]: row["Kind"] for row in records(gantt(case, PLAN), "Kind") if "left" not in row}
    assert written == {"Major": "Major", "Catalyst": "Catalyst", "Decoke": "Pit stop"}


def test_a_nested_job_shows_the_stop_that_it_runs_in():
    assert spans(gantt(resolve(job_list()), PLAN), "host") == [("Catalyst", 6.5, 8.5)]


def test_approved_due_and_frozen_dates_are_marked_and_explained():
    wash = b.job("Wash", "Coker", duration=1, longest_interval=6, last_turnaround=-1)
    chart = gantt(resolve(job_list(wash, frozen_until=2)), {**PLAN, "Wash": [4, 9]})
    marks = {(row["Name"], row["Mark"], row["When"]) for row in records(chart, "Mark")}
    assert {mark[1:] for mark in marks if mark[0] in ("Wash", "Major")} == {
        ("Approved start", "18 Jan 2027"),
        ("Due to start by", "1 Feb 2027"),
        ("Due to start by", "8 Mar 2027"),
    }
    assert [(row["left"], row["right"]) for row in records(chart, "Frozen")] == [(0.5, 2.5)]
    assert legend(chart) == {"Frozen", "Inside a longer stop", "Approved start", "Due to start by"}
    assert not legend(gantt(resolve(small_network()), {"North plant": [5]}))


def test_jobs_under_way_or_past_the_end_are_cut_off_and_marked():
    early = b.job("Early", "Coker", duration=4, count=0, last_turnaround=-1)
    late = b.job("Late", "Crude", duration=3, earliest_start=12)
    chart = gantt(resolve(job_list(early, late)), {"Late": [12]})
    assert spans(chart, "about") == [("Early", 0.5, 2.5), ("Late", 11.5, 12.5)]
    assert {"Began earlier", "Runs on"} <= legend(chart)


def test_only_moved_turnarounds_get_an_outline():
    now = {"North plant": [5], "South plant": [1]}
    chart = gantt(resolve(small_network()), now, before={"North plant": [9], "South plant": [1]})
    assert spans(chart, "about") == [("North plant", 4.5, 7.5), ("South plant", 0.5, 2.5)]
    assert ("North plant", 8.5, 11.5) in spans(chart, "Was")
    assert {(row["Name"], row["Move"]) for row in records(chart, "Was")} == {
        ("North plant", "4 weeks earlier")
    }


def test_a_window_and_a_list_of_plants_narrow_it():
    case = resolve(job_list())
    assert spans(gantt(case, PLAN, window=(8, 10)), "about") == [("Major", 7.5, 8.5)]
    assert {name for name, *_ in spans(gantt(case, PLAN, plants=["Crude"]), "about")} == {"Major", "Catalyst"}


def test_very_many_rows_fit_a_screen():
    case = resolve(odd_networks.many_plants())
    assert gantt(case, {name: [1] for name in case.turnarounds}).height < 1000


def test_crew_load_parts_extra_hires_from_the_pool():
    runs = records(crew_chart(resolve(job_list()), PLAN, "Fitters"), "extra")
    assert [(run["when"], run["busy"], run["extra"], run["most"]) for run in runs[:3]] == [
        ("4 Jan 2027 to 14 Feb 2027", 0, 0, 15),
        ("15 Feb 2027 to 21 Feb 2027", 12, 2, 15),
        ("22 Feb 2027 to 28 Feb 2027", 10, 0, 15),
    ]


def test_spending_stands_against_each_years_budget():
    own = b.budget(8, "Inland")
    case = resolve(job_list(own, start_date=date(2027, 11, 1)))  # Week 10 is the first of 2028.
    years = records(spending_chart(case, PLAN), "label")
    assert [(year["Year"], year["label"]) for year in years if year["limit"]][:2] == [
        ("2027", "$53 (53%)"),
        ("2028", "$4 (4%)"),
    ]
    assert {year["label"] for year in records(spending_chart(case, PLAN, ("Inland",)), "label")} == {
        "$0 (0%)",
        "$4 (50%)",
    }


def pipeline(**settings):
    rows = [b.supply("Field", "Oil"), b.route("Field", "Market", "Oil", capacity=14_000, asset="Line")]
    pigging = b.job("Pigging", "Line", duration=0.5, kind="Inspection")
    return b.network(2, rows, b.demand("Market", "Oil", 20_000, 1), pigging, **settings)


def test_a_stopped_route_has_a_row_and_its_chart_is_in_the_users_unit():
    result = evaluate(pipeline(shown_in=(ShownUnit("rate", "kb/d", 7000, "Oil"),)), None, {"Pigging": [2]})
    assert turnaround_groups(result.case) == {"Routes": ["Pigging"]}
    chart = operations_charts.flow_chart(result, 0)
    limits = {row["right"]: row["value"] for row in records(chart, "value") if row["series"] == "Capacity"}
    assert limits == pytest.approx({1.5: 2, 2.5: 1}) and '"kb/d"' in chart.to_json()


def test_profit_by_month_draws_every_part_of_a_programme():
    drawn = {row["series"] for row in records(monthly_profit_chart(solved(job_list())), "series")}
    assert drawn == {"Margin", "Wages", "Turnaround costs", "Premiums", "Move costs", "Profit"}


@pytest.mark.parametrize(("gap", "weak"), [(1000, False), (15_000, True)])
def test_a_wide_gap_is_put_down_to_the_proof(gap, weak):
    best = solved(small_network())
    limits = {"bound": best.profit + gap, "profit_without_turnarounds": best.profit + 20_000}
    text = figures.standing(replace(best, status="feasible", message="Stopped.", **limits))
    assert ("the proof is weak" in text) is weak
