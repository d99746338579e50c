"""Caching, sharing, stopping and failing of a visitor's work, with jobs that the test controls."""

from dataclasses import replace

from streamlit.testing.v1 import AppTest

from tests.programme_kit import job_list
from tests.ui.app_driver import checked, open_app, page_text, press, small_network, solved
from tests.ui.manual_jobs import finish, run, visitor
from turnaround.core.domain.scenario import Block, Outage, Pin, Scenario
from turnaround.core.studies.progress import Progress
from turnaround.ui.state.fingerprint import fingerprint
from turnaround.ui.state.fitting import fitted
from turnaround.ui.state.solves import MOST_RESULTS


def test_earlier_settings_come_back_without_a_solve_and_new_ones_start_from_the_plan(jobs):
    session = visitor()
    first = finish(session, jobs)
    session.solve(Scenario(price=120))
    assert jobs[1].request.start == first.schedule
    finish(session, jobs)
    session.adjust(Scenario())
    session.solve()
    assert session.result is first and len(jobs) == 2


def test_more_effort_solves_again_and_less_does_not(jobs):
    session = visitor()
    finish(session, jobs)
    for effort, count in (("quick", 1), ("thorough", 2)):
        session.set_effort(effort)
        assert len(jobs) == count
    assert jobs[1].request.effort == "thorough"


def test_the_cache_is_bounded(jobs):
    session = visitor()
    finish(session, jobs)
    for price in range(MOST_RESULTS):
        session.solve(Scenario(price=price))
        finish(session, jobs)
    session.solve(Scenario(price=0))
    assert not session.solving
    assert len(session.solves.recent) == MOST_RESULTS
    session.solve(Scenario(price=50))
    finish(session, jobs)
    session.solve(Scenario(price=1))
    assert session.solving


def test_a_stopped_solve_keeps_its_plan_and_can_be_taken_further(jobs):
    session = visitor()
    session.stop()
    assert jobs[0].stopped and finish(session, jobs, interrupted=True).plan
    session.solve()
    assert session.solving


def test_solve_pressed_twice_is_one_job_and_new_settings_replace_it(jobs):
    session = visitor()
    session.solve()
    assert len(jobs) == 1
    own = finish(session, jobs)
    session.adjust(Scenario(price=90))
    session.adjust(Scenario(price=80))
    assert [job.stopped for job in jobs] == [False, True, False]
    assert jobs[2].request.start == jobs[2].request.baseline == own.schedule
    jobs[2].progress = jobs[2].plan()
    session.poll()
    assert session.solving and session.result.scenario == Scenario(price=80) and session.baseline is own


def test_visitors_share_the_opening_solve_but_not_their_own(jobs):
    first, second = visitor("clean.xlsx"), visitor("clean.xlsx")
    assert len(jobs) == 1
    jobs[0].progress = jobs[0].plan()
    first.stop()
    first.poll()
    assert first.result.interrupted and not first.solving and not first.error
    assert not jobs[0].stopped
    late = visitor("clean.xlsx")
    final = finish(second, jobs)
    late.poll()
    assert late.result.plan is final.plan and len(jobs) == 1
    assert visitor().ticket.job is not visitor().ticket.job


def test_an_opening_solve_that_everybody_left_is_started_afresh(jobs):
    visitor("clean.xlsx").let_go()
    assert jobs[0].stopped
    assert visitor("clean.xlsx").ticket.job is jobs[1]


def test_the_page_shows_the_queue_the_best_so_far_and_the_tightening_bound(jobs):
    at = open_app("pages/profit.py")
    at.session_state["session"].search_further()
    (job,) = jobs
    job.place = 3
    assert "number 3 in the queue" in page_text(at.run())
    job.place = 0
    for gap in (5000, 2000):
        job.progress = job.plan(bound=job.plan().profit + gap, message="Proving")
        text = page_text(checked(at.switch_page("pages/network.py").run()))
        assert "Best profit so far $2.31 M" in text and f"${gap:,}" in text
    assert len(jobs) == 1 and job.touches
    press(at, "Stop")
    assert job.stopped


