"""Messages between the two processes of a search, without what the other side already holds."""

import io
import pickle
from collections import ChainMap, deque
from typing import Any

from ..lp.subproblem import SubproblemSolution
from ..scheduling.partial_schedule import PartialSchedule

REMEMBERED = 10  # Messages whose solutions both sides keep.


class MessageCodec:
    """Pickles messages, sending each LP solution once. Each side has one, and both must see every message, in
    the same order.
    """

    def __init__(self, empty: PartialSchedule) -> None:
        self._empty = empty
        self._recent: deque[dict[int, SubproblemSolution]] = deque(maxlen=REMEMBERED)

    def pack(self, message: Any) -> bytes:
        """Encodes a message for a chain's process."""
        body = io.BytesIO()
        (packer := _Packer(body)).dump(message)
        known = ChainMap(*self._recent)
        enclosed = {stamp: None if stamp in known else found for stamp, found in packer.solutions.items()}
        self._recent.append(packer.solutions)
        return pickle.dumps((enclosed, body.getvalue()), pickle.HIGHEST_PROTOCOL)

    def unpack(self, encoded: bytes) -> Any:
        """Decodes what `pack` gave."""
        (enclosed, body) = pickle.loads(encoded)
        known = ChainMap(*self._recent)
        self._recent.append({stamp: found or known[stamp] for stamp, found in enclosed.items()})
        return _Unpacker(io.BytesIO(body), self._recent[-1], self._empty).load()


class _Packer(pickle.Pickler):
    """Leaves out LP solutions, and all of a partial schedule that never changes."""

    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream, pickle.HIGHEST_PROTOCOL)
        self.solutions: dict[int, SubproblemSolution] = {}

    def persistent_id(self, item: Any) -> Any:
        if isinstance(item, SubproblemSolution):
            self.solutions[item.stamp] = item
            return item.stamp
        return item.state() if isinstance(item, PartialSchedule) else None


class _Unpacker(pickle.Unpickler):
    """Puts back what `_Packer` left out."""

    def __init__(
        self, stream: io.BytesIO, solutions: dict[int, SubproblemSolution], empty: PartialSchedule
    ) -> None:
        super().__init__(stream)
        self._snapshots = solutions
        self._empty = empty

    def persistent_load(self, label: Any) -> SubproblemSolution | PartialSchedule:
        if isinstance(label, int):
            return self._snapshots[label]
        return self._empty.with_state(label)
