"""What each turnaround of a plan comes to: its dates, crew, cost and lost margin, and its markets' cover."""

from .attribution import turnaround_impact, turnaround_impacts
from .impacts import Impact, Impacts, facts

__all__ = ["Impact", "Impacts", "facts", "turnaround_impact", "turnaround_impacts"]
