"""A whole plan as JSON, which is audited again whenever it is opened."""

import hashlib
import json
from dataclasses import dataclass, fields, replace
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ..audit import audit
from ..domain.network import Network
from ..domain.plan import Result
from ..errors import PlannerError
from ..jobs import messages
from ..solve.effort import Effort
from . import codec
from .folder import StoreError

PLAN_FORMAT = 1


@dataclass(frozen=True)
class Solved:
    """A result, and how it came about."""

    result: Result
    effort: Effort | None = None  # None if the search was cut short, so that another may do better.
    held_to: str = ""  # The key of the baseline whose dates it kept wherever a move gained too little.


@cache
def code_version() -> str:
    """A hash that changes with anything in the program that could change a plan."""
    parts = [messages.fingerprint(), *map(version, ("highspy", "numpy", "scipy"))]
    return hashlib.sha256(" ".join(parts).encode()).hexdigest()[:16]


def result_record(result: Result) -> dict[str, Any]:
    """A result in JSON's types. It holds the network's digest, not the network."""
    values = {field.name: getattr(result, field.name) for field in fields(result)}
    return {**codec.plain({**values, "network": result.network.digest}), "format": PLAN_FORMAT}


def audited_result(record: dict[str, Any], network: Network) -> Result:
    """Rebuilds a result. Raises StoreError unless it is for this network and passes the audit."""
    try:
        values = codec.revived(record)
        if values.pop("format") != PLAN_FORMAT:
            raise StoreError("The stored plan is in a format from another release.")
        if values["network"] != network.digest:
            raise StoreError("The stored plan is for other inputs.")
        result = Result(**{**values, "network": network})
        faults = audit(result.case, result.plan) if result.plan else []
    except codec.UNREADABLE as error:
        raise StoreError("The stored plan is damaged.") from error
    if faults:
        raise StoreError(f"The stored plan failed its check: {faults[0]}")
    if result.plan and result.bound is not None and result.bound < result.plan.profit:
        return replace(result, bound=None, status="feasible", message="This is the best plan found.")
    return result


def plan_path(workbook: Path) -> Path:
    """The file that holds a workbook's saved plans."""
    return workbook.with_suffix(".plan.json")


def plans_text(plans: dict[str, Solved]) -> str:
    """The text of a workbook's file of saved plans: its own plan, and any approved plan."""
    records = {name: {"effort": each.effort, **result_record(each.result)} for name, each in plans.items()}
    lines = [f"{json.dumps(name)}: {json.dumps(record)}" for name, record in records.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def plans_beside(workbook: Path, network: Network) -> dict[str, Solved]:
    """A workbook's saved plans. Empty if the file is missing or does not fit this network."""
    try:
        records = json.loads(plan_path(workbook).read_bytes())
        efforts = {name: record.pop("effort") for name, record in records.items()}
        return {name: Solved(audited_result(records[name], network), efforts[name]) for name in records}
    except (OSError, PlannerError, *codec.UNREADABLE):
        return {}
