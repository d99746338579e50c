"""The audit passes a right plan, and names the fault in each kind of wrong one."""

import ast
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.builders import (
    demand,
    feed,
    job,
    makes,
    material,
    network,
    plant,
    pool,
    priced,
    quota,
    refinery,
    route,
    rule,
    supply,
    tank,
    with_rows,
)
from turnaround.core.audit import audit, broken_rules
from turnaround.core.domain.plan import COMPONENTS
from turnaround.core.domain.resolve import resolve
from turnaround.core.errors import AuditError
from turnaround.core.planner import solve
from turnaround.core.solve.lp.operations import Operations

TABLES = ("supply", "feed", "flow", "stock", "disposal", "delivery", "shortage", "excess")
# Its best plan has something in every table and every part of profit.
NETWORK = network(
    4,
    plant("A", 10, processing_cost=1.5, margin=7),
    job("A", duration=1, earliest_start=4, crew=2, cost=5, approved_start=3, move_cost=4),
    plant("B", margin=1),
    job("Decoke", "B", duration=1, longest_interval=30, last_turnaround=-3, wear_cost=2, cost=50),
    job("Revamp", "B", duration=1, gain_after=3),
    job("Paint", "B", duration=1, cost=9, skip_cost=2),
    pool(1, wage=3, extra=1, premium=2),
    supply("A", "Crude", cost=1.25),
    makes("A", "Crude", "Fuel"),
    makes("A", "Crude", "Tar", 0.1),
    material("Tar", disposal_cost=2),
    tank("A", "Fuel", 3, holding_cost=0.5),
    route("A", "Market", "Fuel", cost=0.75),
    demand("Market", "Fuel", 12, 20, shortage_penalty=2, excess_penalty=4),
    demand("Market", "Fuel", 40, month=2),
    weeks_per_month=2,
    discount_rate=0.1,
    after_horizon="goes on",
)
ALL_WEEKS = {"from_week": 1, "to_week": 4}


@pytest.fixture(scope="module")
def plan():
    return solve(NETWORK).plan


def faults(plan, network=NETWORK, **changes):
    return " ".join(audit(resolve(network), replace(plan, **changes)))


def test_a_right_plan_passes(plan):
    assert all(getattr(plan, table).any() for table in TABLES)
    assert all(plan.money[name].any() for name in COMPONENTS)
    assert not faults(plan)


@pytest.mark.parametrize("change", [0.001, -0.001, np.nan, np.inf])
@pytest.mark.parametrize("table", TABLES)
def test_any_changed_cell_is_caught(plan, table, change):
    for week in range(4):
        wrong = getattr(plan, table).copy()
        wrong[0, week] += change
        assert faults(plan, **{table: wrong})


def test_a_table_of_the_wrong_shape_is_caught(plan):
    assert "flow table" in faults(plan, flow=plan.flow[:, :3])


@pytest.mark.parametrize("name", COMPONENTS)
def test_a_wrong_missing_or_misplaced_part_of_profit_is_caught(plan, name):
    assert name in faults(plan, money=plan.money | {name: plan.money[name] * 1.001})
    assert name in faults(plan, money=plan.money | {name: np.roll(plan.money[name], 1)})
    missing = {key: row for key, row in plan.money.items() if key != name}
    assert name.lower() in faults(plan, money=missing).lower()


@pytest.mark.parametrize("change", [0.01, np.nan])
def test_a_wrong_profit_is_caught(plan, change):
    assert "states a profit" in faults(plan, profit=plan.profit + change)


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        (supply("A", "Crude", available=9, **ALL_WEEKS), "supply is above what is available by 1 in week 1"),
        (supply("A", "Crude", minimum=1, **ALL_WEEKS), "supply is below its minimum by 1 in week 4"),
        (feed("A", "Crude", maximum=9), "feed is above its maximum"),
        (feed("A", "Crude", capacity_use=1.1), "load is above the capacity available"),
        (plant("A", 20, minimum_load=0.6, **ALL_WEEKS), "load is below its minimum by 2"),
        (makes("A", "Crude", "Fuel", 0.9, **ALL_WEEKS), "Fuel at A: the balance is out"),
        (tank("A", "Fuel", 2, **ALL_WEEKS), "stock is above its maximum by 1 in week 2"),
        (tank("A", "Fuel", minimum=1, **ALL_WEEKS), "stock is below its minimum"),
        (route("A", "Market", "Fuel", capacity=9, **ALL_WEEKS), "flow is above its capacity"),
        (quota("Cap", 16), "deliveries are above the limit by 1 in month 1"),
        (demand("Market", "Fuel", 13, month=1), "miss demand by 1 in week 2"),
        (demand("Market", "Fuel", lifting="month end", month=1), "before month end"),
        (demand("Market", "Fuel", lifting="weekly", month=1), "miss demand by 4 in week 1"),
        (pool(1, extra=0, **ALL_WEEKS), "needs 2 workers and the pool has 1"),
    ],
)
def test_a_plan_that_breaks_one_limit_is_caught(plan, row, fault):
    assert fault in faults(plan, with_rows(NETWORK, row))


def test_closing_stock_and_refused_excess_are_caught(plan):
    closing = replace(NETWORK, storage=(replace(NETWORK.storage[0], closing=2),))
    assert "below the closing stock by 2 in week 4" in faults(plan, closing)
    no_excess = replace(NETWORK, demand=tuple(replace(row, excess_penalty=None) for row in NETWORK.demand))
    assert "excess is above" in faults(plan, no_excess)


