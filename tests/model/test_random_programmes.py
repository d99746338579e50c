"""On seeded programmes, brute force, the MILP, the forced search and the audit agree."""

import os

import pytest

from tests.random_programmes import KINDS, brute_force, own_starts, random_problem, random_programme
from tests.solve.search_kit import forced
from turnaround import solve
from turnaround.core.domain.resolve import resolve

SEEDS = int(os.environ.get("TURNAROUND_SEEDS", "24"))  # More are worth a run after a change to the model.


@pytest.mark.parametrize(("seed", "kind"), [(seed, kind) for kind in KINDS for seed in range(SEEDS // 3)])
def test_the_milp_finds_the_best_schedule_that_the_audit_allows(seed, kind):
    result = solve(*random_problem(seed, kind), method="milp", threads=1)
    if (best := brute_force(seed, kind)) is None:
        assert result.status == "infeasible"
        assert "could not be traced" not in result.message
        assert all(solve(result.network, remedy.scenario, threads=1).plan for remedy in result.remedies)
    else:
        assert (result.status, result.profit) == ("optimal", pytest.approx(best, rel=1e-6, abs=1e-6))


def test_the_search_nearly_always_reaches_it_and_no_bound_is_below_it(monkeypatch):
    monkeypatch.setattr("turnaround.core.solve.incumbent.REFUTED", 1e9)
    reached = []
    problems = [(seed, kind) for kind in KINDS for seed in range(SEEDS // 4)]
    for seed, kind in [*problems, (43, "weeks")]:  # In the last, the cuts alone would bar the best move.
        seen = []
        options = {"effort": "thorough", "threads": 1, "on_progress": seen.append}
        result = solve(*random_problem(seed, kind), settings=forced(work=5e4), **options)
        if (best := brute_force(seed, kind)) is None:
            assert result.plan is None
            continue
        assert min(each.bound for each in seen if each.bound is not None) >= best - 1e-4, seed
        reached.append(result.profit == pytest.approx(best, rel=1e-6, abs=1e-6))
    assert reached[-1]
    assert sum(reached) >= 0.97 * len(reached)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_the_timing_allows_just_the_starts_that_the_audit_does(seed):
    case = resolve(random_programme(seed))
    for name, turnaround in case.turnarounds.items():
        allowed = own_starts(case, name)
        timing = turnaround.timing
        assert all(map(timing.allows, allowed))
        assert timing.fewest() == min(map(len, allowed), default=None)
        stages = [{starts[done] for starts in allowed} for done in range(timing.fewest() or 0)]
        assert [set(weeks) for weeks in timing.workable_stages()[: len(stages)]] == stages
