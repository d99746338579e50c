"""The names that exist only if some sheet declares them, and the check of every mention of one."""

from functools import cache, partial

from ...domain.network import Network, PlantRow, Settings, TurnaroundRow
from ...domain.resolve import DEFAULT_TYPE
from ...domain.resolve.turnarounds import turnaround_names
from ..entries import RowEntry, Tables
from ..faults import Log
from ..record_sheets import RECORD_SHEETS
from ..records import pool_fields
from ..schema import ASSET_LIMITS, BUDGETS, CREWS, FEEDS, PLANTS, RISK, RULES, TURNAROUNDS, YIELDS
from ..spelling import offer

GROUP_LISTS = ((RULES, "plants"), (BUDGETS, "applies_to"), (RISK, "plants"), (RISK, "renewed_by"))


def _labels(entries: list[RowEntry], field: str) -> list[str]:
    return list(dict.fromkeys(entry[field] for entry in entries if entry[field]))


def asset_names(tables: Tables) -> list[str]:
    """The names in the Asset columns."""
    return _labels([entry for sheet in ASSET_LIMITS for entry in tables[sheet]], "asset")


def plant_names(tables: Tables) -> list[str]:
    """The plants of the Plants sheet or, without one, those that the jobs stop."""
    if tables[PLANTS]:
        return _labels(tables[PLANTS], "plant")
    assets = set(asset_names(tables))
    stopped = (name for entry in tables[TURNAROUNDS] for name in entry["plants"] or ())
    return [name for name in dict.fromkeys(stopped) if name not in assets]


def plant_types(tables: Tables) -> list[str]:
    """The Types that plants have, including the default one."""
    typed = {entry["plant"]: entry["type"] for entry in tables[PLANTS] if entry["type"]}
    return list(dict.fromkeys(typed.get(plant, DEFAULT_TYPE) for plant in plant_names(tables)))


def job_names(tables: Tables) -> dict[RowEntry, str]:
    """What each row of Turnarounds is called, whether or not it has a Name."""
    jobs = [entry for entry in tables[TURNAROUNDS] if entry["plants"]]
    rows = tuple(TurnaroundRow(name=job["name"], plants=job["plants"], kind=job["kind"]) for job in jobs)
    plants = tuple(PlantRow(**entry.values) for entry in tables[PLANTS] if jobs and entry["plant"])
    network = Network(settings=Settings(weeks=1), plants=plants, turnarounds=rows)
    return dict(zip(jobs, turnaround_names(network), strict=True))


def group_names(tables: Tables) -> list[str]:
    """All that a list may name, in the order in which names are looked up."""
    return [
        *plant_names(tables),
        *asset_names(tables),
        *job_names(tables).values(),
        *plant_types(tables),
        *_labels(tables[PLANTS], "site"),
        *_labels(tables[TURNAROUNDS], "kind"),
    ]


def option_names(tables: Tables) -> list[str]:
    """The Options of Turnarounds, which a “one of” rule may list."""
    return _labels(tables[TURNAROUNDS], "option")


def has_a_past(tables: Tables) -> bool:
    """Whether the plan has been approved or rolled on, which leaves cells that only count in other years."""
    return any(tables[sheet] for sheet in RECORD_SHEETS)


def check_references(tables: Tables, log: Log) -> None:
    """Checks that every plant, asset, job and pool that a cell names is declared on its own sheet."""
    if PLANTS not in tables.incomplete:
        _check_plants(tables, log)
        _check_stopped(tables, log)
    if tables.incomplete.isdisjoint({PLANTS, TURNAROUNDS}):
        _check_lists(tables, log)
    if CREWS not in tables.incomplete:
        _check_pools(tables, log)


def _check_plants(tables: Tables, log: Log) -> None:
    plants = dict.fromkeys(_labels(tables[PLANTS], "plant"))
    nearest = cache(partial(offer, known=plants))
    for entry in (*tables[YIELDS], *tables[FEEDS]):
        if entry["plant"] and entry["plant"] not in plants:
            remedy = f"{nearest(entry['plant'])} Correct the name, or add the plant to Plants."
            log.error(entry.fault("plant", "The Plants sheet has no such plant.", remedy.strip()))
            entry.discard("plant")


def _check_stopped(tables: Tables, log: Log) -> None:
    known = dict.fromkeys([*plant_names(tables), *asset_names(tables)])
    groups = {*plant_types(tables), *_labels(tables[PLANTS], "site")}
    nearest = cache(partial(offer, known=known))
    for entry in tables[TURNAROUNDS]:
        for name in (name for name in entry["plants"] or () if name not in known):
            if name in groups:
                problem = f"“{name}” is a Type or Site, and a turnaround stops plants and assets."
                remedy = "List them by name, separated by semicolons."
            else:
                problem = f"No plant or asset is called “{name}”."
                remedy = f"{nearest(name)} Add it to Plants, or name it in an Asset column."
            log.error(entry.fault("plants", problem, remedy.strip()))


def _check_lists(tables: Tables, log: Log) -> None:
    known = dict.fromkeys(group_names(tables))
    nearest = cache(partial(offer, known=known))
    plain = len(known) == len({*plant_names(tables), *plant_types(tables)})
    subject = "plant or type" if plain else "plant, asset, turnaround, Type, Site or Kind"
    for sheet, field in GROUP_LISTS:
        for entry in tables[sheet]:
            options = option_names(tables) if entry["rule"] == "one of" else ()
            for name in (name for name in entry[field] or () if name not in known and name not in options):
                remedy = f"{nearest(name)} Separate names with semicolons."
                log.error(entry.fault(field, f"No {subject} is called “{name}”.", remedy.strip()))


def _check_pools(tables: Tables, log: Log) -> None:
    pools = dict.fromkeys(_labels(tables[CREWS], "pool"))
    for entry in (*tables[PLANTS], *tables[TURNAROUNDS]):
        named = {"crew_pool": entry["crew_pool"]} if entry["crew_pool"] else {}
        if pools:
            named |= {field: pool for pool, field in pool_fields(entry).items()}
        for field, pool in named.items():
            if not pools:
                problem = "Left out: the workbook lists no crews, so workers are unlimited and unpaid."
                log.warn(entry.fault(field, problem, "Add a Crews sheet with this pool."), "no crews")
                del entry.values[field]
            elif pool not in pools:
                remedy = f"{offer(pool, pools)} Correct the name, or add the pool to Crews."
                log.error(entry.fault(field, "The Crews sheet has no such pool.", remedy))
