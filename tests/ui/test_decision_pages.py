"""The pages that turn a plan into decisions, through AppTest."""

from datetime import date
from io import BytesIO

import pytest
from openpyxl import load_workbook

from tests.builders import priced, supply
from tests.programme_kit import job_list
from tests.studies.test_limits import projects
from tests.studies.test_steps import workbook
from tests.studies.test_sweep import two_plants
from tests.ui.app_driver import MESSY, checked, open_app, page_text, press, settle, solved
from turnaround.core.domain.scenario import Pin, Scenario
from turnaround.core.planner import evaluate
from turnaround.core.report.exports.result_workbook import export_result
from turnaround.core.workbook import read_workbook
from turnaround.ui.state.visitor import signed_in

PAGES = [f"pages/{name}.py" for name in ("why_this_plan", "what_if", "compare_scenarios", "my_own_plan")]
WHY, WHAT_IF, COMPARE, OWN = PAGES


@pytest.fixture(autouse=True)
def own_store(tmp_path, monkeypatch):
    monkeypatch.setenv("TURNAROUND_DATA", str(tmp_path))


def on_tab(at, key, label, act=lambda at: None):
    """AppTest forgets the open tab between runs, so each run names it again."""
    act(at)
    session = at.session_state["session"]
    for _ in range(3):
        at.session_state[key] = label
        checked(at.run())
        for ticket in filter(None, [session.ticket, *(ticket for _, ticket in session.analyses.values())]):
            assert ticket.job.wait(60)
    return page_text(at)


def click(label):
    return lambda at: next(button for button in at.button if button.label == label).click()


def test_every_explanation_is_shown_and_exported_with_names_as_text():
    at = settle(open_app(WHY, read_workbook(MESSY / "names_like_markup.xlsx").network))
    assert "starts open to" in page_text(at)
    assert "median of 7" in on_tab(at, "why", "What is joint planning worth?")
    assert "connected plants" in on_tab(at, "why", "Which plants stop together?")
    assert "The tightest limit" in on_tab(at, "why", "Where are the bottlenecks?")
    session = at.session_state["session"]
    data = export_result(session.result, session.tables_for(session.result))
    book = load_workbook(BytesIO(data))
    for title in ("Why this week", "Value of integration", "Coupling", "Bottlenecks"):
        assert book[title].max_row > 1
        assert all(cell.data_type != "f" for row in book[title] for cell in row)
    assert read_workbook(data).network == session.network


def test_a_sweep_is_drawn_and_bad_values_are_explained():
    at = open_app(WHAT_IF, two_plants())
    at.radio(key="vary").set_value("crew").run()
    values = next(box for box in at.text_input if "values to try" in box.label)
    assert "“ten” is not a number" in page_text(values.set_value("5, ten").run())
    next(box for box in at.text_input if "values to try" in box.label).set_value("0, 5, 10").run()
    text = page_text(settle(press(at, "Run the sweep")))
    assert "from $320 at 5 workers to $340 at 10 workers" in text
    assert "No plan exists at 0 workers" in text


def test_scenarios_are_saved_compared_and_opened():
    at = press(open_app(COMPARE, two_plants()), "Save")
    session = at.session_state["session"]
    session.use_result(solved(two_plants(), Scenario(crew=10)))
    text = page_text(at.run())
    assert "“The plan on screen” earns $20 more than “As in the workbook”" in text
    assert "Crew size,5 workers,10 workers" in text
    at.text_input(key="name").set_value("As in the workbook")
    assert "already saved" in page_text(press(at, "Save"))
    settle(press(at, "Open"))
    assert (session.scenario, session.result.profit) == (Scenario(), pytest.approx(320))


def test_an_own_schedule_is_priced_and_can_be_adopted():
    at = open_app(OWN, two_plants())
    for schedule, words in [
        ({"A": (2,), "B": (2,)}, "short in week 2"),
        ({"A": (1,), "B": (3,)}, "$100 less"),
    ]:
        at.session_state["own draft"] = schedule
        at.session_state["own revision"] += 1
        assert words in page_text(settle(checked(at.run())))
    press(at, "Make it the plan on screen")
    assert at.session_state["session"].result.profit == pytest.approx(220)
    assert "$100 less" in page_text(settle(at))


def test_a_pin_is_planned_around_and_the_change_shown():
    at, tab = open_app(OWN, two_plants()), "Pin, block or enter an outage"
    on_tab(at, "own", tab)
    next(box for box in at.number_input if box.label == "Start week").set_value(3)
    assert "earns $60 less" in on_tab(at, "own", tab, click("Add the pin"))
    assert at.session_state["session"].scenario.pins == (Pin("A", 3),)
    assert "earns $60 less" in on_tab(at, "own", tab, click("Re-optimise the rest"))


