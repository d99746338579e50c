"""Counts, cycles, windows, crews and rules. A plant makes 10 a week, so a stop costs ten times its prices."""

import pytest

from tests.builders import pool, priced, refinery, rule
from turnaround.core.domain.scenario import Block, Pin, Scenario
from turnaround.core.planner import solve

RISING = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]
FALLING = RISING[::-1]


def best(network, **controls):
    result = solve(network, Scenario(**controls))
    assert result.status == "optimal", result.message
    return result


@pytest.mark.parametrize(
    ("prices", "columns", "starts"),
    [
        ([5, 1, 5, 2, 2, 5], {"turnarounds": 1, "duration": 2}, (4,)),
        (FALLING, {"turnarounds": 1, "duration": 3}, (8,)),
        (RISING, {"turnarounds": 3, "duration": 2}, (1, 3, 5)),
        (RISING, {"turnarounds": 2, "duration": 2, "minimum_gap": 3}, (1, 6)),
        (RISING, {"turnarounds": 2, "earliest_start": 4}, (4, 5)),
        (FALLING, {"turnarounds": 2, "latest_start": 4}, (4, 10)),
        (FALLING, {"turnarounds": 2, "cycle": 4}, (6, 10)),
        (RISING, {"turnarounds": 2, "cycle": 5, "cycle_tolerance": 2}, (1, 4)),
        ([1, 9, 9, 9, 9, 9, 9, 2, 1, 1], {"turnarounds": 2, "cycle": 5, "cycle_tolerance": 2}, (1, 8)),
        (RISING, {"turnarounds": 2, "cycle": 4, "cycle_tolerance": 3, "minimum_gap": 2}, (1, 4)),
        (RISING, {"cycle": 5}, (1, 6)),
        (FALLING, {"cycle": 5}, (5, 10)),
        ([1] * 3 + [1.1] + [1] * 2 + [1.1] * 4, {"cycle": 4, "latest_start": 1}, (1, 5, 9)),
        ([1, 1, 1, 2, 1, 1, 1, 1, 1, 1], {"cycle": 4}, (3, 7)),
        (FALLING, {"cycle": 5, "duration": 2}, (4, 9)),
        (FALLING, {"cycle": 5, "cycle_tolerance": 1, "latest_start": 2}, (2, 8)),
        (FALLING, {"cycle": 30}, (10,)),
        (RISING, {"cycle": 6, "last_turnaround": -3}, (3, 9)),
        (RISING, {"turnarounds": 1, "cycle": 6, "cycle_tolerance": 1, "last_turnaround": -1}, (4,)),
        (RISING, {"turnarounds": 1, "duration": 2, "minimum_gap": 4, "last_turnaround": -1}, (5,)),
        (FALLING, {"cycle": 6, "last_turnaround": -20}, (6,)),
        (RISING, {"cycle": 6, "last_turnaround": -20, "earliest_start": 8}, (8,)),
        (RISING, {"cycle": 15, "last_turnaround": -2}, ()),
        (RISING, {"turnarounds": 0, "cycle": 4}, ()),
        (RISING, {}, ()),
    ],
)
def test_count_and_cycle(prices, columns, starts):
    columns = {"duration": 1} | columns
    result = best(priced(prices, refinery("A", **columns)))
    assert result.schedule.get("A", ()) == starts
    lost = sum(sum(prices[start - 1 : start - 1 + columns["duration"]]) for start in starts)
    assert result.turnaround_loss == pytest.approx(10 * lost)
    assert result.profit == pytest.approx(10 * (sum(prices) - lost))


def test_a_turnaround_can_take_only_part_of_the_capacity():
    result = best(priced([4, 2], refinery("A", turnarounds=1, duration=1, capacity_lost=0.3)))
    assert result.profit == pytest.approx(40 + 14)


def test_wages_follow_the_calendar_and_idle_workers_cost_nothing():
    work = refinery("A", turnarounds=1, duration=2, crew=(1, 5), turnaround_cost=7)
    result = best(priced([1] * 4, work, pool(50, wage=10), pool(None, wage=2, from_week=3, to_week=3)))
    assert result.schedule == {"A": (2,)}
    assert result.plan.money["Wages"] == pytest.approx([0, -10, -10, 0])
    assert result.profit == pytest.approx(20 - 20 - 7)


def pair(*rows, **columns):
    """Both would stop in weeks 1 and 2, and A loses more by moving."""
    terms = {"turnarounds": 1, "duration": 2, "crew": 5} | columns
    return priced(RISING, refinery("A", 20, type="Oil", **terms), refinery("B", type="Gas", **terms), *rows)


@pytest.mark.parametrize(
    ("rows", "a", "b"),
    [
        ([], 1, 1),
        ([pool(10)], 1, 1),
        ([pool(9)], 1, 3),
        ([pool(10), pool(0, from_week=2, to_week=3)], 4, 4),
        ([pool(5, from_week=4)], 4, 6),
        ([rule("apart", "A", "B")], 1, 3),
        ([rule("apart", "Oil", "Gas")], 1, 3),
        ([rule("apart", "A", "B", limit=2)], 1, 1),
        ([rule("apart", "A", "B", to_week=1)], 1, 2),
        ([rule("blackout", "A", from_week=2, to_week=4)], 5, 1),
        ([rule("blackout", "Gas", to_week=1)], 1, 2),
        ([rule("fixed", "B", from_week=7)], 1, 7),
        ([rule("fixed", "B", from_week=7), rule("together", "A", "B")], 7, 7),
        ([rule("fixed", "B", from_week=7), rule("together", "A", "B", to_week=3)], 4, 7),
    ],
)
def test_crews_and_rules(rows, a, b):
    assert best(pair(*rows)).schedule == {"A": (a,), "B": (b,)}


def test_crew_profiles_can_interlock():
    assert best(pair(pool(9), crew=(8, 1))).schedule == {"A": (1,), "B": (2,)}


def test_pools_do_not_share_workers():
    terms = {"turnarounds": 1, "duration": 2, "crew": 5}
    plants = refinery("A", 20, **terms), refinery("B", **terms), refinery("C", crew_pool="Welders", **terms)
    net = priced(RISING, *plants, pool(5, "Riggers"), pool(10, "Welders"))
    assert best(net).schedule == {"A": (1,), "B": (3,), "C": (1,)}
    assert best(net, pools={"Riggers": 10}).schedule == {"A": (1,), "B": (1,), "C": (1,)}


def test_the_crew_control_replaces_only_the_undated_size():
    assert best(pair(pool(10)), crew=5).schedule == {"A": (1,), "B": (3,)}
    assert best(pair(pool(5), pool(5, to_week=1)), crew=10).schedule == {"A": (1,), "B": (2,)}


def test_the_cycle_control_makes_turnarounds_recur():
    net = pair(refinery("C"))
    assert best(net, cycle=5).schedule == {"A": (1, 6), "B": (1, 6)}
    assert best(net, cycle=5, only=("Gas",)).schedule == {"A": (1,), "B": (1, 6)}


def test_pins_and_blocks():
    assert best(pair(), pins=[Pin("B", 8)], blocks=[Block(1, 2)]).schedule == {"A": (3,), "B": (8,)}
    assert best(pair(), blocks=[Block(2, 2, ("Oil",))]).schedule == {"A": (3,), "B": (1,)}
