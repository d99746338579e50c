"""The inside of a worker process. It lives only as long as the pipe from its parent stays open."""

import importlib
import os
import signal
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any

import psutil

from . import messages
from .job_object import end_descendants_with_this_process

TASK = b"T"
JOB = b"J"
STOP = b"S"
IMPORT = b"I"
PROGRESS = b"P"
OUTCOME = b"O"


_Requests = SimpleQueue[tuple[bytes, bytes, threading.Event]]


def main() -> None:
    """Runs requests from the parent, one at a time, until the parent's pipe closes."""
    end_descendants_with_this_process()
    inbox, outbox = _take_pipes()
    requests: _Requests = SimpleQueue()
    sending = threading.Lock()
    threading.Thread(target=_listen, args=(inbox, requests), daemon=True).start()

    def send(kind: bytes, data: bytes) -> None:
        try:
            with sending:
                messages.write(outbox, kind, data)
        except OSError:
            _leave()

    def on_progress(progress: Any) -> None:
        send(PROGRESS, messages.encode(progress))

    while True:
        kind, request, stopping = requests.get()
        if kind == IMPORT:
            # If it cannot be imported, the job that needs it will say so.
            with suppress(Exception):
                importlib.import_module(request.decode())
            continue
        extras = {"on_progress": on_progress, "should_stop": stopping.is_set} if kind == JOB else {}
        send(OUTCOME, messages.perform(request, **extras))


def kill_family(pid: int) -> None:
    """Ends a worker and all that it started."""
    with suppress(psutil.Error):
        for descendant in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                descendant.kill()
    with suppress(OSError, psutil.Error):
        if sys.platform == "win32":
            psutil.Process(pid).kill()
        else:
            # A worker leads a process group, which still holds its children after it has died.
            os.killpg(pid, signal.SIGKILL)


def _take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Moves the pipes off the standard streams, where a solver's printing would corrupt them."""
    inbox = os.fdopen(os.dup(0), "rb")
    outbox = os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    return inbox, outbox


def _listen(inbox: IO[bytes], requests: _Requests) -> None:
    stopping = threading.Event()
    with suppress(EOFError, OSError):
        while True:
            kind, data = messages.read(inbox)
            if kind == STOP:
                stopping.set()
            else:
                # A stop is for the request before it, and must not reach the next.
                stopping = threading.Event()
                requests.put((kind, data, stopping))
    _leave()


def _leave() -> None:
    kill_family(os.getpid())
    os._exit(1)
