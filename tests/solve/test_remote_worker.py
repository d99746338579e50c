"""The search's second process: it changes no plan, and never outlives its solve."""

import shutil
import sys
import time

import numpy as np
import psutil
import pytest

from tests.solve.search_kit import chain, forced
from turnaround.core.clock import Clock, OutOfTimeError
from turnaround.core.domain.resolve import resolve
from turnaround.core.jobs import WorkerError
from turnaround.core.planner import solve
from turnaround.core.solve.lp.subproblem import SubproblemSolution
from turnaround.core.solve.remote_worker import RemoteWorker
from turnaround.core.solve.scheduling.partial_schedule import PartialSchedule
from turnaround.core.solve.search.message_codec import REMEMBERED, MessageCodec
from turnaround.core.solve.search.problem_data import EvaluatedSchedule

SETTINGS = forced(work=None, process_size=0)


@pytest.fixture
def children():
    """Gives the child processes that have appeared since."""
    before = set(psutil.Process().children())
    return lambda: set(psutil.Process().children()) - before


@pytest.fixture
def calls(monkeypatch):
    answered, call = [], RemoteWorker.call

    def counted(self, *arguments):
        answered.append(call(self, *arguments))
        return answered[-1]

    monkeypatch.setattr(RemoteWorker, "call", counted)
    return answered


def progress(**options):
    seen = []
    solve(chain(3, 96), settings=SETTINGS, seed=5, prove=False, on_progress=seen.append, **options)
    return list({result.plan.profit: result.schedule for result in seen if result.plan}.items())


def test_a_second_process_finds_the_very_same_plans(children, calls):
    alone = progress(threads=1)
    assert len(alone) > 1 and not calls
    assert progress(threads=2) == alone
    assert len(calls) > 5 and not children()


@pytest.mark.parametrize("program", ["/no/such/python", shutil.which("false")])
def test_where_no_second_process_can_run_the_plan_is_the_same(children, calls, monkeypatch, program):
    monkeypatch.setattr(sys, "executable", program or "missing")
    assert progress(threads=2) == progress(threads=1)
    assert not calls and not children()


def test_three_workers_in_three_processes_find_the_same_plans_as_in_one(children, calls):
    assert progress(workers=3, threads=3) == progress(workers=3, threads=1)
    assert len(calls) > 10 and not children()


def test_stopping_keeps_the_plan_and_ends_the_process(children, calls):
    result = solve(
        chain(3, 96), settings=SETTINGS, threads=2, should_stop=lambda: len(calls) > 3 and bool(children())
    )
    assert result.plan and result.status == "feasible"
    assert not children()


def test_a_process_that_is_killed_gives_a_plain_error(children, calls):
    def kill():
        for child in children() if len(calls) > 3 else ():
            child.kill()
        return False

    with pytest.raises(WorkerError, match="short of memory"):
        solve(chain(3, 96), settings=SETTINGS, threads=2, should_stop=kill)
    assert not children()


def test_an_answer_is_not_waited_for_once_time_is_up(children):
    worker = RemoteWorker(time.time)
    with pytest.raises(OutOfTimeError):
        worker.call(Clock(0), time.sleep, 3600)
    worker.close()
    assert not children()


def test_a_solution_is_sent_once_and_again_when_forgotten():
    empty = PartialSchedule(resolve(chain(2, 96)))
    values = np.random.default_rng(1).random(10_000)
    state = EvaluatedSchedule(
        empty.changed({1: (7,)}),
        [SubproblemSolution(empty.down, 1.0, values, values, values > 0, values)],
        2.0,
        0.0,
    )
    here, there = MessageCodec(empty), MessageCodec(empty)

    def send(message):
        encoded = here.pack(message)
        return len(encoded) > values.nbytes, there.unpack(encoded)

    sent = [send(state), send(state)]
    for _ in range(REMEMBERED):
        send(None)
    sent.append(send(state))
    assert [whole for whole, _ in sent] == [True, False, True]
    for _, copy in sent:
        assert copy.solutions[0].stamp == state.solutions[0].stamp
        assert np.array_equal(copy.solutions[0].values, values)
        assert copy.partial.schedule() == state.partial.schedule()
        assert np.array_equal(copy.partial.spare, state.partial.spare)
