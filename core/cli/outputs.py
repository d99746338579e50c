"""Writes a command's files. Each place is checked before the work, and a result is never thrown away."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

from ..errors import PlannerError
from ..workbook.write.saving import check_writable, save_atomically
from .terminal import tell

FILE_KINDS = {".xlsx": "a workbook", ".pptx": "a PowerPoint deck", ".xml": "a Microsoft Project file"}


def check_destination(path: Path, suffix: str = ".xlsx") -> None:
    """Raises PlannerError unless a file with this suffix can be written there."""
    try:
        if path.is_dir():
            raise PlannerError(f"{path} is a folder. Name a file, such as {path / f'plan{suffix}'}.")
        if not path.parent.is_dir():
            raise PlannerError(f"Could not write {path}: there is no folder {path.parent}.")
    except OSError as error:
        raise PlannerError(f"Could not write {path}: {error.strerror}.") from error
    if path.suffix.lower() != suffix:
        raise PlannerError(
            f"{path} would not open as {FILE_KINDS[suffix]}. Give it a name that ends in {suffix}."
        )
    check_writable(path)


def write(path: Path, data: bytes, keep_old: bool = True) -> None:
    """Writes a file. `keep_old` first copies what was there, which someone may have filled in."""
    try:
        if keep_old and path.is_file() and path.read_bytes() not in (data, b""):
            copy = shutil.copy2(path, _unused(path, "old"))
            tell(f"The earlier {path.name} is kept as {copy}.")
    except OSError as error:
        raise PlannerError(f"Could not keep a copy of {path}: {error.strerror}.") from error
    save_atomically(path, data)


def write_somewhere(path: Path, data: bytes, keep_old: bool) -> bool:
    """Writes a file there and returns True, or else under the nearest name that works and returns False."""
    try:
        write(path, data, keep_old)
    except PlannerError as error:
        tell(str(error))
    else:
        tell(f"Wrote {path}.")
        return True
    for folder in _fallback_folders(path):
        with suppress(PlannerError, OSError):
            other = _unused(folder / path.name, "new")
            save_atomically(other, data)
            tell(f"It is saved as {other} instead.")
            return False
    tell("No other folder could take it either. The plan is printed, and --json gives all its starts.")
    return False


def _fallback_folders(path: Path) -> Iterator[Path]:
    yield path.parent
    for find in (Path.home, tempfile.gettempdir):
        with suppress(OSError, RuntimeError):
            yield Path(find())


def _unused(path: Path, word: str) -> Path:
    names = (path.with_stem(f"{path.stem}.{word}{number}") for number in count(1))
    return next(name for name in names if not name.exists())
