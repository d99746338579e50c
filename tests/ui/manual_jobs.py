"""A queue whose jobs end when, and as, a test says."""

from dataclasses import replace

import pytest

from tests.ui.app_driver import MESSY, solved
from turnaround.core.planner import evaluate
from turnaround.core.workbook import read_workbook
from turnaround.ui.state import server
from turnaround.ui.state.fingerprint import fingerprint
from turnaround.ui.state.session import Session
from turnaround.ui.state.solves import Solves

ANSWERS = {}  # Many tests ask for the same work.


class ManualJob:
    def __init__(self, call):
        self.call, self.args, self.options = call, call.args, call.kwargs
        self.state, self.place, self.seconds, self.touches = "running", 0, 0.0, 0
        self.progress = self.result = self.error = None
        self.stopped = self.abandoned = False
        self.actions = []

    @property
    def request(self):
        return self.args[1]

    @property
    def finished(self):
        return self.state in ("done", "failed")

    def touch(self):
        self.touches += 1

    def stop(self):
        self.stopped = True

    def supersede(self):
        if not self.finished:
            self.stopped = True
            self.fail("Stopped.")

    def when_done(self, action):
        self.actions.append(action)

    def fail(self, error):
        self.state, self.error = "failed", error

    def finish(self, **changes):
        self.end(self.plan(**changes))

    def run(self):
        key = fingerprint(self.call.function.__name__, self.args, self.options)
        if key not in ANSWERS:
            ANSWERS[key] = self.call.function(*self.args, **self.options)
        self.end(ANSWERS[key])

    def end(self, result):
        self.state, self.result = "done", result
        for action in () if self.stopped else self.actions:
            action(result)

    def plan(self, **changes):
        """The workbook's best schedule, priced under the settings that were asked for."""
        network = self.args[0]
        result = evaluate(network, self.request.scenario, solved(network).start_periods)
        return replace(result, **changes)


class ManualQueue(list):
    crowded = False

    def submit_call(self, call, affinity):
        self.append(ManualJob(call))
        return self[-1]

    def prepare(self, call, affinity):
        pass


@pytest.fixture
def jobs(monkeypatch, tmp_path):
    queue = ManualQueue()
    monkeypatch.setattr(server, "_queue", lambda: queue)
    monkeypatch.setattr(server, "_shared", {})
    monkeypatch.setenv("TURNAROUND_WORKBOOK", str(MESSY / "clean.xlsx"))
    monkeypatch.setenv("TURNAROUND_DATA", str(tmp_path / "data"))
    return queue


def visitor(name="mine.xlsx", store=None):
    reading = read_workbook(MESSY / "clean.xlsx")
    session = Session(reading.network, solves=Solves(store))
    session.open(reading, name, (MESSY / "clean.xlsx").read_bytes())
    return session


def finish(session, jobs, **changes):
    jobs[-1].finish(**changes)
    session.poll()
    return session.result


def run(session, jobs):
    """Really does the work that the session is waiting for."""
    session.poll()
    while waiting := [job for job in jobs if not job.finished]:
        waiting[0].run()
        session.poll()
    return session.result
