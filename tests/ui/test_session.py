"""Caching, sharing, stopping and failing of a visitor's work, with jobs that the test controls."""

from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest
from turnaround.core.domain.scenario import Scenario
from turnaround.core.workbook import read_workbook
from turnaround.ui.state import server
from turnaround.ui.state.fingerprint import fingerprint
from turnaround.ui.state.session import MOST_RESULTS, Session

from tests.ui.app_driver import MESSY, checked, open_app, page_text, press, small_network, solved


class ManualJob:
    def __init__(self, args, options):
        self.args, self.options = args, options
        self.state, self.place, self.seconds, self.touches = "running", 0, 0.0, 0
        self.progress = self.result = self.error = None
        self.stopped = False

    @property
    def finished(self):
        return self.state in ("done", "failed")

    def touch(self):
        self.touches += 1

    def stop(self):
        self.stopped = True

    def cancel(self):
        if not self.finished:
            self.stopped = True
            self.fail("Cancelled.")

    def fail(self, error):
        self.state, self.error = "failed", error

    def finish(self, **changes):
        self.state, self.result = "done", self.plan(**changes)

    def plan(self, **changes):
        return replace(solved(small_network()), **{"scenario": self.args[1], "status": "feasible", **changes})


class ManualQueue(list):
    def submit(self, function, *args, **options):
        self.append(ManualJob(args, options))
        return self[-1]


@pytest.fixture
def jobs(monkeypatch):
    queue = ManualQueue()
    monkeypatch.setattr(server, "_queue", lambda: queue)
    monkeypatch.setattr(server, "_shared", {})
    monkeypatch.setenv("TURNAROUND_WORKBOOK", str(MESSY / "clean.xlsx"))
    return queue


def visitor(name="mine.xlsx"):
    reading = read_workbook(MESSY / "clean.xlsx")
    session = Session(reading.network)
    session.open(reading, name)
    return session


def finish(session, jobs, **changes):
    jobs[-1].finish(**changes)
    session.poll()
    return session.result


def test_earlier_settings_come_back_without_a_solve_and_new_ones_start_from_the_plan(jobs):
    session = visitor()
    first = finish(session, jobs)
    session.solve(Scenario(price=120))
    assert jobs[1].options["start"] == first.schedule
    finish(session, jobs)
    session.adjust(Scenario())
    session.solve()
    assert session.result is first and len(jobs) == 2


def test_more_effort_solves_again_and_less_does_not(jobs):
    session = visitor()
    finish(session, jobs)
    for effort, count in (("quick", 1), ("thorough", 2)):
        session.effort = effort
        session.solve()
        assert len(jobs) == count
    assert jobs[1].options["effort"] == "thorough"


def test_the_cache_is_bounded(jobs):
    session = visitor()
    finish(session, jobs)
    for price in range(MOST_RESULTS):
        session.solve(Scenario(price=price))
        finish(session, jobs)
    session.solve(Scenario(price=0))
    assert not session.solving
    session.solve(Scenario())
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
    session.solve(Scenario(price=90))
    assert [job.stopped for job in jobs] == [True, False]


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
    assert late.result is final and len(jobs) == 1
    assert visitor().ticket.job is not visitor().ticket.job


def test_an_opening_solve_that_everybody_left_is_started_afresh(jobs):
    visitor("clean.xlsx").solve(Scenario(price=90))
    assert jobs[0].stopped
    assert visitor("clean.xlsx").ticket.job is jobs[2]


def test_the_page_shows_the_queue_the_best_so_far_and_the_tightening_bound(jobs):
    at = press(open_app("pages/profit.py"), "Solve")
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


def test_the_gain_from_integration_waits_for_the_solve(jobs):
    at = press(open_app("pages/profit.py"), "Solve")
    assert "after the solve" in page_text(checked(at.switch_page("pages/schedule.py").run()))
    assert len(jobs) == 1
    jobs[0].finish()
    assert "being worked out" in page_text(checked(at.run()))
    assert len(jobs) == 2


def test_a_failed_solve_offers_a_retry_and_loses_nothing(jobs):
    at = open_app("pages/profit.py")
    at.session_state["session"].solve(Scenario(price=90))
    jobs[0].fail("The worker ended.")
    assert "The worker ended." in page_text(at.run()) and "Profit: $2.31 M" in page_text(at)
    press(at, "Try again")
    assert jobs[1].args == (small_network(), Scenario(price=90)) and not at.error


def analysis_page():
    import streamlit as st
    from turnaround.ui.widgets.analysis import run_analysis

    run = run_analysis("Adding", sum, st.session_state["numbers"], 0, button="Add")
    st.markdown(f"Answer: {run.result}")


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
