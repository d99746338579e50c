"""Planning by the day: dates and lengths become days, and a workbook can switch its step."""

from dataclasses import replace
from datetime import date, datetime

import pytest

from tests.workbook.test_programme import NO_NETWORK, spaced, table
from tests.workbook.workbook_kit import TIDY, book, faults, places, read, saved, settings, text
from turnaround.core.domain.resolve import resolve
from turnaround.core.domain.scenario import Block, Outage, Pin, Scenario
from turnaround.core.workbook import WorkbookError, likely_answers, read_workbook, write_workbook
from turnaround.core.workbook.editing import Draft
from turnaround.core.workbook.write.user_units import tidied_workbook

START = date(2027, 1, 4)  # A Monday.
JOB = {"Name": "Major", "Plants": "CDU", "Duration": 2, "Margin": 700}


def sheets(*jobs, step="day", setup=(), **more):
    rows = [
        ["Setting", "Value"], ["Weeks", 52], ["Start date", START], ["Weeks per month", "calendar"],
        ["Step", step], *setup,
    ]  # fmt: skip
    return NO_NETWORK | {"Settings": rows, "Turnarounds": table(*jobs)} | more


def job(cells, **more):
    base = {
        header: cell for header, cell in JOB.items() if not any(each.startswith(header) for each in cells)
    }
    return sheets(base | cells, **more)


def day(number):
    return date.fromordinal(START.toordinal() + number - 1)


@pytest.mark.parametrize(
    ("typed", "first", "last"),
    [
        (date(2027, 3, 12), date(2027, 3, 12), date(2027, 3, 12)),
        (2, date(2027, 1, 11), date(2027, 1, 17)),
        ("2027-W09", date(2027, 3, 1), date(2027, 3, 7)),
        ("May 2027", date(2027, 5, 1), date(2027, 5, 31)),
        ("Q3 2027", date(2027, 7, 1), date(2027, 9, 30)),
        ("Mar 28th", date(2027, 3, 28), date(2027, 3, 28)),
    ],
)
def test_a_time_is_its_first_day_or_its_last(typed, first, last):
    [row] = read(**job({"Earliest start": typed, "Latest start": typed})).network.turnarounds
    assert (day(row.earliest_start), day(row.latest_start)) == (first, last)


@pytest.mark.parametrize(
    ("header", "typed", "field", "value"),
    [
        ("Duration", 0.142857142857143, "duration", 1), ("Duration", 1.5, "duration", 10.5),
        ("Duration (hours)", 36, "duration", 1.5), ("Duration (working days)", 8, "duration", 10),
        ("Longest interval (months)", 6, "longest_interval", 182),
        ("Shortest interval (months)", 6, "shortest_interval", 183),
        ("Cycle (months)", 6, "cycle", 183), ("Minimum gap", 1.5, "minimum_gap", 11),
        ("Margin ($/day)", 100, "margin", 700), ("Margin ($/job)", 1000, "margin", 500),
        ("Crew (man-weeks)", 60, "crew", (30,)), ("Wear cost ($/day)", 10, "wear_cost", 70),
    ],
)  # fmt: skip
def test_lengths_are_days_and_rates_stay_weekly(header, typed, field, value):
    assert getattr(read(**job({header: typed})).network.turnarounds[0], field) == value


def test_settings_gaps_and_risks_count_days():
    setup = [["Move limit", "3 months"], ["Due date buffer", 2], ["Frozen until", 1]]
    rules = table({"Rule": "apart", "Plants": "CDU", "Gap": 1})
    risk = table({"Overrun weeks": "3 days", "Repair weeks": 2})
    network = read(**sheets(JOB, setup=setup, Rules=rules, Risk=risk)).network
    given = network.settings
    assert (given.weeks, given.move_limit, given.due_buffer, given.frozen_until) == (52, 91, 14, 7)
    assert (network.rules[0].gap, network.risk[0].overrun_weeks, network.risk[0].repair_weeks) == (7, 3, 14)


def test_a_profile_has_a_figure_for_each_week_or_each_day():
    assert read(**job({"Duration (days)": 3, "Crew": "1+2+3"})).warnings == ()
    assert read(**job({"Duration (days)": 10, "Crew": "1+2"})).warnings == ()
    assert "lasts 10 days" in text(faults(**job({"Duration (days)": 10, "Crew": "1+2+3"})))


def test_daily_demand_is_the_same_on_every_day():
    demand = [["Market", "Material", "Quantity (per day)", "Price"], ["City", "Diesel", 100, 75]]
    case = resolve(read(Settings=settings(Start_date=START, Step="day"), Demand=demand).network)
    assert case.demands[0].quantity == pytest.approx([2800, 2800, 2800])  # 4 January to 28 March.


@pytest.mark.parametrize(
    ("start", "end", "days"),
    [
        (date(2027, 3, 12), date(2027, 3, 13), 2),
        (datetime(2027, 3, 12, 6), datetime(2027, 3, 13, 6), 1),
        (datetime(2027, 3, 12, 6), datetime(2027, 3, 13, 18), 1.5),
        (date(2027, 3, 12), datetime(2027, 3, 13, 23, 59), 2),
        ("2027-03-12 10:00 pm", "2027-03-13 4:00 am", 0.25),
        ("2027-03-12T06:00+01:00", "2027-03-13T06:00-05:00", 1.25),
        ("2027-03-27T06:00+01:00", "2027-03-29T06:00+02:00", 2),
    ],
)
def test_a_start_and_an_end_give_the_length(start, end, days):
    data = saved(book(**sheets({"Plants": "CDU", "Margin": 700, "Approved start": start, "End": end})))
    assert read_workbook(data, likely_answers(data)).network.turnarounds[0].duration == days


