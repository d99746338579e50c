"""What can go wrong: overruns, sudden shutdowns, and uncertain demand and prices."""

from .assumptions import Assumptions
from .cycles import CycleCurve, cycle_curve
from .stress import stress_test
from .stress_findings import StressTest
from .sturdier import SturdierPlan, sturdier_plan

__all__ = [
    "Assumptions",
    "CycleCurve",
    "StressTest",
    "SturdierPlan",
    "cycle_curve",
    "stress_test",
    "sturdier_plan",
]
