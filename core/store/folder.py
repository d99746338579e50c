"""Where a user's data lives, and how an owner is named in it."""

import hashlib
import os
from pathlib import Path

from platformdirs import user_data_path

from ..errors import PlannerError

FOLDER_VARIABLE = "TURNAROUND_DATA"
BROWSER_OWNER = "browser "  # Begins the name of an owner who is known only by a cookie.
COOKIE_DAYS = 400  # How long that cookie lasts after a visit. Browsers allow no longer.


class StoreError(PlannerError):
    """Something could not be saved or read. What was stored before is unchanged."""


def data_folder() -> Path:
    """The folder that holds stored work and saved scenarios."""
    chosen = os.environ.get(FOLDER_VARIABLE)
    return Path(chosen).expanduser() if chosen else user_data_path("turnaround-planner", appauthor=False)


def owner_key(owner: str) -> str:
    """The hash that stands for an owner on disk, since an owner's name may be a browser's secret."""
    return hashlib.sha256(owner.encode()).hexdigest()
