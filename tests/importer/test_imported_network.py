"""The network that a list and its assumptions give, and the advice that follows from it."""

from datetime import date

import pytest

from tests.importer.list_kit import reading_of, xlsx
from turnaround import solve
from turnaround.core.domain.horizon import Horizon
from turnaround.core.importer import open_list, read_workbook
from turnaround.core.importer.building import timing
from turnaround.core.workbook import WorkbookError, write_workbook

HEADER = ["Site", "Unit", "Start", "Days", "Cost ($M)", "LPO ($k/day)", "People", "Due date"]
ROWS = [
    ["North", "FCC", date(2027, 5, 3), 20, 30, 500, 400, date(2027, 5, 31)],
    ["North", "CDU", date(2027, 5, 17), 10, 10, 300, 250, None],
    ["South", "FCC", date(2027, 5, 3), 20, 20, 400, 300, None],
]
LIST = xlsx([HEADER, *ROWS])
CHEAP_JULY = "10 10 10 10 10 10 4 10 10 10 10 10"


def starts(answers=None, data=LIST):
    result = solve(reading_of(data, answers).network, time_limit=20)
    return {name: [str(day) for day in days] for name, days in result.starts.items()}


def day_of(network, period):
    return Horizon(network.settings).date_of(period)


def test_the_defaults():
    network = read_workbook(LIST).network
    settings = network.settings
    assert (settings.step, settings.after_horizon, settings.move_limit) == ("day", "goes on", 91)
    assert [(row.plant, row.site, row.margin / 7) for row in network.plants] == [
        ("North FCC", "North", 500_000), ("CDU", "North", 300_000), ("South FCC", "South", 400_000),
    ]  # fmt: skip
    assert [(row.pool, row.size) for row in network.crews] == [("North people", 650), ("South people", 300)]
    assert read_workbook(write_workbook(network)).network == network


def test_no_job_moves_for_no_gain():
    assert starts() == {"North FCC": ["2027-05-03"], "CDU": ["2027-05-17"], "South FCC": ["2027-05-03"]}


def test_jobs_move_to_a_cheap_month_but_not_past_a_due_date_or_the_limit():
    months = {name: days[0][:7] for name, days in starts({"list margin shape": CHEAP_JULY}).items()}
    assert months == {"North FCC": "2027-05", "CDU": "2027-07", "South FCC": "2027-07"}
    assert starts({"list margin shape": CHEAP_JULY, "list move limit": "3"}) == starts()


def test_months_to_avoid_bind_the_jobs_that_can_leave_them():
    answers = {"list avoid months": "May", "list move limit": "2.5"}
    reading = reading_of(LIST, answers)
    assert reading.network.rules[0].plants == ("CDU",)
    assert "2 jobs cannot get out" in reading.warnings[0].problem
    assert starts(answers)["CDU"][0] >= "2027-06-01"


def test_a_shape_keeps_the_mean_margin_and_an_illustrative_one_is_named():
    reading = reading_of(LIST, {"list margin shape": "winter peak"})
    rows = [row for row in reading.network.plants if row.plant == "CDU" and row.months]
    assert sum((row.margin - 2_100_000) * len(row.months) for row in rows) == pytest.approx(0, abs=1e-3)
    assert "illustrative" in reading.warnings[0].problem


def test_a_budget_comes_from_its_sheet_or_from_the_user():
    data = xlsx(Plan=[HEADER, *ROWS], Budget=[["Year", "Budget ($M)"], [2027, 70], [2035, 1]])
    assert [(row.year, row.limit) for row in read_workbook(data).network.budgets] == [(2027, 70e6)]
    assert [(row.year, row.limit) for row in reading_of(data, {"list budget": "65M"}).network.budgets] == [
        (None, 65e6)
    ]


@pytest.mark.parametrize(
    "answers", [{"list margin shape": "1 2 3"}, {"list move limit": "-1"}, {"list avoid months": "Smarch"}]
)
def test_a_bad_assumption_is_a_fault(answers):
    with pytest.raises(WorkbookError, match="does not answer"):
        read_workbook(LIST, answers)