@pytest.mark.parametrize("page", PAGES)
def test_a_network_without_plants_gets_no_error(page):
    at = settle(open_app(page, priced([1, 2], supply("Market", "Fuel"))))
    assert at.title
    assert not at.error


def test_a_job_list_is_explained_by_names_and_dates():
    at = settle(open_app(WHY, job_list()))
    settle(checked(at.selectbox(key="why plant").set_value("Decoke").run()))
    assert "15 Mar 2027 is the best of the 11 starts open to Decoke" in page_text(at)
    text = on_tab(at, "why", "Where are the bottlenecks?")
    assert "The tightest budget is that of 2027" in text
    assert "It takes a few seconds" in text
    at = open_app(WHAT_IF, job_list())
    assert at.radio(key="vary").options == ["Crew size", "Budget", "Most moves", "Move limit"]
    assert "Plans again at 7 values" in page_text(at)
    at, tab = open_app(OWN, job_list()), "Pin, block or enter an outage"
    assert "earns $181 less" in page_text(settle(press(at, "Start from the approved dates")))
    on_tab(at, "own", tab)
    on_tab(at, "own", tab, lambda at: choose(at, "Turnaround to pin", "Decoke"))
    next(box for box in at.date_input if box.label == "Start date").set_value(date(2027, 1, 11))
    text = on_tab(at, "own", tab, click("Add the pin"))
    assert "Decoke pinned to 11 Jan 2027" in text
    assert "Decoke,15 Mar 2027,11 Jan 2027" in text


def schedule_page(network, box):
    """The first page, and a function that acts on it with one expander held open."""
    at = settle(open_app(network=network))

    def after(act=lambda at: None):
        act(at)
        session, tickets = at.session_state["session"], None
        while session.solving or tickets != session.tickets:
            tickets = session.tickets
            assert all(ticket.job.wait(60) for ticket in tickets)
            at.session_state[box] = True
            checked(at.run())
        at.session_state[box] = True  # A page that reran itself has forgotten it.
        return page_text(checked(at.run()))

    return at, after


def test_a_refused_step_is_priced_at_once_and_then_planned_around():
    at, after = schedule_page(job_list(), "approved steps")
    assert "Season: it loses less margin in Mar 2027 than in Feb 2027." in after()
    assert "2 moves give 80% of the gain" in at.expander[0].label

    def answer(at):
        for control, choice in zip(at.main.button_group, ("Accept", "Refuse"), strict=False):
            control.set_value(choice)

    assert "Without 1 step, the gain is +$145 in place of +$181" in after(answer)
    text = after(click("Plan again with these answers"))
    session = at.session_state["session"]
    assert (session.scenario.kept, len(session.scenario.pins)) == (("Decoke",), 2)
    assert "Gain over approved: +$145" in text and "Refused, and kept as approved: Decoke" in text
    assert "Gain over approved: +$181" in after(click("Allow these moves again"))


def test_a_searched_plan_loses_its_last_steps_if_they_gain_nothing():
    at = open_app(network=job_list())
    session = at.session_state["session"]
    session.use_result(evaluate(job_list(), None, {"Major": [7], "Catalyst": [7], "Decoke": [1]}))
    assert "Gain over approved: +$145" in page_text(settle(checked(at.run())))
    assert session.result.schedule["Decoke"] == (5,)


def test_one_click_counts_the_horizons_end():
    at = settle(open_app(network=workbook("flat_one_fewer", after_horizon=None)))
    assert "The gain of $33.5 M leans on the horizon's end" in page_text(at)
    text = page_text(settle(press(at, "Count the horizon's end")))
    assert "Gain over approved: $0" in text and "leans on" not in text


def test_jobs_left_out_say_what_would_bring_them_in():
    _, after = schedule_page(projects(), "left out")
    assert "With $30 more budget in year 1" in after()


def choose(at, label, value):
    next(box for box in at.selectbox if box.label == label).set_value(value)


def test_a_logged_in_user_is_known_by_who_vouches_for_them():
    assert signed_in({}) is signed_in({"is_logged_in": False}) is signed_in({"email": None}) is None
    users = [{"iss": "a", "sub": "1"}, {"iss": "b", "sub": "1"}, {"email": "x@example.com"}, {"user": "x"}]
    assert len({signed_in(user) for user in users} - {None}) == 4
