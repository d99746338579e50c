"""The units in which figures are shown: the user's own, or else the model's.

Divide a figure of a case or a plan by a unit's `size` to show it. Sizes here allow for the plan's step, so
callers need not know whether a period is a week or a day.
"""

import re
from dataclasses import replace
from typing import Literal

from .case import Case
from .horizon import Horizon
from .network import ShownUnit

# A pool whose name ends in one of these counts equipment, unless its row says otherwise.
EQUIPMENT = (
    "crane", "rig", "barge", "flotel", "helicopter", "truck", "forklift", "extractor", "puller", "hoist",
    "berth", "dock",
)  # fmt: skip


def pool_unit(pool: str) -> str:
    """What a pool counts, judged by its name: "cranes" for Heavy cranes, "workers" for Crane operators."""
    last = [
        word.removesuffix("s") for word in re.findall(r"[a-z]{3,}", re.sub(r"\(.*", "", pool.casefold()))
    ][-1:]
    return f"{last[0]}s" if last and last[0] in EQUIPMENT else "workers"


def time_unit(horizon: Horizon, kind: Literal["duration", "interval"]) -> ShownUnit:
    """The unit for the lengths of jobs, or for the intervals between them."""
    if kind == "interval":
        return _stated(horizon, ShownUnit(kind, "weeks", horizon.periods_per_week))
    return _stated(horizon, ShownUnit(kind, f"{horizon.settings.step}s", 1.0))


def duration_unit(case: Case) -> ShownUnit:
    """The unit for the lengths of jobs."""
    return time_unit(case.horizon, "duration")


def interval_unit(case: Case) -> ShownUnit:
    """The unit for cycles and the intervals between turnarounds."""
    return time_unit(case.horizon, "interval")


def cost_unit(case: Case) -> ShownUnit:
    """The unit for the costs of turnarounds, and for budgets."""
    return _stated(case.horizon, ShownUnit("cost", case.currency or "$", 1.0))


def margin_unit(case: Case) -> ShownUnit:
    """The unit for what a plant earns in a period."""
    label = f"{case.currency or '$'} a {case.horizon.settings.step}"
    return _stated(case.horizon, ShownUnit("margin", label, 1.0))


def amount_unit(case: Case, *materials: str) -> ShownUnit:
    """The unit for stocks and totals of these materials."""
    own = [
        _stated(case.horizon, ShownUnit("amount", case.units.get(each, "units"), 1.0, each))
        for each in materials
    ]
    return _common(own, ShownUnit("amount", _model_unit(case, materials), 1.0))


def rate_unit(case: Case, *materials: str) -> ShownUnit:
    """The unit for flows and capacities of these materials."""
    default = ShownUnit("rate", f"{_model_unit(case, materials)} a {case.horizon.settings.step}", 1.0)
    return _common([_stated(case.horizon, replace(default, material=each)) for each in materials], default)


def _model_unit(case: Case, materials: tuple[str, ...]) -> str:
    units = {case.units.get(material, "units") for material in materials}
    return units.pop() if len(units) == 1 else "units"


def _stated(horizon: Horizon, default: ShownUnit) -> ShownUnit:
    """The workbook's unit of this kind. Settings hold sizes by the week, whatever the step."""
    for unit in horizon.settings.shown_in:
        if (unit.kind, unit.material) != (default.kind, default.material):
            continue
        if unit.kind in ("duration", "interval"):
            return replace(unit, size=unit.size * horizon.periods_per_week)
        if unit.kind in ("rate", "margin"):
            return replace(unit, size=unit.size / horizon.periods_per_week)
        return unit
    return default


def _common(units: list[ShownUnit], otherwise: ShownUnit) -> ShownUnit:
    return units[0] if len({(unit.label, unit.size) for unit in units}) == 1 else otherwise
