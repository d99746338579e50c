"""The search's second process: it changes no plan, and never outlives its solve."""

import shutil
import sys
import time

import numpy as np
import psutil
import pytest

from core.clock import Clock, OutOfTimeError
from core.jobs import WorkerError
from core.resolve import resolve
from core.solve import solver
from core.solve.partner import Partner
from core.solve.search.board import Board
from core.solve.search.parcels import REMEMBERED, Parcels
from core.solve.search.region import Snapshot
from core.solve.search.setting import State
from core.solve.solver import solve
from tests.test_search import chain


@pytest.fixture
def partners(monkeypatch):
    """Recruits for any size of network. Gives the child processes that have appeared since."""
    monkeypatch.setattr(solver, "WORTH_A_PROCESS", 0)
    monkeypatch.setattr(solver, "TINY", 0)
    monkeypatch.setattr(solver, "SMALL", 0)
    before = set(psutil.Process().children())
    return lambda: set(psutil.Process().children()) - before


@pytest.fixture
def calls(monkeypatch):
    answered, call = [], Partner.call

    def counted(self, *arguments):
        answered.append(call(self, *arguments))
        return answered[-1]

    monkeypatch.setattr(Partner, "call", counted)
    return answered


def progress(**options):
    seen = []
    solve(chain(3, 96), seed=5, prove=False, on_progress=seen.append, **options)
    return list({result.plan.profit: result.schedule for result in seen if result.plan}.items())


def test_a_second_process_finds_the_very_same_plans(partners, calls):
    alone = progress(threads=1)
    assert len(alone) > 1 and not calls
    assert progress(threads=2) == alone
    assert len(calls) > 5 and not partners()


@pytest.mark.parametrize("program", ["/no/such/python", shutil.which("false")])
def test_where_no_second_process_can_run_the_plan_is_the_same(partners, calls, monkeypatch, program):
    monkeypatch.setattr(sys, "executable", program or "missing")
    assert progress(threads=2) == progress(threads=1)
    assert not calls and not partners()


def test_stopping_keeps_the_plan_and_ends_the_process(partners, calls):
    result = solve(chain(3, 96), threads=2, should_stop=lambda: len(calls) > 3 and bool(partners()))
    assert result.plan and result.status == "feasible"
    assert not partners()


def test_a_process_that_is_killed_gives_a_plain_error(partners, calls):
    def kill():
        for child in partners() if len(calls) > 3 else ():
            child.kill()
        return False

    with pytest.raises(WorkerError, match="short of memory"):
        solve(chain(3, 96), threads=2, should_stop=kill)
    assert not partners()


def test_an_answer_is_not_waited_for_once_time_is_up(partners):
    partner = Partner(time.time)
    with pytest.raises(OutOfTimeError):
        partner.call(Clock(0), time.sleep, 3600)
    partner.close()
    assert not partners()


def test_a_snapshot_is_sent_once_and_again_when_forgotten():
    empty = Board(resolve(chain(2, 96)))
    values = np.random.default_rng(1).random(10_000)
    state = State(
        empty.changed({1: (7,)}), [Snapshot(empty.down, 1.0, values, values, values > 0, values)], 2.0
    )
    here, there = Parcels(empty), Parcels(empty)

    def send(message):
        parcel = here.pack(message)
        return len(parcel) > values.nbytes, there.unpack(parcel)

    sent = [send(state), send(state)]
    for _ in range(REMEMBERED):
        send(None)
    sent.append(send(state))
    assert [whole for whole, _ in sent] == [True, False, True]
    for _, copy in sent:
        assert copy.snapshots[0].stamp == state.snapshots[0].stamp
        assert np.array_equal(copy.snapshots[0].values, values)
        assert copy.board.schedule() == state.board.schedule()
        assert np.array_equal(copy.board.room, state.board.room)
