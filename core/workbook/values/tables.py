"""Reads every cell of the tables: first the settings, then the other cells, then their units."""

from dataclasses import replace
from datetime import datetime
from itertools import chain
from math import ceil

from ...domain.horizon import Horizon
from ...domain.network import Settings
from ..entries import CellPlace, Heading, RowEntry, Tables, UnitNote
from ..faults import Fault, Log
from ..schema import CREWS, MATERIALS, PLANTS, TURNAROUNDS
from ..spelling import fold
from ..units.dimensions import MONEY, PRICES
from ..units.parsing import parse_unit
from ..xlsx.grid import is_number, shown
from .conversion import Converter
from .figures import UnitUse
from .horizon_settings import check_calendar, month_quantities, read_settings
from .job_figures import settle_job_figures
from .materials import MaterialUnits, own_labels
from .monthly_rates import is_rate, to_monthly
from .unit_summary import list_conversions, one_currency, shown_units


def read_values(setup: RowEntry, tables: Tables, epoch: datetime, log: Log, tidy: bool) -> Settings:
    """Reads every cell into its entry's values, and returns the settings.

    Tidy tables were made by the planner, so no question is asked about their units.
    """
    converter = Converter(chain([setup], *tables.values()), epoch, log, own_labels(tables))
    plain_label = tidy or _currency_is_only_a_label(setup, converter, log)
    if not tidy:
        labels = [] if plain_label else [(setup, "currency")]
        labels += [(entry, "unit") for entry in tables[MATERIALS]]
        notes = [] if setup.raw.get("format_version") else _labels_as_notes(labels)
        converter.units.apply_notes([*tables.notes, *notes])
        converter.units.ask_about_the_rest()
    settings = read_settings(setup, tables, converter, log)
    for entry in chain(*tables.values()):
        converter.convert(entry)
    uses = list(converter.figures.uses.values())
    if not tidy:
        check_calendar(setup, converter, log)
        rates = {entry for use in uses if is_rate(use) for entry in use.entries}
        settings = month_quantities(setup, tables, rates, Horizon(settings), log)
    if (money := parse_unit(settings.currency)) and money.currency and money.scale != 1 and not plain_label:
        settings = replace(settings, currency=money.currency)  # Figures are shown whole, whatever was typed.
    if uses:
        settings = _convert_units(setup, tables, uses, settings, log)
    settle_job_figures(tables, uses, Horizon(settings), log)
    _add_pools(tables, log)
    return settings


def _currency_is_only_a_label(setup: RowEntry, converter: Converter, log: Log) -> bool:
    """Whether a Currency such as kKRW is the unit of all money alike, so that figures stand as they are.

    That is in doubt if a column states its own money, or if whole prices would be in millions.
    """
    unit = parse_unit(shown(setup.raw.get("currency")))
    if unit is None or f"note:{setup.title}::{unit.text}" in log.answers:
        return False
    for heading, cells in converter.units.cells.items():
        own = converter.units[heading]
        if heading.column.dimension in MONEY and (own.money or own.scale != 1):
            return False
        if (
            heading.column.dimension in PRICES
            and unit.scale >= 1e6
            and any(is_number(cell) and cell >= 1 for cell in cells)
        ):
            return False
    return True


def _labels_as_notes(labels: list[tuple[RowEntry, str]]) -> list[UnitNote]:
    """Treats a Currency of "$M", or a material's Unit of "kb/d", as a note about the figures' units."""
    notes = []
    for entry, name in labels:
        text = entry.raw.get(name)
        if isinstance(text, str) and (unit := parse_unit(text)) and (unit.per_time or unit.scale != 1):
            place = CellPlace(entry.title, entry.cell(name), text)
            notes.append(UnitNote(place, f"in {text if unit.money else f'units per {unit.per_time}'}", ""))
    return notes


def _convert_units(
    setup: RowEntry, tables: Tables, uses: list[UnitUse], settings: Settings, log: Log
) -> Settings:
    materials = MaterialUnits(tables, uses, log)
    materials.convert()
    to_monthly(tables, uses, Horizon(settings))
    list_conversions(uses, materials, Horizon(settings), log)
    currency = one_currency(setup, uses, log)
    if not settings.currency and currency not in ("$", "USD"):
        settings = replace(settings, currency=currency)
    kept = {(unit.kind, unit.material): unit for unit in settings.shown_in}
    if settings.step == "day" and setup.raw.get("format_version"):
        # The planner itself writes every length in days, which says nothing of the user's own unit.
        uses = [use for use in uses if use.unit.time != "day"]
    kept |= {(unit.kind, unit.material): unit for unit in shown_units(uses, materials, settings)}
    return replace(settings, shown_in=tuple(kept.values()))


def _add_pools(tables: Tables, log: Log) -> None:
    """A column that the user says is a trade needs a row of Crews."""
    listed = {fold(entry["pool"] or "") for entry in tables[CREWS]}
    jobs = [*tables[TURNAROUNDS], *tables[PLANTS]]
    needed = [(heading.column.header, heading) for heading in tables.new_pools]
    unpooled = next((entry for entry in jobs if entry["crew"] and not entry["crew_pool"]), None)
    if needed and unpooled and not listed:
        needed.insert(0, ("Crew", unpooled.headings["crew"]))  # Or it would draw on the first trade.
    for pool, heading in needed:
        if fold(pool) in listed or heading.place is None:
            continue
        everyone = ceil(sum(max(entry[heading.column.field] or [0]) for entry in jobs)) or 1
        fault = Fault(
            *heading.place, f"The number of {pool} at hand is not given.", "Add them to a Crews sheet."
        )
        question = f"How many {pool} are at hand in any week? With {everyone:,}, every job could run at once."
        size = float(log.ask(f"pool size:{pool}", fault, question, "number", str(everyone)))
        values = {"pool": pool, "size": size}
        headings = {name: Heading(CREWS.by_field[name], heading.position) for name in values}
        row = int(heading.place.cell.lstrip("ABCDEFGHIJKLMNOPQRSTUVWXYZ"))
        tables[CREWS].append(RowEntry(heading.place.sheet, row, headings, dict(values), values))
