"""The page "What can go wrong?"."""

from dataclasses import replace
from datetime import date

from tests import builders as b
from tests.programme_kit import job_list
from tests.ui.app_driver import checked, open_app, page_text, press, settle
from turnaround.core.domain.network import RiskRow
from turnaround.core.domain.records import HistoryRow

PAGE = "pages/risk.py"
CALM = {"shutdown_rate": 0, "shutdown_growth": 0, "demand_variation": 0, "price_variation": 0}


def peak(*rows):
    plant = b.refinery("*A* $x$", type="Works", turnarounds=1, duration=1, latest_start=6)
    return b.priced([9, 1, 30, 9, 2, 2, 9], plant, b.refinery("B"), *rows)


def opened(network):
    at = settle(open_app(PAGE, network))  # The stress test waits until the approved plan is priced.
    return checked(at.selectbox(key="risk runs").set_value(50).run())


def exported(at):
    session = at.session_state["session"]
    return session.tables_for(session.result)


def test_the_stress_test_follows_the_controls_and_joins_the_export():
    at = opened(peak())
    assert "All risk assumptions are illustrative" in page_text(at)
    text = page_text(settle(press(at, "Run the stress test")))
    assert "Over 50 futures" in text
    assert text.index("overruns and sudden shutdowns cost") < text.index("Market risk comes on top")
    assert "most risk is *A* $x$ in week 2" in text
    assert len(exported(at)["Futures"]) == 50
    for term in ("overrun_chance", *CALM):
        checked(at.number_input(key=f"risk {term}").set_value(0.0).run())
    assert "Over 50 futures" not in page_text(at)
    assert "Every future gives the planned profit" in page_text(settle(press(at, "Run the stress test")))
    assert "Over 50 futures" in page_text(press(at, "Undo my changes"))


def test_a_change_applies_to_the_chosen_plants_only():
    at = opened(peak(RiskRow(overrun_chance=0.2)))
    [plants] = [box for box in at.selectbox if box.label == "Plants"]
    checked(plants.set_value("Works").run())
    assert at.number_input(key="risk overrun_chance").value == 20
    checked(at.number_input(key="risk overrun_chance").set_value(75.0).run())
    overview = at.table[0].value.set_index("Plants")
    assert overview["Overrun chance (%)"].to_dict() == {"Works": "75", "Plant": "20"}
    assert "Your setting" in overview["Source"]["Works"]


def test_the_sturdier_plan_can_be_adopted_and_cycles_compared():
    at = opened(peak(RiskRow(overrun_chance=0.5, overrun_weeks=1, **CALM)))
    assert "The sturdier plan is better" in page_text(settle(press(at, "Look for a sturdier plan")))
    press(at, "Use the sturdier plan")
    assert at.session_state["session"].result.schedule == {"*A* $x$": (5,)}
    assert "With failures counted" in page_text(settle(press(at, "Compare the cycles")))
    assert {"Sturdier schedule", "Which cycle"} <= set(exported(at))


def test_a_network_without_plants_can_still_be_stressed():
    at = opened(b.network(2, b.supply("M", "Fuel", available=5, minimum=4), b.demand("M", "Fuel", 4.1, 3)))
    text = page_text(settle(press(at, "Run the stress test")))
    assert "a hard minimum cannot be met (Minimum supply of Fuel at M)" in text
    assert "no turnarounds" in text


def test_a_job_list_has_overruns_by_kind_and_no_markets():
    at = opened(job_list())
    assert at.number_input(key="risk overrun_share").value == 25
    assert "Markets" not in page_text(at)
    [group] = [box for box in at.selectbox if box.label == "Applies to"]
    checked(group.set_value("Pit stop").run())
    checked(at.number_input(key="risk overrun_weeks").set_value(3.0).run())
    assert at.number_input(key="risk overrun_share").value is None
    text = page_text(settle(press(at, "Run the stress test")))
    assert "Pit stop,30,,3" in text
    assert "most risk is Major on 15 Feb 2027" in text
    assert "Which markets go short?" not in text
    assert "None of these turnarounds recurs" in text
    session = at.session_state["session"]
    assert session.findings_for(session.result)["risk"].runs == 50


def test_a_visitor_can_pick_only_a_cluster_that_the_server_offers(monkeypatch):
    monkeypatch.delenv("TURNAROUND_SCHEDULER", raising=False)
    assert "Run on" not in [box.label for box in open_app(PAGE, peak()).selectbox]
    monkeypatch.setenv("TURNAROUND_SCHEDULER", "tcp://127.0.0.1:1")
    box = open_app(PAGE, peak()).selectbox(key="scheduler")
    assert box.options == ["This machine", "The cluster at tcp://127.0.0.1:1"]
    assert not box.value


def test_past_overruns_are_offered_and_lengths_are_typed_in_days():
    job = b.job("Major", "A", duration=10, approved_start=3)
    rows = [b.plant("A", margin=7), b.plant("A", margin=1, from_week=20, to_week=40), job]
    rows.append(b.job("Painting", "A", duration=2, cost=5, option="Extras"))
    network = b.network(8, rows, start_date=date(2027, 1, 4), step="day")
    past = [HistoryRow(name="Old", planned_days=10, actual_days=days) for days in (10, 10, 10, 13, 15)]
    at = opened(replace(network, history=tuple(past)))
    assert "Of your 5 finished jobs, 2 ran late, by 40%" in page_text(at)
    assert "These are now the assumptions" in page_text(press(at, "Use these overruns"))
    assert [at.number_input(key=f"risk overrun_{term}").value for term in ("chance", "share")] == [40, 40]
    assert "Extras" in next(box for box in at.selectbox if box.label == "Applies to").options
    repair = at.number_input(key="risk repair_weeks")
    assert (repair.label, repair.value) == ("Repair time (days)", 14)
    checked(repair.set_value(3.0).run())
    assert "This plan beats the approved plan in" in page_text(
        settle(press(settle(at), "Run the stress test"))
    )
    session = at.session_state["session"]
    assumptions = session.findings_for(session.result)["risk"].assumptions
    assert (assumptions.plants()["A"].repair_weeks, assumptions.overruns["Major"].periods) == (3, 4)
