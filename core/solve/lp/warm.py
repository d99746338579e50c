"""Keeps the last case's operations loaded, for questions that follow one another in one worker."""

import threading

from ...domain.case import Case
from .operations import Operations

_kept = threading.local()


def warm_operations(case: Case) -> Operations:
    """The operations of a case, kept for each thread. Among equally good plans they may give any."""
    operations: Operations | None = getattr(_kept, "operations", None)
    if operations is None or operations.case is not case:
        _kept.operations = None  # Frees the old one before the new one is built.
        operations = _kept.operations = Operations(case)
    return operations


def keep_warm(operations: Operations | None) -> None:
    """Makes `warm_operations` give these for their case. None forgets whatever it had."""
    _kept.operations = operations
