"""Putting text in cells and bytes in files, safely."""

import os
import re
import shutil
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from uuid import uuid4

from ...errors import PlannerError
from ..xlsx.opening import in_use, reason

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
PAUSES = (0.05, 0.15, 0.4)  # Seconds.


def put_text(cell: Any, text: str) -> None:
    """Store text in an openpyxl cell as text, even if it looks like a formula or an error."""
    cell.value = LOOKS_ESCAPED.sub("_x005F_", NOT_IN_XML.sub(" ", text))
    cell.data_type = "s"
    if text.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True  # So that it stays text when someone edits the cell.


def check_writable(path: str | Path) -> None:
    """Raises what `save_atomically` would, as far as that can be known, and changes nothing."""
    target = Path(os.path.realpath(path))
    try:
        draft = _draft_beside(target)
        draft.touch(exist_ok=False)
        draft.unlink()
        if target.is_file():
            _patiently(lambda: target.rename(target))  # Windows refuses this while the file is open.
            os.close(os.open(target, os.O_WRONLY))
    except OSError as error:
        raise _not_written(path, error) from error


def save_atomically(path: str | Path, data: bytes) -> None:
    """Write the whole file or leave what was there."""
    target = Path(os.path.realpath(path))
    draft = _draft_beside(target)
    try:
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.is_file() and os.name != "nt":  # On Windows a read-only draft could not be removed.
                shutil.copymode(target, draft)
            _patiently(lambda: draft.replace(target))
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise _not_written(path, error) from error


def _draft_beside(target: Path) -> Path:
    return target.parent / f".{uuid4().hex[:8]}.part"


def _patiently(action: Callable[[], object]) -> None:
    """On Windows, virus scanners and OneDrive hold a file for a moment after it changes."""
    for pause in PAUSES if os.name == "nt" else ():
        try:
            action()
            return
        except PermissionError:
            time.sleep(pause)
    action()


def _not_written(path: str | Path, error: OSError) -> PlannerError:
    if in_use(error):
        return PlannerError(
            f"Could not write {path}: it is open in another program, such as Excel. Close it there, or "
            "choose another name."
        )
    if isinstance(error, PermissionError):
        remedy = "Close the file if it is open in Excel, and check that it and its folder are not read-only."
    else:
        remedy = "Check the name, and that the folder exists and has room."
    return PlannerError(f"Could not write {path}: {reason(error)}. {remedy}")
