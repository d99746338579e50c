"""Each column and rule of a programme, on a case that can be worked by hand.

Plants earn a Margin that changes by the week, so a turnaround's loss is a sum of the figures given.
"""

import csv
from collections import defaultdict
from datetime import date
from pathlib import Path

import pytest

from tests.builders import (
    budget,
    demand,
    job,
    makes,
    network,
    plant,
    pool,
    priced,
    refinery,
    route,
    rule,
    supply,
    tank,
)
from tests.solve.search_kit import search
from turnaround import Pin, Scenario, evaluate, read_workbook, solve

PROGRAMMES = Path(__file__).parents[1] / "workbooks" / "programmes"


def rows_of(name):
    return list(csv.DictReader((PROGRAMMES / name).read_text(encoding="utf-8").splitlines()))


def earns(name, *margins, **columns):
    weekly = [plant(name, margin=each, from_week=week, to_week=week) for week, each in enumerate(margins, 1)]
    return [plant(name, margin=0, **columns), *weekly]


def best(case, scenario=None):
    """The least loss, on which the exact model and the search must agree, and the exact model's schedule."""
    exact = solve(case, scenario, method="milp", threads=1)
    assert exact.status == "optimal"
    assert search(case, scenario, threads=1).profit == pytest.approx(exact.profit)
    return pytest.approx(exact.turnaround_loss), dict(exact.plan.schedule)


def test_a_job_list_needs_no_network():
    case = network(4, earns("A", 9, 5, 2, 7), job("A", duration=2, cost=100))
    assert best(case) == (5 + 2 + 100, {"A": (2,)})
    assert solve(case).profit == pytest.approx(9 + 7 - 100)


def test_one_job_stops_several_plants():
    case = network(3, earns("A", 1, 3, 9), earns("B", 9, 3, 1), job("Both", "A", "B", duration=1))
    assert best(case) == (6, {"Both": (2,)})


def test_a_part_week_takes_part_of_its_loss_and_wages_and_all_of_its_crew():
    rows = [earns("A", 10, 10, 40), earns("B", 50, 0, 30), pool(4, wage=1)]
    case = network(3, rows[0], rows[1], rows[2], job("A", duration=1.5, crew=4), job("B", duration=1, crew=1))
    assert best(case) == (10 + 5 + 6 + 30 + 1, {"A": (1,), "B": (3,)})


def test_capacity_lost_by_the_week():
    case = network(4, earns("A", 10, 100, 10, 100), job("A", duration=2, capacity_lost=(0.2, 1.0)))
    assert best(case) == (20 + 10, {"A": (2,)})


def test_count_and_minimum_gap():
    case = network(5, earns("A", 1, 1, 5, 2, 9), job("A", duration=1, count=2, minimum_gap=2))
    assert best(case) == (3, {"A": (1, 4)})


def test_earliest_and_latest_start():
    case = network(5, earns("A", 0, 4, 3, 5, 0), job("A", duration=1, earliest_start=2, latest_start=4))
    assert best(case) == (3, {"A": (3,)})


def test_a_job_that_cannot_start_in_the_horizon_has_no_turnaround():
    assert best(network(3, earns("A", 1, 1, 1), job("A", duration=1, earliest_start=4))) == (0, {"A": ()})


def test_a_cycle_recurs():
    case = network(6, earns("A", 5, 1, 2, 1, 9, 2), job("A", duration=1, cycle=3))
    assert best(case) == (4, {"A": (3, 6)})


def test_early_is_allowed_and_late_is_not():
    case = network(
        6, earns("A", 9, 9, 4, 5, 0, 0), job("A", duration=1, longest_interval=6, last_turnaround=-2)
    )
    assert best(case) == (4, {"A": (3,)})


def test_another_follows_exactly_when_the_longest_interval_ends_inside_the_horizon():
    def starts(weeks):
        terms = {"longest_interval": 4, "latest_start": 2, "earliest_start": 2}
        return best(network(weeks, earns("A", *range(weeks, 0, -1)), job("A", duration=1, **terms)))[1]["A"]

    assert (starts(5), starts(6)) == ((2,), (2, 6))


def test_the_shortest_interval_counts_from_the_last_turnaround():
    terms = {"shortest_interval": 5, "longest_interval": 7, "last_turnaround": -2}
    assert best(network(6, earns("A", 0, 0, 3, 4, 5, 0), job("A", duration=1, **terms))) == (3, {"A": (3,)})


def test_latest_start_defers_an_overdue_job():
    terms = {"longest_interval": 10, "last_turnaround": -20, "latest_start": 2}
    assert best(network(4, earns("A", 5, 4, 0, 0), job("A", duration=1, **terms))) == (4, {"A": (2,)})


