"""Days, run length, wear and optional jobs, against independent optima and figures worked out by hand."""

import csv
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

from tests.builders import budget, job, network, plant, pool, rule
from tests.solve.search_kit import chain, forced
from turnaround import Pin, Scenario, evaluate, read_workbook, solve
from turnaround.core import planner
from turnaround.core.domain.resolve import resolve
from turnaround.core.domain.schedule import Schedule
from turnaround.core.solve.by_weeks import rounded_to_weeks, starts_by_day
from turnaround.core.solve.lp.operations import Operations
from turnaround.core.solve.repeat_cost import priced_case

WORKBOOKS = Path(__file__).parents[1] / "workbooks"
EXPECTED = [
    (folder, row)
    for folder in ("days", "lifecycle")
    for row in csv.DictReader((WORKBOOKS / folder / "expected.csv").read_text(encoding="utf-8").splitlines())
]
BY_DAY = {"step": "day", "start_date": date(2027, 3, 1)}


@pytest.mark.parametrize(
    ("folder", "row"), EXPECTED, ids=[f"{row['workbook']} {row['most moves']}" for _, row in EXPECTED]
)
def test_workbooks_solved_independently(folder, row):
    scenario = Scenario(most_moves=int(row["most moves"]) if row["most moves"] else None)
    result = solve(read_workbook(WORKBOOKS / folder / row["workbook"]).network, scenario, method="milp")
    assert (result.status, result.profit) == (
        "optimal",
        pytest.approx(float(row["profit"]), abs=0.01, rel=1e-8),
    )


def test_two_jobs_on_the_same_ten_days_lose_ten():
    jobs = [job(name, "Unit", duration=10, approved_start=12) for name in ("One", "Two")]
    result = solve(network(8, plant("Unit", margin=700), jobs, **BY_DAY))
    assert result.turnaround_loss == pytest.approx(1000)
    assert result.starts == {"One": (date(2027, 3, 12),), "Two": (date(2027, 3, 12),)}
    assert result.schedule == {"One": (2,), "Two": (2,)}


def test_a_start_is_taken_as_a_date():
    inputs = network(8, plant("Unit", margin=700), job("Unit", duration=3), **BY_DAY)
    day = date(2027, 3, 19)
    assert solve(inputs, Scenario(pins=[Pin("Unit", day)])).starts == {"Unit": (day,)}
    assert evaluate(inputs, None, {"Unit": [day]}).starts == {"Unit": (day,)}


def test_with_flat_margins_it_does_not_matter_where_a_series_starts():
    major = job("Unit", duration=2, cost=40, cycle=12)
    inputs = network(20, plant("Unit", margin=10), major, after_horizon="goes on")
    results = [evaluate(inputs, None, {"Unit": range(first, 21, 12)}) for first in range(1, 13)]
    assert results[0].repeat_costs == {"Unit": 60}
    assert [result.turnaround_loss for result in results] == pytest.approx([60 * 20 / 12] * 12)


def test_wear_grows_by_the_week_and_starts_again_after_the_job():
    row = job("Unit", duration=1, longest_interval=9, last_turnaround=-1, wear_cost=12)
    money = Schedule(resolve(network(6, plant("Unit", margin=1), row)), {"Unit": [4]}).money
    assert money["Wear"].tolist() == pytest.approx([-2, -3, -4, 0, -1, -2])


def test_an_approved_start_is_possible_though_the_job_is_not_due():
    row = job(
        "Unit", duration=1, cost=20, longest_interval=30, last_turnaround=-2, approved_start=4, move_cost=3
    )
    inputs = network(8, plant("Unit", margin=1), row)
    assert solve(inputs, Scenario(keep_approved=True)).schedule == {"Unit": (4,)}
    free = solve(inputs)
    assert (free.schedule, free.turnaround_loss) == ({"Unit": ()}, 3)


