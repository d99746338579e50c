"""Plans and unsaved work on disk: exact, audited, bounded, and apart by owner."""

import errno
import os
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from turnaround.core import samples
from turnaround.core.domain.scenario import Scenario
from turnaround.core.planner import solve
from turnaround.core.store import codec, work
from turnaround.core.store.folder import StoreError
from turnaround.core.store.plans import Solved, audited_result, plans_beside, result_record
from turnaround.core.store.work import WorkStore
from turnaround.core.workbook import read_workbook

WORKBOOKS = Path(__file__).parents[1] / "workbooks"
DAY = 86_400


@pytest.fixture(scope="module")
def result():
    return solve(read_workbook(WORKBOOKS / "messy" / "clean.xlsx").network, Scenario(price=90), threads=1)


@pytest.fixture
def store(tmp_path):
    return WorkStore("browser secret", tmp_path / "work")


def age(folder, seconds):
    for path in [*folder.rglob("*"), folder]:
        os.utime(path, (time.time() - seconds,) * 2)


@pytest.mark.parametrize("path", sorted(samples.FOLDER.glob("*.xlsx")), ids=lambda path: path.stem)
def test_a_sample_comes_back_from_json_exactly_and_its_saved_plan_passes_the_audit(path):
    """If the plan is missing, run: python -m benchmarks.sample_plans"""
    reading = read_workbook(path)
    again = codec.loads(codec.dumps(reading))
    assert again == reading and again.network.placed_digest == reading.network.placed_digest
    own = plans_beside(path, reading.network)["own"].result
    assert own.profit <= own.bound and own.scenario == reading.scenario


def test_only_the_projects_own_records_are_decoded():
    for name in ("Path", "WorkStore", "eval"):
        with pytest.raises(TypeError, match="cannot be stored"):
            codec.revived({"$": name})


def test_a_stored_plan_is_audited_and_tied_to_its_inputs(result):
    again = audited_result(result_record(result), result.network)
    assert (again.to_dict(), again.scenario) == (result.to_dict(), result.scenario)
    assert np.array_equal(again.plan.flow, result.plan.flow)
    for plan in (
        replace(result.plan, profit=result.profit * 1.01),
        replace(result.plan, flow=result.plan.flow * 2),
    ):
        with pytest.raises(StoreError, match="failed its check"):
            audited_result(result_record(replace(result, plan=plan)), result.network)
    with pytest.raises(StoreError, match="other inputs"):
        audited_result(result_record(result), replace(result.network, demand=result.network.demand[1:]))
    refuted = audited_result(result_record(replace(result, bound=result.profit - 1)), result.network)
    assert (refuted.status, refuted.bound) == ("feasible", None)


def test_a_solve_is_found_only_by_its_owner_for_its_inputs_and_its_code(store, result, monkeypatch):
    network = result.network
    store.keep_solve(Solved(result, "quick", "a baseline"))
    found = store.solve(network, Scenario(price=90.0))
    assert (found.result.profit, found.effort, found.held_to) == (result.profit, "quick", "a baseline")
    assert store.solve(network, Scenario(price=91)) is None
    assert store.solve(replace(network, demand=network.demand[1:]), result.scenario) is None
    assert WorkStore("another", store.folder.parent).solve(network, result.scenario) is None
    assert "secret" not in str(store.folder)
    monkeypatch.setattr(work, "code_version", lambda: "the next release")
    assert store.solve(network, result.scenario) is None


def test_a_failed_write_leaves_what_was_stored(store, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    store.write_tab("0000000a", {"step": 1}, {"part": lambda: b"one"})
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(StoreError, match="No space left"):
        store.write_tab("0000000a", {"step": 2}, {"part": lambda: b"one"})
    assert (store.read_tab("0000000a")["step"], store.read_part("part")) == (1, b"one")
    assert len(list(store.folder.iterdir())) == 2


def test_an_owner_keeps_only_the_latest_tabs_and_solves(store, result, monkeypatch):
    for name in ("MOST_TABS", "MOST_SOLVES"):
        monkeypatch.setattr(work, name, 2)
    for number in range(4):
        store.write_tab(f"{number:08}", {}, {f"part{number}": bytes, "common": bytes})
        store.keep_solve(Solved(replace(result, scenario=Scenario(price=number))))
        for path in store.folder.iterdir():
            os.utime(path, (path.stat().st_mtime - 100,) * 2)
    assert list(store.tabs()) == ["00000003", "00000002"]
    assert {path.stem for path in store.folder.glob("*.part")} == {"part2", "part3", "common"}
    assert len(list(store.folder.glob("*.solve"))) == 2
    monkeypatch.setattr(work, "OWNER_BYTES", 1)
    store.write_tab("00000009", {}, {})
    assert [path.name for path in store.folder.iterdir()] == ["00000009.tab"]


def test_work_expires_and_a_full_folder_loses_solves_before_the_longest_absent(tmp_path, result, monkeypatch):
    stores = [WorkStore(owner, tmp_path) for owner in "abc"]
    for store in stores:
        store.write_tab("0000000a", {}, {"part": lambda: os.urandom(1000)})
        store.keep_solve(Solved(result))
    for store, days in zip(stores, (work.KEPT_DAYS + 1, 2, work.KEPT_DAYS + 1), strict=True):
        age(store.folder, days * DAY)
    stores[2].renew_tab("0000000a")
    work.tidy(tmp_path)
    assert [bool(store.tabs()) for store in stores] == [False, True, True]
    assert not list(stores[0].folder.glob("*")) and stores[2].read_part("part")
    for most, kept in ((2300, [True, True]), (1200, [False, True])):
        monkeypatch.setattr(work, "FOLDER_BYTES", most)
        work.tidy(tmp_path)
        assert [bool(store.tabs()) for store in stores[1:]] == kept and not list(tmp_path.rglob("*.solve"))