def test_days_need_a_start_date():
    data = saved(book(Settings=settings(Step="day")))
    assert "Planning by the day needs a Start date" in text(faults(Settings=settings(Step="day")))
    assert read_workbook(data, {"start date": "2027-01-04"}).network.plants[0].duration == 21


def test_messages_speak_in_dates_and_the_users_units():
    late = job({"Earliest start": date(2027, 3, 12), "Latest start": date(2027, 3, 11)})
    assert "Earliest start (12 Mar 2027)" in text(faults(**late))
    crossed = {"Longest interval (months)": 6, "Shortest interval (months)": 7}
    for step in ("day", "week"):
        assert "Longest interval of 6 months" in text(faults(**job(crossed, step=step)))


def test_an_answer_switches_the_step_without_rounding():
    cells = {"Duration (days)": 3, "Approved start": date(2027, 3, 12), "Longest interval (days)": 100}
    weekly, daily = (saved(book(**job(cells, step=step))) for step in ("week", "day"))
    switched = read_workbook(weekly, {"step": "day", "after the horizon": "goes on"})
    expected = read_workbook(daily).network
    assert switched.network == replace(expected, settings=replace(expected.settings, after_horizon="goes on"))
    assert [each.id for each in switched.answered] == ["step", "after the horizon"]
    assert read_workbook(daily, {"step": "week"}).network == read_workbook(weekly).network


def others(*weeks):
    return [
        JOB | {"Name": f"Job {n}", "Plants": f"Plant {n}", "Duration": each} for n, each in enumerate(weeks)
    ]


BLACKOUT = {"Rule": "blackout", "Plants": "CDU", "From week": date(2027, 3, 5), "To week": date(2027, 3, 8)}
PREMIUM = table({"Pool": "Fitters", "Size": 100, "Extra": 50, "Premium": 10})


@pytest.mark.parametrize(
    ("said", "jobs", "more"),
    [
        ("12 Mar 2027 becomes 8 Mar 2027", [JOB | spaced({"Approved_start": date(2027, 3, 12)})], {}),
        ("12 Mar 2027 becomes 8 Mar 2027", [JOB | spaced({"Earliest_start": date(2027, 3, 12)})], {}),
        ("a small loss all week", others(2 / 7, 3, 3, 3), {}),
        ("lost twice", [JOB | {"Duration": 10 / 7}, JOB | {"Name": "Other", "Duration": 10 / 7}], {}),
        ("hired for whole weeks", [JOB | {"Duration": 8 / 7, "Fitters": 150}], {"Crews": PREMIUM}),
        ("4 days become 14", [JOB], {"Rules": table(BLACKOUT)}),
    ],
)
def test_days_are_offered_where_weeks_distort(said, jobs, more):
    data = saved(book(**sheets(*jobs, step="week", **more)))
    reading = read_workbook(data)
    assert said in text(reading.warnings)
    assert [(each.id, each.blocking) for each in reading.questions] == [("step", False)]
    assert read_workbook(data, {"step": "day"}).warnings == ()
    declined = read_workbook(data, likely_answers(data))
    assert (declined.network, declined.warnings) == (reading.network, ())
    assert said in text(declined.notices)


def test_a_slight_distortion_is_only_a_note_and_none_is_not_mentioned():
    slight = read(**sheets(*others(5 / 7, 3, 3, 3), step="week"))
    assert (slight.warnings, "by the day" in text(slight.notices)) == ((), True)
    exact = read(**sheets(JOB | {"Approved start": date(2027, 3, 8)}, *others(1.5), step="week"))
    assert "by the day" not in text([*exact.warnings, *exact.notices])


def test_a_model_too_large_for_days_is_offered_weeks():
    supply = [*TIDY["Supply"], *([f"Well {number}", "Wellhead oil"] for number in range(200))]
    data = saved(book({"Settings!B2": 1500}, Settings=settings(Start_date=START, Step="day"), Supply=supply))
    with pytest.raises(WorkbookError, match=r"too large.*10,500 days") as refused:
        read_workbook(data)
    assert [(each.id, each.likely) for each in refused.value.questions] == [("step", "week")]
    assert read_workbook(data, {"step": "week"}).network.settings.step == "week"


def test_a_plan_by_the_day_reads_back_as_it_was_written():
    cells = {
        "Duration (hours)": 80, "Longest interval (months)": 6, "Last turnaround": date(2026, 11, 18),
        "Approved start": "12 Mar 2027; 1 Sep 2027", "Latest start": 9999,
    }  # fmt: skip
    setup = [["Move limit", "10 days"], ["Frozen until", date(2027, 1, 6)]]
    network = read(**job(cells, setup=setup, Rules=table(BLACKOUT))).network
    scenario = Scenario(
        pins=(Pin("Major", date(2027, 3, 12)),), blocks=(Block(2, 3),), kept=("Major",), most_moves=0,
        outages=(Outage("CDU", date(2027, 2, 2), date(2027, 2, 3)),), move_limit=1.5, due_buffer=2,
    )  # fmt: skip
    again = read_workbook(write_workbook(network, scenario, {"Major": [date(2027, 3, 12), 35]}))
    assert (again.network, again.scenario) == (network, scenario)
    assert again.schedule == {"Major": (date(2027, 3, 12), date(2027, 8, 30))}
    for data in (write_workbook(network), tidied_workbook(network), Draft(network).to_bytes()):
        reading = read_workbook(data)
        assert (reading.network.digest, places(reading.warnings)) == (network.digest, [])
        assert reading.network.settings.shown_in == network.settings.shown_in
