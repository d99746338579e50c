"""The checks in their order: first of the rows as read, then of the network that they make."""

from collections.abc import Mapping

from ...domain.horizon import Horizon
from ...domain.network import Network, Settings
from ...domain.resolve import resolve
from ..columns import Sheet
from ..entries import RowEntry, Tables
from ..faults import Fault, Log
from ..layout.unknown_columns import column_list
from ..schema import ASSET_LIMITS, DEMAND, PLANTS, ROUTES, SETTINGS, STORAGE, SUPPLY, TURNAROUNDS, YIELDS
from ..xlsx.grid import Grid
from .choices import check_choices
from .dated_overrides import check_layers
from .dead_ends import check_dead_ends
from .declared import check_references
from .demand_sense import check_demand, monthly_sales
from .jobs import check_jobs
from .names import unify_names
from .programme import check_programme
from .rules import check_rules
from .sense import check_sense
from .single_rows import check_rows, drop_unplaceable
from .sites import separate_sites
from .sizes import check_sizes
from .step import check_size, offer_days
from .stoppages import check_stoppages


def check_tables(tables: Tables, horizon: Horizon | None, grids: Mapping[Sheet, Grid], log: Log) -> None:
    """Checks the rows as read. The horizon is None if Settings is too faulty to give one."""
    _require_sheets(tables, grids, log)
    separate_sites(tables, log)
    unify_names(tables, log)
    if any(entry["plant"] is None for entry in tables[PLANTS]):
        tables.incomplete.add(PLANTS)
    check_references(tables, log)
    drop_unplaceable(tables, log)
    stand_in = horizon or Horizon(Settings(weeks=1))
    check_size(tables, stand_in)
    check_rows(tables, horizon, log)
    check_jobs(tables, stand_in, log)
    check_choices(tables, stand_in, log)
    check_rules(tables, horizon, log)
    check_layers(tables, stand_in, log)
    check_dead_ends(tables, log)
    check_stoppages(tables, log)


def check_network(network: Network, tables: Tables, setup: RowEntry, log: Log) -> None:
    """Checks the network that tables make once they have passed `check_tables`. `setup` is Settings."""
    horizon = Horizon(network.settings)
    sales = monthly_sales(tables, horizon)
    check_demand(tables, sales, horizon, log)
    check_sizes(tables, sales, horizon, log)
    check_sense(tables, setup, horizon, log)
    offer_days(tables, horizon, log)
    if network.turnarounds or network.rules or network.budgets or network.risk:
        check_programme(resolve(_outline(network)), tables, log)


def _outline(network: Network) -> Network:
    """The plants, assets and turnarounds alone. This resolves quickly, and even if a rule is faulty."""
    named = {sheet.field: getattr(network, sheet.field) for sheet in ASSET_LIMITS}
    return Network(
        settings=network.settings,
        plants=network.plants,
        turnarounds=network.turnarounds,
        crews=network.crews,
        **{field: rows for field, rows in named.items() if any(row.asset for row in rows)},
    )


def _require_sheets(tables: Tables, grids: Mapping[Sheet, Grid], log: Log) -> None:
    if SETTINGS not in grids:
        _report_absent(SETTINGS, tables, log)
    if tables[DEMAND] or DEMAND in tables.incomplete or _is_job_list(tables):
        return
    if DEMAND in grids:
        remedy = "Add at least one row, or give each plant a Margin."
        log.error(Fault(grids[DEMAND].title, "", "", "There is no demand to plan for.", remedy))
        tables.incomplete.add(DEMAND)
    else:
        _report_absent(DEMAND, tables, log)


def _is_job_list(tables: Tables) -> bool:
    """Margins put a price on each stop, so nothing need be made or sold."""
    margins = any(not entry.blank("margin") for entry in tables[PLANTS])
    jobs = bool(tables[TURNAROUNDS]) or TURNAROUNDS in tables.incomplete
    return (margins or jobs) and not any(tables[sheet] for sheet in (SUPPLY, YIELDS, STORAGE, ROUTES))


def _report_absent(sheet: Sheet, tables: Tables, log: Log) -> None:
    remedy = f"Add one with the columns {column_list(sheet)}; the template shows how."
    log.error(Fault(sheet.title, "", "", f"The workbook has no {sheet.title} sheet.", remedy))
    tables.incomplete.add(sheet)
