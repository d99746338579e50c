"""Putting text in cells and bytes in files, safely."""

import os
import re
import shutil
from pathlib import Path
from typing import Any
from uuid import uuid4

from ...errors import PlannerError

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


def put_text(cell: Any, text: str) -> None:
    """Store text in an openpyxl cell as text, even if it looks like a formula or an error."""
    cell.value = LOOKS_ESCAPED.sub("_x005F_", NOT_IN_XML.sub(" ", text))
    cell.data_type = "s"
    if text.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True  # So that it stays text when someone edits the cell.


def save_atomically(path: str | Path, data: bytes) -> None:
    """Write the whole file or leave what was there."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{uuid4().hex}.part"
    try:
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.is_file():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise PlannerError(
            f"Could not write {path}: {error.strerror}. Check that the folder exists and has room, and that "
            "the file is not open elsewhere."
        ) from error