def test_a_job_inside_another_loses_nothing_more():
    jobs = [job("Major", "A", duration=2, earliest_start=3), job("Catalyst", "A", duration=1)]
    loss, schedule = best(network(4, earns("A", 1, 1, 8, 8), jobs))
    assert (loss, schedule["Major"]) == (16, (3,))
    assert schedule["Catalyst"] in [(3,), (4,)]


def test_two_half_trains_lose_everything():
    jobs = [job(name, "A", duration=1, capacity_lost=0.5) for name in ("East", "West")]
    assert best(network(2, earns("A", 10, 30), jobs)) == (10, {"East": (1,), "West": (1,)})


def test_every_trade_of_a_job_must_have_room():
    pools = [pool(9, "Fitters", wage=1), pool(1, "Cranes", wage=10)]
    jobs = [job(name, duration=1, pools={"Fitters": 2, "Cranes": 1}) for name in "AB"]
    case = network(2, earns("A", 1, 5), earns("B", 1, 3), pools, jobs)
    assert best(case) == (1 + 3 + 2 * 12, {"A": (1,), "B": (2,)})


@pytest.mark.parametrize(("premium", "loss", "start"), [(2, 2 + 3 * 2, 1), (4, 1 + 10, 2)])
def test_extra_hires_are_taken_where_they_pay(premium, loss, start):
    jobs = [job(name, duration=1, crew=4) for name in "AB"]
    case = network(2, earns("A", 1, 50), earns("B", 1, 10), pool(5, extra=3, premium=premium), jobs)
    assert best(case) == (loss, {"A": (1,), "B": (start,)})


@pytest.mark.parametrize(("move_cost", "loss", "start"), [(3, 1 + 3, 1), (6, 6, 2)])
def test_a_job_leaves_its_approved_start_only_for_more_than_the_move_cost(move_cost, loss, start):
    case = network(2, earns("A", 1, 6), job("A", duration=1, approved_start=2, move_cost=move_cost))
    assert best(case) == (loss, {"A": (start,)})
    assert best(case, Scenario(keep_approved=True)) == (6, {"A": (2,)})


def test_the_frozen_period_keeps_what_is_approved_and_admits_nothing_else():
    jobs = [job("A", duration=1, approved_start=2), job("B", duration=1, approved_start=4)]
    case = network(4, earns("A", 0, 7, 0, 0), earns("B", 0, 0, 2, 3), jobs, frozen_until=2)
    assert best(case) == (7 + 2, {"A": (2,), "B": (3,)})


def two_years(*rows):
    """Weeks 1 to 12 are the first year."""
    jobs = [job(name, duration=1, cost=60, kind=f"{name} work") for name in "AB"]
    return network(13, earns("A", *[9] * 11, 1, 5), earns("B", *[9] * 11, 1, 3), jobs, *rows)


@pytest.mark.parametrize(
    ("rows", "scenario", "lost"),
    [
        ([budget(100)], None, 1 + 3),
        ([budget(100)], Scenario(budget=120), 1 + 1),
        ([budget(100), budget(120, year=1)], None, 1 + 1),
        ([budget(50, "A work", year=1)], None, 5 + 1),
    ],
)
def test_budgets(rows, scenario, lost):
    assert best(two_years(rows), scenario)[0] == lost + 120


def test_wages_count_against_the_year_of_their_week():
    rows = [earns("A", *[9] * 10, 1, 1, 2, 4), pool(5, wage=10), job("A", duration=2, crew=1)]
    assert best(network(14, *rows, budget(15))) == (1 + 2 + 20, {"A": (12,)})


def test_premiums_count_only_in_a_budget_for_everything():
    def loss(*applies_to):
        jobs = [job(name, duration=1, crew=1) for name in "AB"]
        rows = [earns("A", 0, 50), earns("B", 0, 20), pool(1, extra=1, premium=8), jobs]
        return best(network(2, *rows, budget(5, *applies_to)))[0]

    assert (loss(), loss("A", "B")) == (20, 8)


def test_months_repeat_every_year_under_dated_rows():
    margins = [plant("A", margin=9), plant("A", margin=2, months=(2,))]
    case = network(14, margins, plant("A", margin=5, from_week=2, to_week=2), job("A", duration=1))
    assert best(case) == (2, {"A": (14,)})


def test_month_quantities_by_days():
    def profit(month_quantities):
        calendar = {"weeks_per_month": "calendar", "start_date": date(2027, 2, 1)}
        rows = [refinery("A", 1000), demand("Market", "Fuel", 310, 1, month=2)]
        return solve(network(13, *rows, month_quantities=month_quantities, **calendar)).profit

    assert profit("whole") == pytest.approx(310)
    assert profit("by days") == pytest.approx(310 * 7 * 4 / 31)  # March has four of the weeks.


def test_a_route_can_be_stopped():
    line = route("A", "Market", "Fuel", capacity=8, asset="Line")
    case = priced([5, 2, 3], refinery("A")[:3], line, job("Line", duration=1, capacity_lost=0.5))
    assert best(case) == (4 * 2, {"Line": (2,)})