def test_a_smaller_budget_drops_the_job_that_is_cheapest_to_skip():
    jobs = [
        job(name, "Unit", duration=1, cost=10, skip_cost=skip)
        for name, skip in (("Paint", 15), ("Valves", 40))
    ]
    inputs = network(4, plant("Unit"), jobs, budget(20))
    assert all(solve(inputs).schedule.values())
    cut = solve(inputs, Scenario(budget=50))
    assert ([name for name, starts in cut.schedule.items() if not starts], cut.profit) == (["Paint"], -25)


def test_one_of_chooses_between_a_job_and_an_option():
    halves = [
        job(name, "Unit", duration=2, capacity_lost=0.5, cost=4, crew=1, option="Halves")
        for name in ("East", "West")
    ]
    rows = [
        plant("Unit", margin=10),
        job("Whole", "Unit", duration=2, cost=5, crew=2),
        halves,
        rule("one of", "Whole", "Halves"),
    ]
    assert solve(network(6, *rows, pool(2))).turnaround_loss == 25
    assert solve(network(6, *rows, pool(1))).turnaround_loss == 28


@pytest.mark.parametrize("options", [{"method": "milp"}, {"settings": forced(work=2e4)}])
def test_nothing_is_moved_or_added_for_no_gain(options):
    jobs = [job(name, duration=2, approved_start=start) for name, start in (("A", 7), ("B", 3), ("C", 9))]
    test = job("Test", "A", duration=1, capacity_lost=0, longest_interval=20, last_turnaround=-2)
    plants = [plant(name, margin=10) for name in "ABC"]
    inputs = network(12, plants, plant("C", margin=1, to_week=2), jobs, test, after_horizon="goes on")
    assert planner.solve(inputs, threads=1, **options).schedule == {
        "A": (7,),
        "B": (3,),
        "C": (1,),
        "Test": (),
    }


def test_too_few_moves_are_named_with_the_number_needed():
    jobs = [job(name, duration=2, crew=1, approved_start=3) for name in "ABC"]
    result = solve(network(8, jobs, pool(1)), Scenario(most_moves=1))
    assert "without at least 2 moves" in result.message
    assert solve(result.network, result.remedies[0].scenario).plan


@pytest.mark.parametrize("seed", [0, 3])
def test_a_blank_repeat_cost_is_within_a_tenth_of_the_cheapest_stop(seed):
    base = chain(seed, weeks=96)
    inputs = replace(
        base,
        settings=replace(base.settings, after_horizon="goes on"),
        plants=tuple(replace(row, turnarounds=None, cycle=48) for row in base.plants),
    )
    assert solve(inputs, time_limit=0).status == "unknown"
    case = priced_case(inputs)
    operations = Operations(case)
    running = operations.operating_profit({})
    for name, each in case.turnarounds.items():
        starts = range(96 - each.duration + 1, 48 - each.duration + 1, -1)
        lost = min(
            running - operations.operating_profit(Schedule(case, {name: [start]}).availability)
            for start in starts
        )
        assert case.repeat_costs[name] == pytest.approx(lost + 5 * each.duration, rel=0.1)
    assert priced_case(inputs, Scenario(crew=99, pins=[Pin("North", 9)])).repeat_costs == case.repeat_costs


def test_a_workbook_by_the_day_rounds_to_the_weeks_that_the_reader_gives():
    path = WORKBOOKS / "refiner_as_typed.xlsx"
    daily = read_workbook(path, {"step": "day"}).network
    case = resolve(daily)
    rounded, weekly = resolve(rounded_to_weeks(daily, case)), resolve(read_workbook(path).network)
    assert {name: job.terms for name, job in rounded.turnarounds.items()} == {
        name: job.terms for name, job in weekly.turnarounds.items()
    }
    name, approved = next(
        (name, job.terms.approved) for name, job in case.turnarounds.items() if job.terms.approved
    )
    assert starts_by_day(case, {name: [case.horizon.week_of(approved), 200]})[name] == [approved, 1394]
