"""The methods that a solve chooses between, and what a long-lived worker keeps."""

from dataclasses import replace

import highspy
import pytest

from tests.builders import job, network, plant, pool, priced, refinery, tank
from tests.solve.search_kit import chain, forced, search
from turnaround import Scenario, solve
from turnaround.core import planner
from turnaround.core.audit import broken_rules
from turnaround.core.domain.resolve import resolve
from turnaround.core.solve import first_schedule, resident
from turnaround.core.solve.settings import SearchSettings


def optimum(case, scenario=None):
    return pytest.approx(solve(case, scenario, method="milp").profit, rel=1e-6)


def beside_highs(case, threads):
    budgets = {name: replace(budget, seconds=600) for name, budget in forced().budgets.items()}
    return solve(case, settings=SearchSettings(tiny_variables=0, budgets=budgets), threads=threads)


@pytest.mark.parametrize("threads", [1, 2])
def test_highs_proves_what_the_search_cannot(threads):
    case = chain(1, 24)
    result = beside_highs(case, threads)
    assert (result.status, result.profit) == ("optimal", optimum(case))
    assert search(case, prove=False, threads=1).status == "feasible"


def test_where_no_second_process_can_start_highs_takes_its_turn(monkeypatch):
    monkeypatch.setattr("sys.executable", "/no/such/python")
    assert beside_highs(chain(1, 24), threads=2).status == "optimal"


def tight_crews():
    """Forty jobs fill the crew in every week."""
    jobs = [job(f"Job {number}", "A", duration=1 + number % 4, crew=5) for number in range(40)]
    return network(50, plant("A", margin=1), pool(10), jobs)


def test_packing_finds_a_schedule_with_no_room_to_spare(monkeypatch):
    monkeypatch.setattr(first_schedule, "_by_highs", lambda *arguments, **options: None)
    result = search(tight_crews(), effort="quick", prove=False, threads=1)
    assert not broken_rules(resolve(tight_crews()), result.plan.schedule)


def test_where_nothing_can_tell_the_wait_ends_with_advice(monkeypatch):
    monkeypatch.setattr(first_schedule, "_by_highs", lambda *arguments, **options: None)
    monkeypatch.setattr(first_schedule.Packer, "attempt", lambda self: None)
    stages = []
    result = solve(tight_crews(), on_progress=lambda result: stages.append(result.message))
    assert (result.status, result.plan) == ("unknown", None)
    assert "100% of the worker-weeks" in result.message
    assert any("trying again" in stage for stage in stages)


def test_thorough_is_never_worse_than_standard():
    standard, thorough = (
        search(chain(3), effort=each, prove=False, threads=1) for each in ("standard", "thorough")
    )
    assert thorough.profit >= standard.profit - 1e-6


@pytest.mark.parametrize(("cheaper", "start"), [(999.9, 1), (900, 2)])
def test_a_job_leaves_the_baseline_only_for_a_gain_that_matters(cheaper, start):
    case = priced([1000, cheaper], refinery("A", turnarounds=1, duration=1))
    result = solve(case, baseline={"A": [1]})
    assert result.plan.schedule == {"A": (start,)}
    assert (result.status == "optimal") == (start == 2)


def test_a_warm_worker_reuses_its_model_and_gets_the_same_profits(monkeypatch):
    case = chain(2)
    scenarios = [Scenario(storage=50), Scenario(demand=120), Scenario(price=80, crew=5), Scenario()]
    schedule = search(case, Scenario(crew=5), prove=False, threads=1).plan.schedule
    monkeypatch.setattr(resident, "_resident", resident._Resident())
    planner.prepare(case, None, schedule)
    kept = resident._resident.operations
    for scenario in scenarios:
        warm = search(case, scenario, start=schedule, prove=False, threads=1)
        assert resident._resident.operations is kept
        cold = planner.evaluate(case, scenario, warm.plan.schedule)
        assert (warm.profit, warm.turnaround_loss) == pytest.approx((cold.profit, cold.turnaround_loss))


def test_a_placeholder_for_no_limit_gives_the_plan_that_a_real_limit_gives():
    def case(capacity):
        rows = [refinery("A", capacity, turnarounds=1, duration=2), tank("A", "Fuel", 150)]
        return priced([9, 8, 2, 3, 9, 7], *rows)

    assert solve(case(999_999_999_999)).profit == optimum(case(1000))
    assert search(case(999_999_999_999)).profit == optimum(case(1000))


def test_a_program_that_has_used_highs_with_other_threads_can_still_solve():
    highspy.Highs.resetGlobalScheduler(True)
    theirs = highspy.Highs()
    theirs.setOptionValue("output_flag", False)
    theirs.setOptionValue("threads", 3)
    theirs.addVar(0, 1)
    theirs.run()
    assert solve(priced([2, 1], refinery("A", turnarounds=1, duration=1)), threads=1).profit == 20
