"""What a long analysis tells its caller while it runs, and how it ends early."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from ..domain.plan import Result

Item = TypeVar("Item")


@dataclass(frozen=True)
class Progress:
    """What is being done, and the share that is finished."""

    message: str
    fraction: float


OnProgress = Callable[[Progress], None] | None
ShouldStop = Callable[[], bool] | None


def steps(
    items: Sequence[Item], doing: str, on_progress: OnProgress, should_stop: ShouldStop
) -> Iterator[Item]:
    """The items in turn, each reported first, until a stop is asked for."""
    for done, item in enumerate(items):
        if should_stop and should_stop():
            return
        if on_progress:
            on_progress(Progress(f"{doing}: {done + 1} of {len(items)}", done / len(items)))
        yield item


def relay(on_progress: OnProgress, doing: str, fraction: float = 0.5) -> Callable[[Result], None] | None:
    """Passes a solve's stages on, without the plans that come with them."""
    if on_progress is None:
        return None
    return lambda result: on_progress(Progress(f"{doing}. {result.message}", fraction))
