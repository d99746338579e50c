"""Gives each name one spelling, and checks the names that must be declared."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache, partial

from ...domain.resolve import DEFAULT_TYPE
from ..columns import Column
from ..entries import RowEntry, Tables
from ..faults import Log
from ..schema import CREWS, DEMAND, FEEDS, MATERIALS, PLANTS, QUOTAS, RISK, RULES, TABLES, YIELDS
from ..spelling import clean, fold, offer

Spellings = dict[str, dict[str, str]]  # For each kind of name, the spelling of each folded name.
# Other things being equal, the first of these sheets to have a name has it right.
PRECEDENCE = tuple(dict.fromkeys((CREWS, PLANTS, MATERIALS, DEMAND, *TABLES)))
EVERYTHING = {"all", "*", "all plants", "all markets", "all materials"}


def name_cells(tables: Tables, kind: str) -> Iterator[tuple[RowEntry, Column]]:
    """Every filled cell of the columns of one kind, "name" or "names"."""
    for sheet in PRECEDENCE:
        columns = [column for column in sheet.columns if column.kind == kind]
        for entry in tables[sheet]:
            yield from ((entry, column) for column in columns if column.field in entry.values)


def unify_names(tables: Tables, log: Log) -> None:
    spellings: Spellings = defaultdict(dict)

    def spelt(name: str, entry: RowEntry, column: Column) -> str:
        chosen = spellings[column.names or ""].setdefault(fold(name), name)
        if chosen != name:
            log.notice(entry.fault(column.field, f"Read as “{chosen}”."), (column.names, name))
        return chosen

    cells = list(name_cells(tables, "name"))
    declaring = {entry for sheet in (CREWS, PLANTS, MATERIALS) for entry in tables[sheet]}
    uses = Counter((entry in declaring, column.names, entry[column.field]) for entry, column in cells)
    # A name is spelt as its own sheet has it, or else as it is most often.
    for _, kind, name in sorted(uses, key=lambda use: (use[0], uses[use]), reverse=True):
        spellings[kind or ""].setdefault(fold(name), name)
    for entry, column in cells:
        entry.values[column.field] = spelt(entry[column.field], entry, column)
    spellings["group"] = {fold(name): name for name in (*plant_types(tables), *plant_names(tables))}
    for entry, column in name_cells(tables, "names"):
        names = _listed(entry, column, spellings[column.names or ""], log)
        entry.values[column.field] = tuple(dict.fromkeys(spelt(name, entry, column) for name in names))
    _spell_out_all(tables)
    _refuse_lists(tables, spellings, log)


def _listed(entry: RowEntry, column: Column, known: dict[str, str], log: Log) -> list[str]:
    """A list may be parted by commas or line breaks instead, if that gives known names."""
    raw = entry.raw[column.field]
    if not isinstance(raw, str) or all(fold(name) in known for name in entry[column.field]):
        return list(entry[column.field])
    if fold(raw) in known:
        return [clean(raw)]
    for separators in ("[;\n]", "[;\n,，、]", "[;\n,/&+|]| and "):
        parts = [clean(part) for part in re.split(separators, raw) if part.strip()]
        if parts and all(fold(part) in known for part in parts):
            text = f"Read as the list “{'; '.join(parts)}”."
            log.notice(entry.fault(column.field, text), (entry.title, "list"))
            return parts
    return list(entry[column.field])


def _spell_out_all(tables: Tables) -> None:
    """The word "all" stands for everything, unless something is called that."""
    taken = {*plant_names(tables), *plant_types(tables)}
    taken |= {entry[name] for entry in tables[DEMAND] for name in ("market", "material")}
    everything = {QUOTAS: (), RULES: tuple(plant_types(tables)) or ("all",), RISK: None}
    for sheet, name in ((QUOTAS, "markets"), (QUOTAS, "materials"), (RULES, "plants"), (RISK, "plants")):
        for entry in tables[sheet]:
            if (listed := "; ".join(entry[name] or ())) not in taken and fold(listed) in EVERYTHING:
                entry.values[name] = everything[sheet]


def _refuse_lists(tables: Tables, spellings: Spellings, log: Log) -> None:
    for entry, column in name_cells(tables, "name"):
        parts = entry[column.field].split(";")
        if len(parts) > 1 and all(fold(part) in spellings[column.names or ""] for part in parts):
            log.error(
                entry.fault(column.field, f"{column.header} takes one name here.", "Give each its own row.")
            )


def plant_names(tables: Tables) -> list[str]:
    return list(dict.fromkeys(entry["plant"] for entry in tables[PLANTS] if entry["plant"]))


def plant_types(tables: Tables) -> list[str]:
    typed = {entry["plant"]: entry["type"] for entry in tables[PLANTS] if entry["type"]}
    return list(dict.fromkeys(typed.get(plant, DEFAULT_TYPE) for plant in plant_names(tables)))


def check_references(tables: Tables, log: Log) -> None:
    """Plants, types and pools exist only if their own sheet lists them."""
    if PLANTS not in tables.incomplete:
        plants = dict.fromkeys(plant_names(tables))
        groups = plants | dict.fromkeys(plant_types(tables))
        nearest_plant = cache(partial(offer, known=plants))
        for entry in (*tables[YIELDS], *tables[FEEDS]):
            if entry["plant"] and entry["plant"] not in plants:
                remedy = f"{nearest_plant(entry['plant'])} Correct the name, or add the plant to Plants."
                log.error(entry.fault("plant", "The Plants sheet has no such plant.", remedy.strip()))
                entry.discard("plant")
        for entry in (*tables[RULES], *tables[RISK]):
            for name in entry["plants"] or ():
                if name not in groups:
                    remedy = f"{offer(name, groups)} Separate names with semicolons."
                    log.error(entry.fault("plants", f"No plant or type is called “{name}”.", remedy.strip()))
    if CREWS not in tables.incomplete:
        _check_pools(tables, log)


def _check_pools(tables: Tables, log: Log) -> None:
    pools = dict.fromkeys(entry["pool"] for entry in tables[CREWS] if entry["pool"])
    for entry in tables[PLANTS]:
        if (pool := entry["crew_pool"]) is None or pool in pools:
            continue
        if pools:
            remedy = f"{offer(pool, pools)} Correct the name, or add the pool to Crews."
            log.error(entry.fault("crew_pool", "The Crews sheet has no such pool.", remedy))
        else:
            problem = "Left out: the workbook lists no crews, so workers are unlimited and unpaid."
            log.warn(entry.fault("crew_pool", problem, "Add a Crews sheet with this pool."))
            del entry.values["crew_pool"]
