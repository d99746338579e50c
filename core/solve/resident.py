"""What a long-lived worker keeps from one solve to the next: the loaded LP.

It is off unless `stay_warm` is called, because a warm LP may break ties another way than a fresh one.
"""

from dataclasses import dataclass

from ..clock import Clock
from ..domain.plan import Result
from .incumbent import Incumbent
from .lp.operations import Operations
from .lp.warm import keep_warm
from .settings import SearchSettings
from .worker_pool import WorkerPool


@dataclass(eq=False)
class _Resident:
    """The state of this process."""

    warm: bool = False
    network: str = ""  # The digest of the one that `operations` were built for.
    operations: Operations | None = None


_resident = _Resident()


def stay_warm() -> None:
    """For a process that runs one solve at a time."""
    _resident.warm = True


def operations_for(incumbent: Incumbent, workers: WorkerPool, settings: SearchSettings) -> Operations:
    """The last ones, where only bounds and costs differ, and else new ones."""
    kept = _resident.operations if _resident.network == incumbent.network.digest else None
    if _resident.warm:
        keep_warm(None)  # Studies may have borrowed this LP, which is about to get a clock that can run out.
    _resident.operations = None  # Nothing half changed is kept if time runs out.
    if kept is None or not kept.take_up(incumbent.case, incumbent.clock, workers):
        del kept
        kept = Operations(incumbent.case, incumbent.clock, workers, settings)
    if _resident.warm:
        _resident.network = incumbent.network.digest
        _resident.operations = kept
    return kept


def lend_to_studies(result: Result) -> None:
    """Lets `warm_operations` use the LP of this worker's last solve, which saves solving a new one cold."""
    kept = _resident.operations if _resident.network == result.network.digest else None
    if kept and kept.take_up(result.case, Clock(), WorkerPool(1)):
        keep_warm(kept)
