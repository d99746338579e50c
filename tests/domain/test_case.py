"""A case is shared through a cache, and callers give names and weeks loosely."""

import pickle
from dataclasses import fields, is_dataclass, replace

import numpy as np
import pytest

import turnaround
from tests.builders import job, network, pool, priced, random_network, refinery, rule
from turnaround import Block, Outage, Pin, Scenario, ScenarioError, evaluate, solve
from turnaround.core.domain.resolve import resolve

NETWORK = priced([9, 8, 1, 7, 6, 5], refinery("North plant", turnarounds=1, duration=1, crew=2), pool(5))


def containers(value):
    """Every array and mapping that can be reached from a value."""
    if isinstance(value, np.ndarray | dict):
        yield value
    if is_dataclass(value):
        value = [getattr(value, field.name) for field in fields(value)]
    if isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from containers(item)


def test_nothing_in_a_case_can_be_changed():
    case = resolve(random_network(3))
    found = list(containers([case, case.plant_index, case.horizon.discount, case.horizon.month_index]))
    assert len(found) > 50
    for container in found:
        with pytest.raises((ValueError, TypeError), match=r"read-only|cannot be changed"):
            container[0] = 0


def test_changing_a_result_does_not_change_the_next_solve():
    first = solve(NETWORK)
    with pytest.raises(ValueError, match="read-only"):
        first.case.plants[0].capacity[:] *= 2
    first.schedule["North plant"] = (1,)
    assert (solve(NETWORK).profit, first.schedule) == (350, {"North plant": (3,)})


def test_a_case_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(resolve(NETWORK))).turnarounds["North plant"].crews == {"Crew": (2,)}


def test_messages_quote_the_rows_of_the_workbook_in_hand():
    for row in (2, 7):
        late = replace(NETWORK.plants[0], earliest_start=9, row=row)
        assert f"Plants row {row}" in solve(replace(NETWORK, plants=(late,))).message
        shut = rule("blackout", "North plant", row=row)
        assert f"Rules row {row}" in solve(replace(NETWORK, rules=(shut,))).message


@pytest.mark.parametrize("two", [2.0, np.float64(2), np.int64(2)])
def test_a_whole_week_may_be_any_kind_of_number(two):
    given = {"North plant": [two]}
    best = solve(NETWORK)
    results = [
        evaluate(NETWORK, None, given),
        solve(NETWORK, Scenario(pins=(Pin("North plant", two),))),
        solve(NETWORK, Scenario(blocks=(Block(two + 1, two + 4),))),
        solve(NETWORK, stay_near=given),
        solve(replace(NETWORK, plants=(replace(NETWORK.plants[0], latest_start=two, duration=two / 2),))),
        turnaround.price_schedule(best, given).result,
    ]
    assert [(repr(result.schedule), result.profit) for result in results] == [
        ("{'North plant': (2,)}", 280)
    ] * 6
    assert solve(NETWORK, start=given).profit == 350
    assert solve(NETWORK, Scenario(outages=(Outage("North plant", two, two),))).profit == 280
    assert turnaround.why_this_week(best, "North plant", two + 1).start == 3


def test_part_of_a_week_is_no_start():
    with pytest.raises(ScenarioError, match="whole number"):
        Pin("North plant", 2.5)
    assert "not a whole week" in evaluate(NETWORK, None, {"North plant": [2.5]}).message


def test_a_name_may_be_in_any_case_wherever_it_is_given():
    name = " north  PLANT"
    assert solve(NETWORK, Scenario(outages=(Outage(name, 1, 1),))).profit == 270
    assert evaluate(NETWORK, None, {name: [2]}).profit == 280
    assert solve(NETWORK, stay_near={name: [2]}).profit == 280
    assert turnaround.why_this_week(solve(NETWORK), name).plant == "North plant"
    risks = turnaround.Assumptions.of(NETWORK, turnaround.RiskRow(plants=(name,), overrun_chance=0.9))
    assert risks.plants()["North plant"].overrun_chance == 0.9
    with pytest.raises(ScenarioError, match=r"no plant called “South”\. It has: North plant"):
        solve(NETWORK, Scenario(outages=(Outage("South", 1, 1),)))


@pytest.mark.parametrize(
    ("rules", "columns", "in_turn"),
    [
        ([], {}, False),
        ([rule("apart", "One", "Two", "Three")], {}, True),
        ([rule("apart", "One", "Two", "Three", to_week=3)], {}, False),
        ([rule("apart", "Unit")], {}, False),
        ([rule("after", "One", "Two"), rule("after", "Two", "Three")], {}, True),
        ([rule("after", "One", "Two"), rule("after", "Two", "Three")], {"skip_cost": 0}, False),
        ([rule("after", "One", "Two", "Three")], {"skip_cost": 0}, True),
        ([rule("after", "One", "Two", "Three")], {"last_turnaround": 0}, False),
    ],
)
def test_losses_add_up_only_where_rules_keep_the_stops_apart(rules, columns, in_turn):
    jobs = [
        job("One", "Unit", duration=2),
        job("Two", "Unit", duration=2, **columns),
        job("Three", "Unit", duration=2),
    ]
    assert ("Unit" in resolve(network(9, jobs, rules)).stopped_in_turn) == in_turn
