"""A real Dask scheduler and two workers, all on loopback."""

import os
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.jobs.job_tasks import until
from turnaround.core.domain.network import RiskRow
from turnaround.core.errors import ScenarioError
from turnaround.core.jobs import WorkerError, cluster, open_executor
from turnaround.core.planner import solve
from turnaround.core.studies.risk import Assumptions, stress_test
from turnaround.core.studies.risk.study import check_runs
from turnaround.core.workbook import read_workbook

pytest.importorskip("distributed", reason="the cluster tests need the optional dask[distributed]")
ROOT = Path(__file__).parents[2]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def closed_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Cluster(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder, self.address = folder, f"tcp://127.0.0.1:{closed_port()}"
        ready = folder / "scheduler.json"
        port = self.address.rpartition(":")[2]
        self.scheduler = self._start(folder, "scheduler", "--port", port, "--scheduler-file", ready)
        until(ready.exists)

    def worker(self, folder):
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", self.folder]
        return self._start(folder, "worker", self.address, *options)

    def installed(self):
        """A folder in which the package is `turnaround.core`, as the wheel lays it out."""
        package = self.folder / "site" / "turnaround"
        shutil.copytree(ROOT / "core", package / "core")
        (package / "__init__.py").touch()
        return package.parent

    def _start(self, folder, *arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        # A worker must find the code in its own folder, not through the developer's path.
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        process = self.enter_context(
            subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL)
        )
        self.callback(process.kill)
        return process

    def workers(self):
        with open_executor(self.address) as executor:
            return executor.workers


@pytest.fixture
def dask(tmp_path):
    with Cluster(tmp_path) as running:
        yield running


def test_a_cluster_gives_the_same_figures_even_when_a_worker_is_killed(dask):
    workers = [dask.worker(ROOT), dask.worker(dask.installed())]
    result = solve(read_workbook(ROOT / "tests" / "workbooks" / "messy" / "clean.xlsx").network)
    options = {
        "runs": 200,
        "seed": 7,
        "assumptions": Assumptions.of(result.network, RiskRow(shutdown_rate=2)),
    }
    local = stress_test(result, **options)
    until(lambda: dask.workers() == 2)
    killed_at = []

    def kill_one(progress):
        if progress.fraction > 0.3 and not killed_at:
            workers[0].kill()
            killed_at.append(progress.fraction)

    remote = stress_test(result, **options, scheduler=dask.address, on_progress=kill_one)
    assert killed_at[0] < 0.5
    assert dask.workers() == 1
    assert remote.to_dict() == local.to_dict()
    assert remote.futures.equals(local.futures)
    assert local.futures["Profit"].nunique() == 200
    with open_executor(dask.address) as executor, pytest.raises(ScenarioError, match="number of futures"):
        executor.submit(check_runs, 0, 1).result()


def test_a_cluster_that_cannot_work_says_why(dask, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(cluster, "WORKERLESS_SECONDS", 1)
        with pytest.raises(WorkerError, match=r"has no workers.*--nworkers -1 --nthreads 1"):
            open_executor(dask.address)
    site = dask.installed()
    (site / "turnaround" / "core" / "newer.py").write_text("VERSION = 2")
    worker = dask.worker(site)
    with open_executor(dask.address) as executor:
        with pytest.raises(WorkerError, match="another version"):
            executor.submit(check_runs, 1, 1).result()
        worker.kill()
        waiting = executor.submit(check_runs, 1, 1)
        dask.scheduler.kill()
        with pytest.raises(WorkerError, match="was lost"):
            for future in executor.as_completed([waiting]):
                future.result()


def test_an_unreachable_scheduler_gets_a_clear_error(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    address = f"tcp://127.0.0.1:{closed_port()}"
    with pytest.raises(WorkerError, match=f"No Dask scheduler could be reached at {address}"):
        open_executor(address)


def test_without_dask_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(WorkerError, match="pip install"):
        open_executor(f"tcp://127.0.0.1:{closed_port()}")
