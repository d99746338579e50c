"""A visitor comes back to their work: after a refresh or a restart, in a second tab, or on a faulty disk."""

import errno
import os
import shutil
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from tests.ui.app_driver import MESSY, checked, page_text, press
from tests.ui.manual_jobs import run
from turnaround.core.domain.records import HistoryRow, RevisionRow
from turnaround.core.domain.scenario import Pin, Scenario
from turnaround.core.importer import open_list
from turnaround.core.store.folder import data_folder
from turnaround.core.store.scenarios import ScenarioStore, reopen
from turnaround.core.store.work import WorkStore
from turnaround.core.workbook import WorkbookError, read_workbook
from turnaround.ui.state import server, snapshot, tabs, visitor
from turnaround.ui.state.session import Rejected
from turnaround.ui.state.tasks import RESTORED

UPLOAD = MESSY / "notes_and_total.xlsx"
STORES = Path(__file__).parents[1] / "stores"
LIST = b"""Unit;Start;Days;Cost;Margin per day
Crude;2027-03-12;10;500000;20000
Coker;2027-05-03;4;90000;8000
"""
LIST_SETTINGS = Scenario(most_moves=1, due_buffer=2, kept=["Coker"], pins=[Pin("Crude", date(2027, 3, 17))])
LIST_STARTS = {"Coker": (date(2027, 5, 3),), "Crude": (date(2027, 3, 17),)}


def page():
    from turnaround.ui.widgets import status

    session = status.begin_page()
    status.show_status(session)
    status.show_forget(session)
    status.end_page()


class Browser:
    """Opens tabs for one owner at a time, and knows which are still connected."""

    def __init__(self):
        self.owner, self.connected = "browser one", []

    def open(self, name=None):
        at = AppTest.from_function(page, default_timeout=60)
        if name:
            at.query_params["tab"] = name
        checked(at.run())
        self.connected.append(tab(at))
        return at

    def refresh(self, at):
        self.connected.remove(tab(at))
        return self.open(tab(at).name)

    def restart(self, at):
        for each in tabs._tabs.values():
            each.session.let_go()
        tabs._tabs.clear()
        server._shared.clear()
        return self.refresh(at)


@pytest.fixture
def browser(jobs, monkeypatch):
    browser = Browser()
    monkeypatch.setattr(tabs, "_tabs", {})
    monkeypatch.setattr(visitor, "owner", lambda: browser.owner)
    monkeypatch.setattr(
        tabs.BrowserTab, "connected", property(lambda tab: tab.connection and tab in browser.connected)
    )
    return browser


def tab(at):
    return at.session_state["browser tab"]


def work(at):
    return at.session_state["session"]


def busy_morning(browser, jobs):
    """An upload, a baseline, an edit in use and one not yet, a slider and a pin."""
    at = browser.open()
    session = work(at)
    session.open(read_workbook(UPLOAD), "mine.xlsx", UPLOAD.read_bytes())
    session.set_answers("mine.xlsx", {"dates": "day first"})
    run(session, jobs)
    session.adjust(Scenario(price=90))
    session.set_baseline(run(session, jobs), "low prices")
    session.draft.set("Plants", 2, "Capacity", 900)
    session.use_network(session.draft.check().network)
    session.draft.set("Plants", 3, "Capacity", "lots")
    session.adjust(Scenario(price=80))
    name, starts = next(iter(run(session, jobs).schedule.items()))
    session.pin(name, starts[0])
    return checked(at.run())


def state(session):
    plans = [(plan.scenario, plan.to_dict()) for plan in (session.result, session.baseline, session.own_plan)]
    inputs = (session.network.placed_digest, session.reading, session.source, session.draft.tables)
    return (*inputs, session.file_name, session.scenario, session.baseline_name, session.answers, plans)


@pytest.mark.parametrize("event", ["refresh", "restart"])
def test_everything_is_back_without_a_solve(browser, jobs, event):
    at = busy_morning(browser, jobs)
    before, count = state(work(at)), len(jobs)
    back = getattr(browser, event)(at)
    assert state(work(back)) == before and len(work(back).draft.changes) == 2
    work(back).use_network(work(back).reading.network)
    work(back).solve(Scenario(price=90))
    assert work(back).result.profit == work(back).baseline.profit and len(jobs) == count + 1
    assert tab(back).name == tab(at).name and not back.error and not back.warning


def test_a_running_solve_carries_on_after_a_refresh_and_starts_again_after_a_restart(browser, jobs):
    at = busy_morning(browser, jobs)
    work(at).adjust(Scenario(price=70))
    job = jobs[-1]
    at = browser.refresh(at.run())
    assert work(at).ticket.job is job and not job.stopped
    at = browser.restart(at)
    assert work(at).ticket.job is not job and run(work(at), jobs).scenario == Scenario(price=70)