def test_done_rows_are_history_and_give_the_last_turnaround():
    data = xlsx(
        [
            ["Unit", "Event", "Start", "Days", "Interval (years)", "Status"],
            ["FCC", "Major", date(2023, 6, 1), 40, 4, "Done"],
            ["FCC", "Pit stop", date(2025, 6, 1), 5, None, "Done"],
            ["FCC", "Major", date(2027, 4, 1), 40, 4, "Approved"],
            ["CDU", "Major", date(2027, 4, 1), 30, 4, "Cancelled"],
        ]
    )
    network = read_workbook(data).network
    [job] = network.turnarounds
    assert [(row.actual_start, row.actual_days) for row in network.history] == [
        (date(2023, 6, 1), 40),
        (date(2025, 6, 1), 5),
    ]
    assert (day_of(network, job.last_turnaround), day_of(network, job.latest_start)) == (
        date(2023, 6, 1),
        date(2027, 6, 1),
    )
    assert (job.longest_interval, job.cycle) == (1461, None)


@pytest.mark.parametrize(
    ("last", "start"), [(date(2023, 3, 29), "2027-04-01"), (date(2023, 1, 15), "2027-01-15")]
)
def test_a_job_well_past_its_interval_is_brought_forward(last, start):
    data = xlsx(
        [
            ["Unit", "Last TA", "Interval (years)", "Start", "Days", "Cost ($M)"],
            ["FCC", last, 4, date(2027, 4, 1), 9, 5],
        ]
    )
    assert "after its due date" in read_workbook(data).warnings[0].problem
    assert starts(data=data)["FCC"] == [start]


def test_a_row_of_a_calendar_with_an_interval_is_one_series():
    data = xlsx([["Unit", "Cycle (yrs)", 2027, 2028, 2029], ["DHT", 2, "Mar (18d)", None, "Mar (18d)"]])
    network = read_workbook(data).network
    [job] = network.turnarounds
    assert (job.name, day_of(network, job.approved_repeats[0])) == ("DHT", date(2029, 3, 1))


OUTAGES = xlsx(
    [
        ["Asset", "From", "To", "Capacity (mcm/d)", "Available (mcm/d)"],
        ["Kappa", date(2027, 3, 1), date(2027, 3, 10), 20, 0],
        ["Kappa", date(2027, 4, 1), date(2027, 4, 5), 20, 15],
    ]
)


def test_capacity_without_money_gets_a_margin_that_is_marked_until_the_user_gives_one():
    assert "illustrative" in read_workbook(OUTAGES).warnings[0].problem
    reading = read_workbook(OUTAGES, {"list unit margin": "100"})
    assert (reading.warnings, reading.network.plants[0].margin) == ((), 7 * 20_000 * 100)
    assert [job.capacity_lost for job in reading.network.turnarounds] == [None, 0.25]


def test_stops_of_one_unit_are_combined_only_if_the_user_allows_it():
    room = {"list people:Site stops": ""}
    assert starts(room, OUTAGES) == {"Kappa Mar 2027": ["2027-03-01"], "Kappa Apr 2027": ["2027-04-01"]}
    combined = starts(room | {"list combine": "yes"}, OUTAGES)
    [first], [second] = combined["Kappa Mar 2027"], combined["Kappa Apr 2027"]
    assert 0 <= (date.fromisoformat(second) - date.fromisoformat(first)).days <= 5


def test_the_past_is_frozen_and_stored_answers_outlast_the_date(monkeypatch):
    monkeypatch.setattr(timing, "today", lambda: date(2027, 5, 10))
    imported = open_list(LIST)
    network = imported.reading.network
    assert day_of(network, network.settings.frozen_until) == date(2027, 5, 10)
    monkeypatch.setattr(timing, "today", lambda: date(2027, 5, 12))
    assert read_workbook(LIST, imported.answers).network == network