def test_with_an_approved_plan_the_best_so_far_is_stated_against_the_gain(jobs):
    at = open_app("pages/profit.py", job_list())
    session = at.session_state["session"]
    assert session.approved is None
    run(session, jobs)
    session.search_further()
    jobs[-1].progress = jobs[-1].plan(bound=session.result.profit + 19, status="feasible")
    text = page_text(checked(at.run()))
    assert "+$181 against the approved plan" in text and "more than $200" in text and "at least 90%" in text
    session.set_effort("thorough")
    assert "approved" not in session.references  # It is asked for again, with the new effort.


def test_a_failed_solve_offers_a_retry_and_loses_nothing(jobs):
    at = open_app("pages/profit.py")
    at.session_state["session"].solve(Scenario(price=90))
    jobs[0].fail("The worker ended.")
    assert "The worker ended." in page_text(at.run()) and "Profit: $2.31 M" in page_text(at)
    press(at, "Try again")
    assert jobs[1].request.scenario == Scenario(price=90) and not at.error


def analysis_page():
    import streamlit as st

    from turnaround.ui.widgets.analysis import run_analysis

    run = run_analysis(
        "Adding", sum, st.session_state["numbers"], 0, button="Add", shows="A sum.", seconds=18
    )
    st.markdown(f"Answer: {run.result}. So far: {run.latest}")


def test_an_analysis_waits_for_the_solve_and_is_cached_by_its_arguments(jobs):
    at = AppTest.from_function(analysis_page, default_timeout=60)
    at.session_state["session"], at.session_state["numbers"] = (session := visitor()), [1, 2]
    assert "starts when the solve ends" in page_text(press(at.run(), "Add")) and len(jobs) == 1
    finish(session, jobs)
    at.run()
    jobs[1].fail("The worker ended.")
    press(at.run(), "Run it again")
    jobs[2].state, jobs[2].result = "done", 3
    for numbers, answer in (([1, 2], 3), ([1, 3], None), ((1.0, 2.0), 3)):
        at.session_state["numbers"] = numbers
        assert f"Answer: {answer}" in page_text(at.run())
    assert len(jobs) == 3


def test_a_plans_key_ignores_its_bound_but_not_its_settings():
    result = solved(small_network())
    assert fingerprint(result) == fingerprint(replace(result, bound=1e9))
    assert fingerprint(result) != fingerprint(replace(result, scenario=Scenario(price=99)))


def test_an_analysis_says_what_it_will_show_and_gives_partial_answers(jobs):
    at = AppTest.from_function(analysis_page, default_timeout=60)
    at.session_state["session"], at.session_state["numbers"] = (session := visitor()), [1, 2]
    finish(session, jobs)
    assert "A sum. It takes about 20 seconds." in page_text(at.run())
    press(at, "Add")
    for progress, shown in ((Progress("Adding", 0.5), None), ("one", "one")):
        jobs[1].progress = progress
        assert f"Answer: None. So far: {shown}" in page_text(at.run())


def test_a_slider_moved_before_the_first_plan_still_gets_its_baseline(jobs):
    session = visitor()
    session.adjust(Scenario(price=90))
    finish(session, jobs)
    assert session.baseline is None and not jobs[0].stopped
    jobs[0].finish()
    session.poll()
    assert session.baseline.scenario == Scenario()
    assert (jobs[2].request.scenario, jobs[2].request.baseline) == (
        session.scenario,
        session.baseline.schedule,
    )


def test_a_chosen_baseline_holds_later_solves_and_comes_back_with_its_settings(jobs):
    session = visitor()
    own = finish(session, jobs)
    session.adjust(Scenario(price=90))
    chosen = finish(session, jobs)
    session.set_baseline(chosen, "low prices")
    session.adjust(Scenario(price=80))
    session.adjust(Scenario(price=90))
    assert session.result is session.baseline is chosen and session.baseline_name == "low prices"
    assert not session.solving
    session.set_baseline(None)
    assert session.baseline is own


def moved_by_hand(jobs):
    """A session in which the first start that can be moved has been."""
    session = visitor()
    own = run(session, jobs)
    name, (start, *_) = next(iter(own.schedule.items()))
    for week in range(1, own.case.periods):
        session.move(name, start, week)
        if run(session, jobs) is not own:
            return session, own, name, week
    raise AssertionError("No move is allowed.")


