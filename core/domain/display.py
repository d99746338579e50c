"""The units in which figures are shown: the user's own, or else the model's."""

from .case import Case
from .network import ShownUnit


def duration_unit(case: Case) -> ShownUnit:
    return _stated(case, ShownUnit("duration", "weeks", 1.0))


def interval_unit(case: Case) -> ShownUnit:
    """For cycles and the intervals between turnarounds."""
    return _stated(case, ShownUnit("interval", "weeks", 1.0))


def cost_unit(case: Case) -> ShownUnit:
    """For the costs of turnarounds, and budgets."""
    return _stated(case, ShownUnit("cost", case.currency or "$", 1.0))


def margin_unit(case: Case) -> ShownUnit:
    return _stated(case, ShownUnit("margin", f"{case.currency or '$'} a week", 1.0))


def amount_unit(case: Case, *materials: str) -> ShownUnit:
    """For stocks and totals of these materials."""
    own = (_stated(case, ShownUnit("amount", case.units.get(each, "units"), 1.0, each)) for each in materials)
    return _common(list(own), ShownUnit("amount", _model_unit(case, materials), 1.0))


def rate_unit(case: Case, *materials: str) -> ShownUnit:
    """For weekly flows and capacities of these materials."""
    weekly = ShownUnit("rate", f"{_model_unit(case, materials)} a week", 1.0)
    return _common([_stated(case, ShownUnit("rate", weekly.label, 1.0, each)) for each in materials], weekly)


def _model_unit(case: Case, materials: tuple[str, ...]) -> str:
    units = {case.units.get(material, "units") for material in materials}
    return units.pop() if len(units) == 1 else "units"


def _stated(case: Case, default: ShownUnit) -> ShownUnit:
    stated = case.horizon.settings.shown_in
    return next(
        (unit for unit in stated if (unit.kind, unit.material) == (default.kind, default.material)), default
    )


def _common(units: list[ShownUnit], otherwise: ShownUnit) -> ShownUnit:
    return units[0] if len({(unit.label, unit.size) for unit in units}) == 1 else otherwise
