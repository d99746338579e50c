"""The executor for a Dask distributed cluster. Dask is an optional extra, imported only here."""

import logging
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from . import messages
from .base_executor import ATTEMPTS, Executor
from .messages import WorkerError

CONNECT_SECONDS = 5.0
WORKERLESS_SECONDS = 20.0
CHECK_SECONDS = 2.0


class ClusterExecutor(Executor):
    """Sends tasks to a Dask scheduler."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._client = _connect(address)
        self._tasks: set[Any] = set()  # Dask forgets a task once nothing refers to it.
        self._checked = self._staffed = time.monotonic()
        try:
            while not self._count_workers():
                time.sleep(0.2)
        except BaseException:
            self.close()
            raise

    def _submit(self, request: bytes) -> Future[Any]:
        future: Future[Any] = Future()
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                task = self._client.submit(
                    _entry_point(), request, messages.fingerprint(), pure=False, retries=ATTEMPTS - 1
                )
        except Exception as error:
            raise self._lost() from error
        self._tasks.add(task)
        task.add_done_callback(lambda task: self._settle(task, future))
        return future

    def _settle(self, task: Any, future: Future[Any]) -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(self._value(task))
            except Exception as error:
                future.set_exception(messages.presentable(error))
        self._tasks.discard(task)

    def _value(self, task: Any) -> Any:
        from distributed import KilledWorker

        try:
            answer = task.result()
        except KilledWorker as error:
            raise WorkerError(
                f"Workers of the cluster at {self._address} died again and again on the same task. "
                "Give each more memory (--memory-limit) and try again."
            ) from error
        except Exception as error:
            raise self._lost() from error
        if isinstance(answer, str):
            raise WorkerError(
                f"A worker of the cluster at {self._address} {answer}. Install the same version of "
                "turnaround-planner on every worker, and start the workers again."
            )
        return messages.decode(answer).unwrap()

    def _check(self) -> None:
        if time.monotonic() > self._checked + CHECK_SECONDS:
            self._count_workers()

    def _count_workers(self) -> int:
        try:
            threads = self._client.sync(self._client.scheduler.ncores, callback_timeout=WORKERLESS_SECONDS)
        except Exception as error:
            raise self._lost() from error
        self._checked = time.monotonic()
        if threads:
            self.workers = sum(threads.values())
            self._staffed = self._checked
        elif self._checked > self._staffed + WORKERLESS_SECONDS:
            raise WorkerError(
                f"The Dask scheduler at {self._address} has no workers. "
                f"Start some with: dask worker {self._address} --nworkers -1 --nthreads 1"
            )
        return len(threads)

    def _lost(self) -> WorkerError:
        return WorkerError(
            f"Contact with the Dask cluster at {self._address} was lost. Check that its scheduler is running "
            "and has the same versions of Python and Dask as this machine, then try again."
        )

    def close(self) -> None:
        """Disconnects from the scheduler, which then drops this client's tasks."""
        with suppress(Exception):
            self._client.close(timeout=CONNECT_SECONDS)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise WorkerError(
            'Using a cluster needs Dask. Install it with: pip install "dask[distributed]"'
        ) from None
    # Dask logs tracebacks for the faults that are put into words here.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL + 1)
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise WorkerError(
            f"No Dask scheduler could be reached at {address}. Check the address (it has the form "
            "tcp://HOST:8786) and that `dask scheduler` is running there, or run on this machine instead."
        ) from error


def _entry_point() -> Callable[[bytes, str], bytes | str]:
    """A nested function travels by value, so a worker without the planner can still say so."""

    def turnaround_task(request: bytes, fingerprint: str) -> bytes | str:
        import importlib
        import os
        import sys

        if os.path.isfile(os.path.join("core", "jobs", "messages.py")) and os.getcwd() not in sys.path:
            sys.path.append(os.getcwd())
        try:
            theirs = importlib.import_module("turnaround.core.jobs.messages")
        except ImportError:
            return "does not have Turnaround Planner"
        if theirs.fingerprint() != fingerprint:
            return "has another version of Turnaround Planner"
        return theirs.perform(request)

    return turnaround_task
