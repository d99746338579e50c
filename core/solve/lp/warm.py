"""Keeps the last case's operations loaded, for questions that follow one another in one worker."""

import threading

from ...domain.case import Case
from .operations import Operations

_kept = threading.local()


def warm_operations(case: Case) -> Operations:
    """One for each thread. Its figures are exact, but among equally good plans it may give any."""
    operations: Operations | None = getattr(_kept, "operations", None)
    if operations is None or operations.case is not case:
        _kept.operations = None  # Frees the old one before the new one is built.
        operations = _kept.operations = Operations(case)
    return operations