def test_a_supply_can_be_stopped_and_its_minimum_falls_with_it():
    well = supply("A", "Crude", available=6, minimum=6, asset="Well")
    rows = [plant("A", 10), well, makes("A", "Crude", "Fuel"), route("A", "Market", "Fuel")]
    assert best(priced([5, 2, 3], rows, job("Well", duration=1))) == (6 * 2, {"Well": (2,)})


def test_a_tank_can_be_stopped():
    rows = [refinery("A"), tank("A", "Fuel", 10, asset="Tank"), job("Tank", duration=1, latest_start=2)]
    assert best(priced([1, 3, 9], *rows))[1] == {"Tank": (1,)}
    assert best(priced([1, 3, 9], *rows))[0] == 10 * (3 - 1)


def three(*rules, sites=("North", "North", "South")):
    plants = [
        earns(name, 0, 2 + extra, 10, 20, site=site)
        for name, extra, site in zip("ABC", (2, 1, 0), sites, strict=True)
    ]
    return network(4, *plants, [job(name, duration=1, kind="Minor") for name in "ABC"], *rules)


@pytest.mark.parametrize(
    ("kept", "loss"),
    [
        (rule("apart", "North"), 3),
        (rule("apart", "North", "South"), 2),
        (rule("apart", "Minor"), 2 + 10),
        (rule("apart", "A", "B", gap=1), 10),
        (rule("after", "A", "B"), 3),
        (rule("after", "C", "A", "B", gap=0), 4 + 10),
        (rule("after", "B", "A", gap=2), 20),
    ],
)
def test_rules_on_sites_kinds_and_order(kept, loss):
    assert best(three(kept))[0] == loss


def test_a_plant_counts_once_in_apart_however_many_of_its_jobs_run():
    jobs = [job("One", "A", duration=1), job("Two", "A", duration=1), job("B", duration=1)]
    case = network(2, earns("A", 1, 9), earns("B", 1, 3), jobs, rule("apart", "A", "B"))
    assert best(case) == (1 + 3, {"One": (1,), "Two": (1,), "B": (2,)})


def test_during():
    jobs = [job("A", duration=2), job("B", duration=1)]
    case = network(4, earns("A", 1, 1, 2, 9), earns("B", 8, 7, 4, 0), jobs, rule("during", "A", "B"))
    assert best(case) == (1 + 2 + 4, {"A": (2,), "B": (3,)})


def test_a_job_under_way_takes_capacity_crew_and_wages_but_not_its_cost():
    running = job("A", duration=3, crew=2, cost=500, last_turnaround=0, longest_interval=50)
    rows = [earns("A", 7, 5, 9, 9), earns("B", 0, 0, 3, 4), pool(2, wage=1), running]
    case = network(4, *rows, job("B", duration=1, crew=1), rule("blackout", "A"))
    assert best(case) == (7 + 5 + 4 + 3 + 1, {"A": (), "B": (3,)})


def test_a_job_due_too_late_to_finish_runs_past_the_end_and_is_paid_in_full():
    late = job("A", duration=3, crew=2, cost=50, earliest_start=4)
    assert best(network(4, earns("A", 1, 1, 1, 6), pool(2, wage=1), late)) == (6 + 50 + 6, {"A": (4,)})


def test_a_pinned_start_may_run_past_the_end():
    case = network(3, earns("A", 1, 1, 6), job("A", duration=2))
    assert best(case, Scenario(pins=[Pin("A", 3)])) == (6, {"A": (3,)})


def test_a_compressor_is_not_bypassed():
    field = [supply("Field", "Gas", available=10), route("Field", "Station", "Gas")]
    station = [plant("Station", 10), makes("Station", "Gas", "Gas"), route("Station", "Town", "Gas")]
    case = network(2, field, station, demand("Town", "Gas", 10, 3), job("Station", duration=1))
    assert best(case)[0] == 30


@pytest.mark.parametrize("row", rows_of("expected.csv"), ids=lambda row: row["workbook"])
def test_programmes_solved_independently(row):
    result = solve(read_workbook(PROGRAMMES / row["workbook"]).network, method="milp")
    assert (result.status, result.profit) == (
        "optimal",
        pytest.approx(float(row["profit"]), abs=0.01, rel=1e-8),
    )


def test_the_refiners_best_known_schedule_earns_its_stated_profit():
    refiner = read_workbook(PROGRAMMES.parent / "refiner.xlsx").network
    schedule = defaultdict(list)
    for row in rows_of("refiner_best.csv"):
        schedule[row["Turnaround"]].append(int(row["Start week"]))
    assert evaluate(refiner, None, schedule).profit == pytest.approx(5_432_285_388.5, rel=1e-7)
