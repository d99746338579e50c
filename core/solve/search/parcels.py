"""Messages between the two processes of a search, without what the other side already holds."""

import io
import pickle
from collections import ChainMap, deque
from copy import copy
from typing import Any

from .board import Board
from .region import Snapshot

REMEMBERED = 10  # Messages whose snapshots both sides keep.


class Parcels:
    """Each side has one, and both must see every message, in the same order."""

    def __init__(self, empty: Board) -> None:
        self._empty = empty
        self._recent: deque[dict[int, Snapshot]] = deque(maxlen=REMEMBERED)

    def pack(self, message: Any) -> bytes:
        body = io.BytesIO()
        (packer := _Packer(body)).dump(message)
        known = ChainMap(*self._recent)
        enclosed = {stamp: None if stamp in known else found for stamp, found in packer.snapshots.items()}
        self._recent.append(packer.snapshots)
        return pickle.dumps((enclosed, body.getvalue()), pickle.HIGHEST_PROTOCOL)

    def unpack(self, parcel: bytes) -> Any:
        (enclosed, body), known = pickle.loads(parcel), ChainMap(*self._recent)
        self._recent.append({stamp: found or known[stamp] for stamp, found in enclosed.items()})
        return _Unpacker(io.BytesIO(body), self._recent[-1], self._empty).load()


class _Packer(pickle.Pickler):
    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream, pickle.HIGHEST_PROTOCOL)
        self.snapshots: dict[int, Snapshot] = {}

    def persistent_id(self, item: Any) -> Any:
        if isinstance(item, Snapshot):
            self.snapshots[item.stamp] = item
            return item.stamp
        return (item.room, item.starts, item.down) if isinstance(item, Board) else None


class _Unpacker(pickle.Unpickler):
    def __init__(self, stream: io.BytesIO, snapshots: dict[int, Snapshot], empty: Board) -> None:
        super().__init__(stream)
        self._snapshots, self._empty = snapshots, empty

    def persistent_load(self, label: Any) -> Snapshot | Board:
        if isinstance(label, int):
            return self._snapshots[label]
        board = copy(self._empty)
        board.room, board.starts, board.down = label
        return board
