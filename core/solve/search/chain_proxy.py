"""Where an annealing chain runs: in this process or in another. Its answers are the same in both."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from ...clock import Clock
from ...jobs.messages import WorkerError
from ..remote_worker import RemoteWorker
from .annealing_chain import AnnealingChain
from .message_codec import MessageCodec
from .problem_data import EvaluatedSchedule, ProblemData

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

_hosted: tuple[AnnealingChain, MessageCodec] | None = None  # Set only in a worker process.


class ChainProxy:
    """Calls the methods of one chain, wherever it runs."""

    def __init__(
        self,
        problem: ProblemData,
        base: EvaluatedSchedule,
        seed: tuple[int, int],
        owned: NDArray[np.bool_],
        process: RemoteWorker | None,
    ) -> None:
        self._clock = problem.clock
        self._codec = MessageCodec(problem.empty)
        if process:
            # Where another process cannot run, the search only takes longer.
            with suppress(WorkerError):
                process.call(problem.clock, _host, replace(problem, clock=Clock()), base, seed, owned)
                self._target: RemoteWorker | AnnealingChain = process
                return
        self._target = AnnealingChain(problem, base, seed, owned)

    def call(
        self,
        task: Callable[Concatenate[AnnealingChain, Arguments], Answer],
        *arguments: Arguments.args,
        **options: Arguments.kwargs,
    ) -> Answer:
        """Calls a method of the chain, wherever that runs."""
        if isinstance(self._target, AnnealingChain):
            return task(self._target, *arguments, **options)
        reply = self._target.call(self._clock, _serve, self._codec.pack((task, arguments, options)))
        answer: Answer = self._codec.unpack(reply)
        return answer


def warm_up() -> None:
    """Gives a worker process the same arithmetic as the first."""
    threadpool_limits(1)


def _host(problem: ProblemData, *arguments: Any) -> None:
    global _hosted
    _hosted = AnnealingChain(problem, *arguments), MessageCodec(problem.empty)


def _serve(message: bytes) -> bytes:
    assert _hosted
    chain, codec = _hosted
    task, arguments, options = codec.unpack(message)
    return codec.pack(task(chain, *arguments, **options))
