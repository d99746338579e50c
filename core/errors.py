"""Errors whose text is written for the user."""


class PlannerError(Exception):
    """Something the user can put right. Shown as it is, never as a traceback."""


class ScenarioError(PlannerError, ValueError):
    """A setting that is out of range, or names something the network does not have."""


class AuditError(PlannerError):
    """A plan failed the independent audit, and is withheld."""
