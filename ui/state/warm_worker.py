"""Imported by each of the dashboard's workers as it starts, and by nothing else."""

from turnaround.core.solve.resident import stay_warm
from turnaround.core.studies import impact, why_week  # noqa: F401
from turnaround.core.studies.changes import approved, moves  # noqa: F401

from . import tasks  # noqa: F401

stay_warm()
