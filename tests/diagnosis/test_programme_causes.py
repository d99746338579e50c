"""A programme with no plan: the budget, interval, trade or frozen date in the way is named, with a mend."""

import random

import pytest

from tests.builders import budget, job, network, plant, pool
from tests.diagnosis.test_diagnosis import labels, refused, says
from tests.random_programmes import brute_force, random_programme
from turnaround import Scenario, solve
from turnaround.core.domain.resolve import resolve
from turnaround.core.solve.scheduling.energy import crew_overloaded


def jobs(weeks, *rows, **settings):
    return network(weeks, [plant(name, margin=1) for name in "ABC"], *rows, **settings)


def test_a_budget():
    result = refused(jobs(6, job("A", duration=1, cost=80), job("B", duration=1, cost=70), budget(100)))
    says(result, "the budget of $100 for year 1", "They fit with $150")
    assert labels(result) == ["Set budgets to 150%"]


def test_intervals_that_contradict_a_window():
    row = job("A", duration=1, longest_interval=6, last_turnaround=-2, earliest_start=6)
    says(refused(jobs(8, row)), "Longest interval 6", "Earliest start 4", "Longest interval 8")


def test_a_trade():
    rows = [job(name, duration=2, pools={"Fitters": 1, "Cranes": 2}) for name in "AB"]
    result = refused(jobs(3, pool(9, "Fitters"), pool(3, "Cranes"), rows))
    says(result, "“Cranes”", "4 cranes in “Cranes”")
    assert "Fitters" not in result.message


def test_a_frozen_period_that_covers_a_due_date():
    result = refused(jobs(8, job("A", duration=1, latest_start=3), frozen_until=4))
    says(result, "Frozen until 2", "Latest start 5")


def test_frozen_starts_that_overload_a_crew():
    rows = [job(name, duration=1, crew=4, approved_start=2) for name in "AB"]
    says(refused(jobs(8, pool(5), rows, frozen_until=3)), "approved starts", "A and B", "in week 2")


def test_approved_starts_that_cannot_be_kept():
    rows = [job(name, duration=1, crew=4, approved_start=2) for name in "AB"]
    result = refused(jobs(8, pool(5), rows), Scenario(keep_approved=True))
    assert "Let approved starts move" in labels(result)


def test_work_that_cannot_run_side_by_side():
    rows = [job("A", duration=3, crew=15), job("B", duration=2, count=2, crew=12)]
    result = refused(jobs(6, pool(25), rows))
    says(result, "7 weeks of work of which no two fit side by side", "6 weeks", "works is 27 workers")


@pytest.mark.parametrize("seed", range(24))
def test_arithmetic_never_refuses_a_programme_that_has_a_plan(seed):
    assert brute_force(seed) is None or not crew_overloaded(resolve(random_programme(seed)))


def test_arithmetic_agrees_with_branch_and_bound_on_tight_crews(monkeypatch):
    cases = []
    for seed in range(40):
        draw = random.Random(seed).randint
        rows = [job(name, duration=draw(1, 2), count=draw(1, 2), crew=draw(2, 9)) for name in "ABC"]
        cases.append(jobs(6, pool(10), rows))
    overloaded = [case for case in cases if crew_overloaded(resolve(case))]
    assert 5 < len(overloaded) < 35
    monkeypatch.setattr("turnaround.core.solve.first_schedule.crew_overloaded", lambda case: False)
    monkeypatch.setattr("turnaround.core.planner.diagnose", lambda *arguments: ("", ()))
    assert {solve(case).status for case in overloaded} == {"infeasible"}
