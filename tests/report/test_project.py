"""Microsoft Project XML."""

import re
from dataclasses import replace
from datetime import date
from xml.etree.ElementTree import fromstring

import pytest

from tests import builders as b
from tests import odd_networks
from tests.report.pack_kit import STARTS, new_year, oil_and_gas, priced
from tests.ui.app_driver import solved
from turnaround.core.domain.scenario import Pin, Scenario
from turnaround.core.errors import PlannerError
from turnaround.core.report.exports.project import export_project
from turnaround.core.studies.figures import spending_by_period


def opened(result, **options):
    root = fromstring(export_project(result, **options))
    assert root.tag == "{http://schemas.microsoft.com/project}Project"
    for element in root.iter():
        element.tag = element.tag.split("}")[1]
    return root


def by_name(root, kind):
    return {each.findtext("Name"): each for each in root.iter(kind)}


def fields(element, *names):
    return [element.findtext(name) for name in names]


def hours(text):
    whole, minutes, seconds = map(int, re.findall(r"\d+", text))
    return whole + minutes / 60 + seconds / 3600


@pytest.fixture(scope="module")
def root():
    return opened(new_year())


def test_tasks_stand_under_their_sites(root):
    assert [fields(task, "OutlineNumber", "Name") for task in root.iter("Task")] == [
        ["0", "Turnaround plan"], ["1", "Coast"], ["1.1", "Decoke (1 of 2)"], ["1.2", "Catalyst"],
        ["1.3", "Major"], ["1.4", "Decoke (2 of 2)"],
        ["2", "Inland"], ["2.1", "Overhaul (under way)"], ["2.2", "Tie-in"],
    ]  # fmt: skip


def test_dates_constraints_and_deadlines(root):
    tasks = by_name(root, "Task")
    names = "Start", "Finish", "Duration", "ConstraintType", "Deadline", "Baseline/Start"
    assert fields(tasks["Major"], *names) == [
        "2027-12-27T08:00:00", "2028-01-09T17:00:00", "PT112H0M0S", "4", "2028-01-23T17:00:00",
        "2027-12-13T08:00:00",
    ]  # fmt: skip
    assert fields(tasks["Catalyst"], "Finish", "Duration", "Deadline") == [
        "2027-12-29T17:00:00",
        "PT24H0M0S",
        None,
    ]
    assert fields(tasks["Overhaul (under way)"], *names[:4]) == [
        "2027-12-06T08:00:00", "2027-12-12T17:00:00", "PT56H0M0S", "2",
    ]  # fmt: skip
    assert tasks["Tie-in"].findtext("Finish") == "2028-02-06T17:00:00"


def test_a_pinned_start_must_be_kept():
    tasks = by_name(opened(priced(new_year().network, STARTS, Scenario(pins=[Pin("Decoke", 7)]))), "Task")
    assert [tasks[f"Decoke ({number} of 2)"].findtext("ConstraintType") for number in (1, 2)] == ["4", "2"]


def test_an_after_rule_is_a_link_with_its_gap(root):
    tasks = by_name(root, "Task")
    link = tasks["Tie-in"].find("PredecessorLink")
    finish_to_start, days = "1", "7"
    assert link.findtext("PredecessorUID") == tasks["Major"].findtext("UID")
    assert fields(link, "Type", "LagFormat", "LinkLag") == [finish_to_start, days, str(7 * 8 * 600)]


def test_the_project_spans_its_tasks_and_its_days_have_eight_hours(root):
    assert fields(root, "StartDate", "FinishDate") == ["2027-12-06T08:00:00", "2028-02-06T17:00:00"]
    assert fields(root, "MinutesPerDay", "MinutesPerWeek", "CurrencyCode") == ["480", "3360", "USD"]


def test_every_day_is_a_working_day(root):
    assert [day.findtext("DayWorking") for day in root.iter("WeekDay")] == ["1"] * 7


def test_trades_are_assigned_week_by_week(root):
    fitters = by_name(root, "Resource")["Fitters"]
    assert fitters.findtext("MaxUnits") == "15"
    wanted = [by_name(root, "Task")["Major"].findtext("UID"), fitters.findtext("UID")]
    [work] = (each for each in root.iter("Assignment") if fields(each, "TaskUID", "ResourceUID") == wanted)
    assert fields(work, "Units", "Cost") == ["10", "3200"]
    assert [hours(week.findtext("Value")) for week in work.iter("TimephasedData")] == [10 * 56, 6 * 56]


@pytest.mark.parametrize("dated_wage", [[], [b.pool(10, "Fitters", wage=3, from_week=5, to_week=5)]])
def test_costs_add_up_to_the_spending_when_project_works_them_out_again(dated_wage):
    result = priced(b.with_rows(new_year().network, dated_wage), STARTS)
    root = opened(result)
    rates = {each.findtext("UID"): float(each.findtext("StandardRate")) for each in root.iter("Resource")}
    wages = sum(hours(a.findtext("Work")) * rates[a.findtext("ResourceUID")] for a in root.iter("Assignment"))
    fixed = sum(int(task.findtext("FixedCost")) for task in root.iter("Task")) / 100
    spending = spending_by_period(result).sum()
    assert wages + fixed == pytest.approx(spending, abs=0.01)
    assert int(root.findtext("Tasks/Task/Cost")) / 100 == pytest.approx(spending, abs=0.01)


def test_without_a_start_date_it_assumes_one_and_says_so():
    root = opened(oil_and_gas(), start_date=date(2030, 1, 1))
    assert fields(by_name(root, "Task")["Oil"], "Start", "Finish") == [
        "2030-02-01T08:00:00",
        "2030-02-28T17:00:00",
    ]
    assert "no Start date" in root.findtext("Tasks/Task/Notes")
    assert opened(oil_and_gas()).findtext("StartDate").startswith(f"{date.today().year + 1}-01-01")


def test_resources_have_names_that_project_takes_and_work_every_day():
    pool = b.pool(5, "Fitters, mech; [night]")
    root = opened(
        priced(b.network(2, b.plant("A", margin=1), pool, b.job("A", duration=1, crew=1)), {"A": [1]})
    )
    calendar = by_name(root, "Calendar")["Fitters mech (night)"]
    assert by_name(root, "Resource")["Fitters mech (night)"].findtext("CalendarUID") == calendar.findtext(
        "UID"
    )
    assert calendar.findtext("BaseCalendarUID") == by_name(root, "Calendar")["Seven days"].findtext("UID")


def test_names_stay_text():
    name = "<A> & \x07'B' ]]>"
    result = priced(b.network(2, b.plant(name, margin=1), b.job(name, duration=1)), {name: [1]})
    assert "<A> & 'B' ]]>" in by_name(opened(result), "Task")


@pytest.mark.parametrize("network", odd_networks.ODD_NETWORKS)
def test_each_start_is_a_task(network):
    result = solved(network())
    tasks = [task for task in opened(result).iter("Task") if task.findtext("Summary") == "0"]
    assert len(tasks) == sum(map(len, result.schedule.values()))


def test_it_needs_a_plan():
    with pytest.raises(PlannerError, match="no plan"):
        export_project(replace(new_year(), plan=None))
