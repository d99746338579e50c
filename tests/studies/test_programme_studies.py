"""The explanations, controls and comparisons on job lists."""

from dataclasses import replace
from datetime import date

import pytest

from tests import builders as b
from tests.programme_kit import job_list
from tests.studies.test_risk import Inline
from turnaround.core.domain.network import ShownUnit
from turnaround.core.domain.scenario import Scenario
from turnaround.core.errors import ScenarioError
from turnaround.core.planner import evaluate, solve
from turnaround.core.studies import controls
from turnaround.core.studies.bottlenecks import bottlenecks
from turnaround.core.studies.budgets import more_budget
from turnaround.core.studies.changes.differences import differences
from turnaround.core.studies.compare import compare
from turnaround.core.studies.coupling import coupling, coupling_change
from turnaround.core.studies.integration import integration_value
from turnaround.core.studies.own_plan import price_schedule
from turnaround.core.studies.sweep import sweep
from turnaround.core.studies.tornado import tornado
from turnaround.core.studies.why_week import why_this_week

BEST = {"Major": [7], "Catalyst": [7], "Decoke": [11]}


@pytest.fixture(autouse=True)
def inline(monkeypatch):
    for module in ("sweep", "tornado"):
        monkeypatch.setattr(f"turnaround.core.studies.{module}.open_executor", lambda scheduler: Inline())


def two_years(*rows, **settings):
    """Twelve weeks a year. A week costs 100, but only 10 in week 14, whose year has too small a budget."""
    return b.network(
        24,
        b.plant("A", margin=100),
        b.plant("A", margin=10, from_week=14, to_week=14),
        b.job("Major", "A", duration=1, cost=105),
        b.budget(200),
        b.budget(100, year=2),
        *rows,
        **settings,
    )


def test_weeks_are_ruled_out_by_the_frozen_period_and_the_budget_and_still_priced():
    found = why_this_week(evaluate(two_years(frozen_until=2), None, {"Major": [5]}), "A")
    verdicts = ["Frozen"] * 2 + ["Open"] * 2 + ["Planned"] + ["Open"] * 7 + ["Over budget"] * 12
    assert [option.verdict for option in found.options] == verdicts
    assert "frozen until week 2" in found.options[0].reason
    assert "12 weeks by a budget" in found.sentence
    assert "week 14, would earn $90 more" in found.sentence
    assert found.table().iloc[0][["Turnaround", "Plant"]].tolist() == ["Major", "A"]


def test_the_nearest_weeks_are_reported_first_and_kept_after_a_stop():
    result, seen = evaluate(two_years(), None, {"Major": [5]}), []
    found = why_this_week(result, "Major", on_progress=seen.append, should_stop=lambda: bool(seen))
    assert {option.period for option in found.options} <= {3, 4, 5, 6, 7}
    assert found.options == seen[0].options
    assert found.interrupted
    assert seen[0].sentence.startswith("So far")
    assert seen[0].fraction == len(found.options) / 24


def test_a_plant_with_several_jobs_or_a_job_under_way_is_refused_by_name():
    with pytest.raises(ScenarioError, match="several turnarounds: Catalyst and Major"):
        why_this_week(evaluate(job_list(), None, BEST), "Crude")
    network = b.network(4, b.plant("A", margin=1), b.job("A", duration=3, last_turnaround=0, count=0))
    with pytest.raises(ScenarioError, match="under way"):
        why_this_week(evaluate(network, None, {}), "A")


def test_a_budget_is_a_bottleneck_a_sweep_and_an_arm_of_the_tornado():
    result = solve(two_years())
    assert "year 1: $105 of $200 is spent" in bottlenecks(result).sentence
    assert "would earn $90 more" in more_budget(result).sentence
    assert "would earn no more" in more_budget(result, 4).sentence
    assert sweep(two_years(), "budget", [50, 100, 110]).profits == pytest.approx({100: 2105, 110: 2195})
    table = tornado(result).table()
    assert table[["Control", "Change in profit"]].to_numpy().tolist() == [["Budget", 0], ["Budget", 90]]


def test_the_feed_price_scales_what_is_bought():
    network = b.priced([9, 9], b.supply("Market", "Fuel", cost=5), quantity=10)
    assert sweep(network, "feed-price", [80, 200]).profits == pytest.approx({80: 100, 200: 0})
    changes = tornado(solve(network)).table().set_index(["Control", "Side"])["Change in profit"]
    assert changes["Feed price"].to_dict() == pytest.approx({"Lower": 20, "Higher": -20})


def trades():
    return b.network(
        20,
        b.plant("A", margin=10),
        b.pool(900, "Fitters"),
        b.pool(2, "Cranes", extra=2, premium=7),
        b.job(
            "Major", "A", kind="Major", duration=2, longest_interval=20, pools={"Fitters": 800, "Cranes": 4}
        ),
        b.job("Decoke", "A", kind="Pit stop", duration=1, longest_interval=10),
        b.job("Tie-in", "A", kind="Project", duration=1),
    )


