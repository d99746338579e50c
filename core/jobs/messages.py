"""What passes between a process and its workers."""

import hashlib
import pickle
import struct
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import IO, Any

from ..errors import PlannerError

LENGTH = struct.Struct("!Q")
OUT_OF_MEMORY = "The calculation ran out of memory. Try a shorter horizon, or a machine with more memory."


class WorkerError(PlannerError):
    """A worker died, could not be reached, or met a fault in this program."""


@dataclass(frozen=True)
class Call:
    """A function and its arguments, to be run by a worker."""

    function: Callable[..., Any]
    args: tuple[Any, ...]
    kwargs: dict[str, Any]


@dataclass(frozen=True)
class Reply:
    """What a call returned, or the error that it raised."""

    value: Any = None
    error: PlannerError | None = None

    def unwrap(self) -> Any:
        """Returns the value, or raises the error."""
        if self.error is not None:
            raise self.error
        return self.value


def encode(value: Any) -> bytes:
    """A value as bytes, for a worker or from one."""
    return pickle.dumps(value, pickle.HIGHEST_PROTOCOL)


def decode(data: bytes) -> Any:
    """The inverse of `encode`."""
    return pickle.loads(data)


def write(stream: IO[bytes], kind: bytes, data: bytes = b"") -> None:
    """Sends one message: its kind, its length and its content."""
    stream.write(kind + LENGTH.pack(len(data)) + data)
    stream.flush()


def read(stream: IO[bytes]) -> tuple[bytes, bytes]:
    """The next message's kind and content. Raises EOFError once the other side has gone."""
    head = stream.read(1 + LENGTH.size)
    if len(head) <= LENGTH.size:
        raise EOFError
    (length,) = LENGTH.unpack(head[1:])
    data = stream.read(length)
    if len(data) < length:
        raise EOFError
    return head[:1], data


def perform(request: bytes, **extras: Any) -> bytes:
    """Runs an encoded Call, and gives its encoded Reply whatever happens."""
    try:
        call = decode(request)
        return encode(Reply(call.function(*call.args, **call.kwargs, **extras)))
    except Exception as error:
        return encode(Reply(error=presentable(error)))


def presentable(error: Exception) -> PlannerError:
    """An error that can be sent, and whose text is for a person. A traceback goes in its notes."""
    if isinstance(error, PlannerError):
        try:
            copy = decode(encode(error))
        except Exception:
            copy = None
        return error if str(copy) == str(error) else PlannerError(str(error))
    if isinstance(error, MemoryError):
        return WorkerError(OUT_OF_MEMORY)
    fault = WorkerError(
        f"The calculation failed through a fault in this program ({type(error).__name__}). "
        "Your inputs are unchanged. If it happens again, please report it with the workbook."
    )
    fault.add_note("".join(traceback.format_exception(error)))
    return fault


@cache
def fingerprint() -> str:
    """A hash of the planner's code, by which two machines check that they run the same."""
    root = Path(__file__).parents[1]
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(root).as_posix() for path in root.rglob("*.py")):
        digest.update((root / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