def test_a_solve_that_ends_behind_a_closed_tab_is_there_after_a_restart(browser, jobs):
    at = busy_morning(browser, jobs)
    work(at).adjust(Scenario(price=70))
    at.run()
    jobs[-1].run()
    session = work(browser.restart(at))
    assert not session.solving and session.result.scenario == Scenario(price=70)


def test_two_tabs_do_not_overwrite_each_other_and_a_stranger_sees_neither(browser, jobs):
    first = busy_morning(browser, jobs)
    second = browser.open(tab(first).name)
    assert state(work(second)) == state(work(first))
    work(second).adjust(Scenario(demand=50))
    work(second).draft.undo()
    second.run()
    first.run()
    first = browser.restart(first)
    second = browser.refresh(second)
    assert (work(first).scenario.price, len(work(first).draft.changes)) == (80, 2)
    assert (work(second).scenario, len(work(second).draft.changes)) == (Scenario(demand=50), 1)
    browser.owner = "browser two"
    assert work(browser.open(tab(first).name)).file_name == "clean.xlsx"
    assert not WorkStore(browser.owner).folder.exists()


def test_a_tab_that_comes_back_online_does_not_overwrite_the_one_that_took_over(browser, jobs):
    asleep = busy_morning(browser, jobs)
    browser.connected.clear()
    awake = browser.open()
    work(awake).adjust(Scenario(demand=50))
    awake.run()
    asleep.run()
    assert tab(asleep).name != tab(awake).name and work(asleep).scenario.price == 80
    assert work(browser.restart(awake)).scenario == Scenario(demand=50)


def test_a_second_server_on_the_same_folder_is_not_overwritten(browser, jobs):
    first = busy_morning(browser, jobs)
    second = browser.restart(first)
    work(second).adjust(Scenario(demand=50))
    second.run()
    work(first).adjust(Scenario(demand=60))
    tab(first).save()
    store = WorkStore(browser.owner)
    assert sorted(store.read_tab(name)["scenario"]["demand"] for name in store.tabs()) == [50, 60]


def in_the_stored_work_box(at, label):
    at.session_state["stored work"] = True
    return press(at.run(), label)


def test_the_work_on_an_earlier_workbook_can_be_gone_back_to(browser, jobs):
    first = busy_morning(browser, jobs)
    before = state(work(first))
    work(first).open(read_workbook(UPLOAD), "other.xlsx")
    in_the_stored_work_box(first, "Go back to mine.xlsx, a moment ago")
    assert state(work(first)) == before
    in_the_stored_work_box(first, "Go back to other.xlsx, a moment ago")
    assert work(first).file_name == "other.xlsx"


def test_an_upload_that_is_still_to_be_mended_is_kept(browser):
    at = browser.open()
    data = (MESSY / "three_faults.xlsx").read_bytes()
    with pytest.raises(WorkbookError) as refusal:
        read_workbook(data)
    work(at).rejected = Rejected("faulty.xlsx", data, refusal.value)
    kept = work(browser.restart(at.run())).rejected
    assert (kept.file_name, kept.data, vars(kept.error)) == ("faulty.xlsx", data, vars(refusal.value))


def test_forgetting_deletes_everything_of_this_owner_in_every_tab(browser, jobs):
    first = busy_morning(browser, jobs)
    second = browser.open()
    for owner in (browser.owner, "browser two"):
        ScenarioStore(owner).save("Kept", work(first).result)
    assert "has been deleted" in page_text(in_the_stored_work_box(first, "Forget it all"))
    assert work(first).file_name == work(second.run()).file_name == "clean.xlsx"
    assert not WorkStore(browser.owner).folder.exists()
    assert [len(ScenarioStore(owner).saved()) for owner in (browser.owner, "browser two")] == [0, 1]


