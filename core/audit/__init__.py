"""Rechecks a plan from its tables. It shares no code with the model, the solver or `Starts`."""

from .operations import audit
from .schedule import broken_rules

__all__ = ["audit", "broken_rules"]