def test_a_move_by_hand_is_priced_without_a_search_and_each_step_can_be_undone(jobs):
    session, own, name, week = moved_by_hand(jobs)
    moved = session.result
    assert session.by_hand and week in moved.schedule[name] and moved.profit <= own.profit
    assert moved.status == "feasible" and moved.bound == own.bound
    assert {job.request.kind for job in jobs[1:]} == {"by hand"}
    session.pin(name, week)
    assert not session.solving and session.result.scenario.pins == (Pin(name, week),)
    assert session.result.plan is moved.plan
    session.adjust(replace(session.scenario, price=90))
    assert week in run(session, jobs).schedule[name] and not session.by_hand
    labels = []
    while session.can_undo:
        labels.append(session.undo_label)
        session.undo()
    assert labels == ["the change of settings", f"the pin on {name}", f"the move of {name}"]
    assert session.result is own and session.scenario == Scenario() and not session.solving


def test_a_move_takes_its_pin_along_and_a_replan_replaces_it(jobs):
    session, own, name, week = moved_by_hand(jobs)
    session.pin(name, week)
    session.move(name, week, own.schedule[name][0])
    assert run(session, jobs).schedule == own.schedule
    assert session.scenario.pins == (Pin(name, own.schedule[name][0]),)
    session.replan_around(name, week)
    assert session.scenario.pins == (Pin(name, week),) and week in run(session, jobs).schedule[name]


def test_a_move_that_breaks_a_rule_is_refused_in_words(jobs):
    at = open_app("pages/profit.py")
    session = at.session_state["session"]
    before = session.result
    name, (start, *_) = next(iter(before.schedule.items()))
    session.move(name, start, before.case.periods + 5)
    assert f"That move was not made.** {name}" in page_text(at.run())
    assert session.result is before and not session.can_undo and not jobs


def test_a_solve_that_was_cancelled_while_the_laptop_slept_goes_on_from_its_best(jobs):
    session = visitor()
    finish(session, jobs)
    session.adjust(Scenario(price=90))
    jobs[1].progress, jobs[1].abandoned = jobs[1].plan(), True
    jobs[1].fail("Cancelled.")
    session.poll()
    assert not session.error and session.ticket.job is jobs[2]
    assert (jobs[2].request.scenario, jobs[2].request.start) == (Scenario(price=90), session.result.schedule)


def without(network, plant):
    def others(rows, *columns):
        return tuple(row for row in rows if all(getattr(row, column) != plant for column in columns))

    tables = {name: others(getattr(network, name), "plant") for name in ("plants", "yields", "feeds")}
    tables |= {name: others(getattr(network, name), "node") for name in ("supply", "storage")}
    return replace(network, **tables, routes=others(network.routes, "origin", "destination"))


def test_an_edit_drops_only_the_settings_that_name_what_it_removed_and_says_so(jobs):
    session = visitor()
    own = finish(session, jobs)
    gone, kept = list(own.schedule)[:2]
    stays = {
        "crew": 50,
        "cycle": 20,
        "feed_price": 90,
        "pins": [Pin(kept, 3)],
        "outages": [Outage(kept, 9, 9)],
    }
    before = Scenario(**stays, blocks=[Block(1, 1), Block(5, 6, [gone, kept]), Block(7, 8, [gone])])
    before = replace(before, pins=[Pin(gone, 2), *before.pins], outages=[Outage(gone, 4, 4), *before.outages])
    session.adjust(before)
    session.use_network(without(session.network, gone))
    assert session.scenario == Scenario(**stays, blocks=[Block(1, 1), Block(5, 6, [kept])])
    (notice,) = session.notices
    assert f"{gone} pinned to week 2" in notice.text and f"{gone} loses 100%" in notice.text
    assert kept not in notice.text and gone not in jobs[-1].request.baseline
    session.undo()
    assert (session.network, session.scenario) == (own.network, before)


def test_a_setting_for_a_removed_type_or_pool_does_not_spread_to_the_others():
    network = small_network()
    plants = [
        replace(row, type="Old" if number == 0 else "Other") for number, row in enumerate(network.plants)
    ]
    before = replace(network, plants=tuple(plants))
    after = replace(
        network,
        plants=tuple(replace(row, type="Other", crew_pool=None) for row in plants),
        crews=tuple(replace(row, pool="Newcomers") for row in network.crews),
    )
    scenario, dropped = fitted(Scenario(crew=7, storage=50, price=90, only=["Old"]), before, after)
    assert scenario == Scenario(price=90)
    assert dropped == [f"{network.crews[0].pool}: 7 workers", "storage at 50% (Old only)"]
