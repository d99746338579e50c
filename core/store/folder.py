"""Where a user's data lives, and how an owner is named in it."""

import hashlib
import os
from pathlib import Path

from platformdirs import user_data_path

from ..errors import PlannerError

FOLDER_VARIABLE = "TURNAROUND_DATA"


class StoreError(PlannerError):
    """Something could not be saved or read. What was stored before is unchanged."""


def data_folder() -> Path:
    chosen = os.environ.get(FOLDER_VARIABLE)
    return Path(chosen).expanduser() if chosen else user_data_path("turnaround-planner", appauthor=False)


def owner_key(owner: str) -> str:
    """An owner may be a browser's secret, so the disk holds only its hash."""
    return hashlib.sha256(owner.encode()).hexdigest()