def test_two_inputs_share_one_capacity():
    def inputs(capacity):
        feeds = [[supply("A", name, available=5), makes("A", name, "Fuel")] for name in ("Light", "Heavy")]
        return network(
            1, plant("A", capacity), *feeds, route("A", "City", "Fuel"), demand("City", "Fuel", 10, 1)
        )

    assert "above the capacity available by 2" in faults(solve(inputs(10)).plan, inputs(8))


def test_a_wrong_amount_is_named_with_its_week(plan):
    wrong = plan.money | {"Revenue": plan.money["Revenue"] + [0, 0, 5, 0]}
    assert "Revenue in week 3" in faults(plan, money=wrong)


def test_shortage_cannot_exceed_demand(plan):
    extra = np.array([[0, 50, 0, 0]])
    assert "shortage is above demand" in faults(
        plan, shortage=plan.shortage + extra, excess=plan.excess + extra
    )


def test_running_during_the_turnaround_is_caught(plan):
    assert "load is above the capacity available by 10 in week 2" in faults(plan, schedule={"A": (2,)})


def test_a_small_material_is_not_hidden_by_a_large_one_or_by_a_huge_limit():
    rows = [supply("Market", "Gas"), supply("Market", "Gold", available=1e12)]
    net = network(1, rows, demand("Market", "Gas", 1e8, 1), demand("Market", "Gold", 0.01, 1))
    plan = solve(net).plan
    assert not faults(plan, net, supply=plan.supply + np.array([[1], [0]]))
    assert "Gold at Market" in faults(plan, net, supply=plan.supply + np.array([[0], [1e-6]]))


@pytest.mark.parametrize(
    ("columns", "starts", "fault"),
    [
        ({"turnarounds": 2}, [1], "needs 2 turnarounds, but has 1"),
        ({"turnarounds": 1}, [10], "weeks 10 to 11"),
        ({"turnarounds": 1}, [0], "weeks 0 to 1"),
        ({"turnarounds": 2}, [3, 4], "before the one in week 3 has ended"),
        ({"turnarounds": 2, "minimum_gap": 2}, [1, 4], "minimum gap is 2"),
        ({"turnarounds": 2, "cycle": 4, "cycle_tolerance": 1}, [1, 7], "cycle is 4 ± 1"),
        ({"turnarounds": 1, "earliest_start": 3}, [2], "earliest start"),
        ({"turnarounds": 1, "latest_start": 3}, [4], "latest start"),
        ({"turnarounds": 1, "cycle": 5, "last_turnaround": -1}, [5], "6 weeks after its last one"),
        ({"cycle": 6}, [7], "by week 6"),
        ({"cycle": 6}, [3], "due another turnaround in week 9"),
        ({"cycle": 6}, [], "has none"),
        ({"cycle": 6, "cycle_tolerance": 2}, [5, 9], "not due again"),
        ({"cycle": 20, "cycle_tolerance": 15, "last_turnaround": 0}, [5], "not due until week 20"),
        ({}, [2], "has no turnarounds"),
    ],
)
def test_each_fault_of_one_plant_is_named(columns, starts, fault):
    (found,) = broken_rules(resolve(priced([1] * 10, refinery("A", duration=2, **columns))), {"A": starts})
    assert found.startswith("A ")
    assert fault in found


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        (pool(9), "short in week 3: the work at A and B needs 10 workers"),
        (rule("apart", "A", "B"), "more than 1 in turnaround at once in week 3 (Rules row 2)"),
        (rule("together", "A", "B"), "must start together"),
        (rule("blackout", "B", from_week=4), "B is in turnaround in week 4"),
        (rule("fixed", "A", from_week=3), "A must start a turnaround in week 3"),
    ],
)
def test_each_broken_crew_limit_and_rule_is_named(row, fault):
    plants = [refinery(name, turnarounds=1, duration=2, crew=5) for name in "AB"]
    (found,) = broken_rules(resolve(priced([1] * 6, *plants, row)), {"A": [2], "B": [3]})
    assert fault in found


def test_unknown_plants_and_part_weeks_are_named():
    found = " ".join(broken_rules(resolve(NETWORK), {"A": [3.5], "Z": [1]}))
    assert "no turnaround called “Z”" in found
    assert "not a whole week" in found


def test_the_solver_withholds_a_plan_that_fails(monkeypatch):
    honest = Operations.plan_from

    def inflated(*arguments):
        plan = honest(*arguments)
        return replace(plan, profit=plan.profit + 1)

    monkeypatch.setattr(Operations, "plan_from", inflated)
    with pytest.raises(AuditError):
        solve(NETWORK)


def test_the_audit_shares_no_code_with_the_formulation():
    sources = list((Path(__file__).parents[2] / "core" / "audit").glob("*.py"))
    nodes = [node for source in sources for node in ast.walk(ast.parse(source.read_text(encoding="utf-8")))]
    imports = [node for node in nodes if isinstance(node, ast.ImportFrom) and node.level == 2]
    borrowed = {alias.name for node in imports if not node.module.endswith("wording") for alias in node.names}
    assert borrowed == {
        "COMPONENTS",
        "Case",
        "Horizon",
        "Member",
        "Plan",
        "Rule",
        "Starts",
        "Table",
        "TimingTerms",
        "Turnaround",
        "ByPeriod",
    }
    worked_out = {
        "timing",
        "stoppers",
        "deepest_loss",
        "usual_interval",
        "workers",
        "paid_crews",
        "under_way",
        "held",
        "prices",
        "moves",
        "spacing",
        "approved_inside",
        "in_sequence",
    }
    assert not worked_out & {node.attr for node in nodes if isinstance(node, ast.Attribute)}