def test_each_pool_and_each_recurring_kind_is_a_control():
    network = trades()
    assert controls.available_controls(network, Scenario()) == [
        "pool:Fitters",
        "pool:Cranes",
        "cycle",
        "due-buffer",
    ]
    assert controls.suggested_values(network, Scenario(), "pool:Fitters") == list(range(630, 1171, 90))
    assert controls.cycle_kinds(network) == ["Major", "Pit stop"]
    assert controls.current_value(network, Scenario(), "cycle") is None
    assert controls.current_value(network, Scenario(only=("pit stop",)), "cycle") == 10
    found = sweep(network, "cranes", [1, 2, 4])
    assert found.profits[4] - found.profits[2] == pytest.approx(2 * 2 * 7)
    assert found.notes == ("No plan exists at 1 crane.",)
    assert list(found.tables()) == ["Sweep of Cranes"]
    with pytest.raises(ScenarioError, match="no crew pool called “Welders”"):
        sweep(network, "pool:Welders", [1])


def test_a_cycle_is_shown_as_it_was_typed_and_leads_back_to_its_weeks():
    months = ShownUnit("interval", "months", 365.25 / 84)
    assert controls.setting("cycle", 260, months) == "60 months"
    for unit in (months, ShownUnit("interval", "years", 365.25 / 7), ShownUnit("interval", "days", 1 / 7)):
        shown = [controls.shown_value(weeks, unit) for weeks in range(1, 521)]
        assert [controls.in_whole_weeks(value, unit) for value in shown] == list(range(1, 521))


def test_a_network_with_nothing_to_vary_says_so():
    result = solve(b.network(2, b.plant("A", margin=1), b.job("A", duration=1)))
    assert (tornado(result).sentence, tornado(result).fraction) == ("No control acts on this network.", 1)
    assert integration_value(result, samples=2).gain == 0


def test_an_own_schedule_past_the_end_is_priced_where_its_terms_allow_it():
    rows = [b.plant("A", margin=10), b.job("Late", "A", duration=3, cost=5, earliest_start=4), b.budget(9)]
    rows += [b.job("Old", "A", duration=2, last_turnaround=0, count=0), b.rule("blackout", "A", to_week=4)]
    own = price_schedule(solve(b.network(5, rows)), {"late": [4]})
    assert len(own.broken) == 1
    assert own.change.amount == pytest.approx(-10)


def test_moves_carry_names_and_dates():
    results = {"Approved": {"Major": [3], "Catalyst": [3], "Decoke": [11]}, "Best": BEST}
    comparison = compare({name: evaluate(job_list(), None, starts) for name, starts in results.items()})
    assert comparison.bridge() == pytest.approx({"Margin": 160, "Move costs": -15})
    assert comparison.moves_table().iloc[1].tolist()[1:] == [
        *("Major", "Crude", 3, 7),
        *(date(2027, 1, 18), date(2027, 2, 15)),
    ]


def test_differences_name_the_job_the_trade_and_the_budget_in_the_users_units():
    before = job_list(shown_in=(ShownUnit("duration", "days", 1 / 7),))
    major, *others = before.turnarounds
    major = replace(major, duration=3, approved_start=4, pools=(("Fitters", (1.0,)),))
    after = replace(before, turnarounds=(*others, major), budgets=(b.budget(120), b.budget(5, year=2027)))
    found = differences(before, Scenario(), after, Scenario(feed_price=90, keep_approved=True))
    assert [difference[1:] for difference in found] == [
        ("Feed price", "100%", "90%"),
        ("Approved starts", "may move", "kept"),
        ("Major: Duration", "14 days", "21 days"),
        ("Major: Approved start", "18 Jan 2027", "25 Jan 2027"),
        ("Major: Fitters", "blank", "1"),
        ("all: Limit", "100", "120"),
        ("year 2027", "no such row", "Limit 5"),
    ]


def piped(**settings):
    return b.priced(
        [5, 5],
        b.supply("A", "Fuel"),
        b.route("A", "Market", "Fuel", capacity=14, asset="Line"),
        b.tank("Market", "Fuel", 4, holding_cost=9, asset="Tanks"),
        b.job("Pigging", "Line", "Tanks", duration=1),
        **settings,
    )


def test_a_stopped_route_earns_only_in_its_open_weeks_and_is_shown_in_the_users_units():
    result = solve(piped(shown_in=(ShownUnit("rate", "b/d", 7, "Fuel"),)))
    [route] = bottlenecks(result).items
    assert (route.limit, route.unit) == (2, "b/d")
    assert (route.per_unit, route.one_per_cent) == pytest.approx((35, 0.7))


def test_plants_that_one_job_stops_are_not_passed_off_as_coupled_by_choice():
    rows = [b.plant("Field", 10), b.makes("Field", "Crude", "Oil"), b.route("Field", "Works", "Oil")]
    rows += [
        b.plant("Works", 10),
        b.makes("Works", "Oil", "Fuel"),
        b.job("Site", "Field", "Works", duration=2),
    ]
    found = coupling(evaluate(b.priced([1] * 4, rows), None, {"Site": [2]}))
    assert "2 weeks in all (2 of them because one job stops both)" in found.sentence


def test_halved_tanks_can_still_be_stopped():
    result = solve(piped())
    assert coupling_change(result).figures_after.profit == pytest.approx(result.profit)