def test_a_full_disk_is_reported_and_the_work_is_stored_once_there_is_room(browser, jobs, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        at = busy_morning(browser, jobs)
    assert "not being kept on disk" in page_text(at) and "No space left" in page_text(at)
    assert not at.run().warning
    assert state(work(browser.restart(at))) == state(work(at))


def test_damage_to_any_one_file_is_reported_or_made_good(browser, jobs, tmp_path):
    at = busy_morning(browser, jobs)
    before = work(at)
    folder = WorkStore(browser.owner).folder
    shutil.copytree(folder, tmp_path / "sound")
    outcomes = set()
    for name in sorted(path.name for path in folder.iterdir() if path.suffix != ".solve"):
        shutil.rmtree(folder)
        shutil.copytree(tmp_path / "sound", folder)
        data = (folder / name).read_bytes()
        (folder / name).write_bytes(data[:-1] + bytes([data[-1] ^ 1]))
        browser.connected.append(tab(at))
        session = work(browser.restart(at))
        assert run(session, jobs).plan
        outcomes.add(session.notices[0].level if session.notices else "made good")
        if not session.notices:
            assert (session.network, session.scenario) == (before.network, before.scenario)
            assert session.result.profit == pytest.approx(before.result.profit)
            assert session.baseline.profit == pytest.approx(before.baseline.profit)
    assert outcomes == {"error", "warning", "made good"}


def test_a_new_version_of_the_program_prices_the_stored_schedules_again(browser, jobs, monkeypatch):
    at = busy_morning(browser, jobs)
    monkeypatch.setattr(snapshot, "code_version", lambda: "the next release")
    session = work(browser.restart(at))
    assert session.result is None and session.baseline is None
    # A second restart, before they are priced, must not lose them either.
    session = work(browser.restart(browser.open(tab(at).name)))
    assert run(session, jobs).schedule == work(at).result.schedule
    assert (session.baseline.scenario, session.baseline_name) == (Scenario(price=90), "low prices")


def test_work_format_1_still_opens(browser, jobs):
    """The fixture is frozen: never write it again."""
    shutil.copytree(STORES / "work_1", WorkStore(browser.owner).folder)
    session = work(browser.open())
    result = run(session, jobs)
    assert not session.notices and session.source == UPLOAD.read_bytes()
    assert session.network.plants[0].capacity == 900 and len(session.draft.changes) == 2
    (pin,) = session.scenario.pins
    assert replace(session.scenario, pins=()) == Scenario(price=80) and pin.week in result.schedule[pin.plant]
    assert session.baseline.scenario == Scenario(price=90)


def imported_list(browser, jobs):
    """A csv list by the day, with its answers, a revision, a finished job and every newer setting."""
    at = browser.open()
    session = work(at)
    listed = open_list(LIST, {"list move limit": "4"})
    session.open(listed.reading, "jobs.csv", LIST)
    session.set_answers("jobs.csv", listed.answers)
    run(session, jobs)
    revision = RevisionRow(revision="Q1", approved_on=date(2026, 12, 1), name="Coker", start=date(2027, 5, 3))
    done = HistoryRow(name="Coker", actual_start=date(2025, 4, 1), actual_days=9.5)
    session.use_network(replace(session.network, revisions=(revision,), history=(done,)))
    session.solve(LIST_SETTINGS)
    run(session, jobs)
    return checked(at.run())


def test_an_imported_list_with_revisions_outlasts_a_restart_and_can_be_saved(browser, jobs):
    at = imported_list(browser, jobs)
    before = work(at)
    assert state(work(browser.restart(at))) == state(before)
    store = ScenarioStore(browser.owner)
    again = reopen(store.load(store.save("List", before.result)))
    assert (again.network, again.scenario) == (before.network, LIST_SETTINGS)
    assert again.starts == before.result.starts == LIST_STARTS


def test_work_format_2_and_scenario_format_3_still_open(browser, jobs):
    """The fixtures are frozen: never write them again."""
    shutil.copytree(STORES / "work_2", WorkStore(browser.owner).folder)
    session = work(browser.open())
    store = ScenarioStore(path=shutil.copy(STORES / "format_3.sqlite", data_folder()))
    for result in (run(session, jobs), reopen(store.load("List"))):
        assert (result.scenario, result.starts) == (LIST_SETTINGS, LIST_STARTS)
        assert result.network.revisions[0].revision == "Q1" and result.network.history[0].actual_days == 9.5
    assert not session.notices and session.source == LIST
    assert session.answers_for("jobs.csv")["list move limit"] == "4"


def test_work_on_an_earlier_sample_opens_on_that_sample(browser, jobs):
    """The fixture is frozen: release 04f5239 wrote it, with its own refiner and a refused upload."""
    shutil.copytree(STORES / "work_1_sample", WorkStore(browser.owner).folder)
    session = work(browser.open())
    session.ticket.job.run()
    session.poll()
    assert not session.notices and session.network.digest.startswith("12cafc85b1e1c65d")
    assert session.scenario == Scenario(feed_price=95, pins=[Pin("Cat cracker major", 99)])
    assert session.result.profit == pytest.approx(7_542_041_369.68) and session.result.message == RESTORED
    assert session.wanted["own"][1].start == session.result.schedule
    assert session.rejected.error.questions[0].id == "not calculated:Supply:Cost"


def test_the_sample_opens_on_its_saved_plan(browser, jobs, monkeypatch):
    monkeypatch.delenv("TURNAROUND_WORKBOOK")
    session = work(browser.open())
    assert session.result.bound > session.result.profit and session.baseline is session.result and not jobs
