"""What is said and remembered of a workbook's units: conversions, currencies, and the units to show."""

from collections import Counter, defaultdict
from math import isclose

from ...domain.horizon import Horizon
from ...domain.network import Settings, ShownUnit
from ..entries import RowEntry
from ..faults import Fault, Log
from ..units.dimensions import QUANTITIES
from ..units.parsing import StatedUnit, parse_unit, same_currency
from ..units.sizes import label_of, weeks_in, without_dust
from .column_units import INTERVALS
from .figures import UnitUse
from .materials import MaterialUnits

SUFFIXES = {1: "", 1e3: "k", 1e6: "M", 1e9: "bn"}


def one_currency(setup: RowEntry, uses: list[UnitUse], log: Log) -> str:
    """The currency that the workbook states, if any. A second one is a fault."""
    setting = parse_unit(setup["currency"] or "")
    currency = setting.currency if setting else ""
    source = f"{setup.title}, cell {setup.cell('currency')}" if currency else ""
    reported = set()
    for use in sorted((use for use in uses if use.unit.currency), key=lambda use: use.only_formatted):
        stated = use.unit.currency
        if not currency or (same_currency(currency, stated) and len(currency) < 3):
            currency = stated
            source = f"{use.place.sheet}, cell {use.place.cell}"
        elif not same_currency(currency, stated) and (use.place.sheet, use.column, stated) not in reported:
            reported.add((use.place.sheet, use.column, stated))
            problem = (
                f"This is in {stated}, but money is in {currency} in {source}, and nothing is converted."
            )
            if use.only_formatted:
                problem = f"This is formatted as {stated}, but was read as {currency}, like {source}."
            report = log.warn if use.only_formatted else log.error
            report(Fault(*use.place, problem, "Use one currency throughout."))
    return currency


def _factors(uses: list[UnitUse], materials: MaterialUnits) -> list[tuple[UnitUse, tuple[str, ...], float]]:
    """All that was done to each use's figures, for each list of materials."""
    measured: dict[UnitUse, list[tuple[tuple[str, ...], float]]] = defaultdict(list)
    for (use, names), factor in materials.factors.items():
        measured[use].append((names, factor))
    for use in uses:
        if use not in measured and use.column.dimension in QUANTITIES:
            measured[use] = [(names, 1) for names in dict.fromkeys(map(materials.materials_of, use.entries))]
    return [
        (use, names, use.factor * factor) for use in uses for names, factor in measured.get(use, [((), 1)])
    ]


def list_conversions(uses: list[UnitUse], materials: MaterialUnits, horizon: Horizon, log: Log) -> None:
    """Logs what was done to the figures of each column that is not in the model's own unit."""
    told = set()
    for use, names, factor in _factors(uses, materials):
        column = use.column
        unit = use.unit
        steps = []
        if use.working_week < 7:
            steps.append(f"lengthened by {7 - use.working_week} for each weekend inside it")
        in_days = horizon.by_day and column.is_length
        if in_days:
            factor *= horizon.periods_per_week
        if not isclose(factor, 1):
            steps.append(f"multiplied by {factor:,.7g}" if factor > 1 else f"divided by {1 / factor:,.7g}")
        if column.dimension == "monthly" and unit.per_time not in ("", "month"):
            steps.append(f"multiplied by the {unit.per_time}s in each month's weeks")
        if unit.per_time == "job" or (unit.workers and unit.time):
            steps.append("spread over the turnaround's weeks")
        if steps and column.kind == "whole":
            steps.append(
                f"rounded {column.rounding.replace('nearest', f'to the nearest {horizon.settings.step}')}"
            )
        labels = {materials.label(name) for name in names} - {"units"}
        target = "days" if in_days else column.unit
        if len(labels) == 1 and column.field != "ratio":
            target = target.replace("units", "unit").replace("unit", labels.pop())
        how = ", then ".join(steps)
        text = f"{column.header} was converted from {unit.text or 'its unit'} to {target}: {how}."
        if steps and (use.place.sheet, text) not in told:
            told.add((use.place.sheet, text))
            log.converted(Fault(*use.place, text))


def shown_units(uses: list[UnitUse], materials: MaterialUnits, settings: Settings) -> tuple[ShownUnit, ...]:
    """For each kind of figure, the unit in which most were given."""
    votes: dict[tuple[str, str], Counter[ShownUnit]] = defaultdict(Counter)
    for use, names, factor in _factors(uses, materials):
        for shown in _shown(use, names, factor, materials, settings):
            votes[shown.kind, shown.material][shown] += len(use.entries)
    for name in sorted(materials.inferred):
        plain = ShownUnit("amount", materials.label(name), 1.0, materials.spelt[name])
        votes["amount", plain.material][plain] += 0
    return tuple(counter.most_common(1)[0][0] for _, counter in sorted(votes.items()))


def _shown(
    use: UnitUse, names: tuple[str, ...], factor: float, materials: MaterialUnits, settings: Settings
) -> list[ShownUnit]:
    unit = use.unit
    dimension = use.column.dimension
    if dimension == "monthly" and unit.per_time:
        factor /= weeks_in(unit.per_time, settings.weeks_per_month)
    size = without_dust(factor)
    if size == 1:
        return []
    if use.column.field == "duration":
        return [ShownUnit("duration", f"{unit.time}s", factor)]
    if use.column.field in INTERVALS and use.column.field not in ("minimum_gap", "cycle_tolerance"):
        return [ShownUnit("interval", f"{unit.time}s", factor)]
    if dimension == "money":
        return [ShownUnit("cost", _money_label(unit, settings), size)]
    if dimension == "money rate" and unit.per_time != "job":
        return [ShownUnit("margin", f"{_money_label(unit, settings)}/{unit.per_time or 'week'}", size)]
    if dimension not in QUANTITIES:
        return []
    is_rate = dimension == "rate" or bool(unit.per_time)
    return [
        ShownUnit(
            "rate" if is_rate else "amount",
            _quantity_label(unit, materials.label(name), is_rate),
            size,
            materials.spelt[name],
        )
        for name in names
    ]


def _money_label(unit: StatedUnit, settings: Settings) -> str:
    currency = unit.currency or settings.currency or "$"
    suffix = SUFFIXES.get(unit.scale, f"×{unit.scale:,g}")
    return f"{currency}{suffix}" if len(currency) == 1 else f"{currency} {suffix}".strip()


def _quantity_label(unit: StatedUnit, own: str, is_rate: bool) -> str:
    """The user's own spelling where it says everything in a few letters."""
    measure = unit.measure
    complete = measure and measure.name and bool(unit.per_time) == is_rate
    if complete and 0 < len(unit.text) <= 12:
        return unit.text
    if measure and measure.name:
        own = label_of(measure) if not measure.doubt else unit.text
    elif measure:
        own = f"{'M' if measure.doubt else SUFFIXES.get(measure.multiple, f'{measure.multiple:,g}')} {own}"
    return f"{own}/{unit.per_time or 'week'}" if is_rate else own
