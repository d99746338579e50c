"""What can go wrong: overruns, sudden shutdowns, and uncertain demand and prices."""

from .assumptions import Assumptions
from .cycles import CycleCurve, cycle_curve
from .stress import StressTest, stress_test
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
