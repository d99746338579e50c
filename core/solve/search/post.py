"""Where a walker works: in this process, or in the team's second one. Its answers are the same in both."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from ...clock import Clock
from ...jobs.messages import WorkerError
from ..partner import Partner
from .parcels import Parcels
from .setting import Setting, State
from .walker import Walker

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

_guest: tuple[Walker, Parcels] | None = None  # Set only in the second process.


class Post:
    def __init__(
        self,
        setting: Setting,
        base: State,
        seed: tuple[int, int],
        owned: NDArray[np.bool_],
        partner: Partner | None,
    ) -> None:
        self._clock, self._parcels = setting.clock, Parcels(setting.empty)
        if partner:
            # Where a second process cannot run, the search only takes longer.
            with suppress(WorkerError):
                partner.call(setting.clock, _move_in, replace(setting, clock=Clock()), base, seed, owned)
                self._place: Partner | Walker = partner
                return
        self._place = Walker(setting, base, seed, owned)

    def ask(
        self,
        task: Callable[Concatenate[Walker, Arguments], Answer],
        *arguments: Arguments.args,
        **options: Arguments.kwargs,
    ) -> Answer:
        if isinstance(self._place, Walker):
            return task(self._place, *arguments, **options)
        reply = self._place.call(self._clock, _serve, self._parcels.pack((task, arguments, options)))
        answer: Answer = self._parcels.unpack(reply)
        return answer


def warm_up() -> None:
    """Gives the second process the same arithmetic as the first."""
    threadpool_limits(1)


def _move_in(setting: Setting, *arguments: Any) -> None:
    global _guest
    _guest = Walker(setting, *arguments), Parcels(setting.empty)


def _serve(parcel: bytes) -> bytes:
    assert _guest
    walker, parcels = _guest
    task, arguments, options = parcels.unpack(parcel)
    return parcels.pack(task(walker, *arguments, **options))
