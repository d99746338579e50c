"""Gives each name one spelling."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from ..columns import Column
from ..entries import RowEntry, Tables
from ..faults import Log
from ..schema import BUDGETS, CREWS, DEMAND, MATERIALS, PLANTS, QUOTAS, RISK, RULES, TABLES, TURNAROUNDS
from ..spelling import clean, fold
from .declared import asset_names, group_names, option_names, plant_names, plant_types

Spellings = dict[str, dict[str, str]]  # For each kind of name, the spelling of each folded name.
# Other things being equal, the first of these sheets to have a name has it right.
PRECEDENCE = tuple(dict.fromkeys((CREWS, PLANTS, MATERIALS, DEMAND, *TABLES)))
EVERYTHING = {"all", "*", "all plants", "all turnarounds", "everything", "all markets", "all materials"}


def name_cells(tables: Tables, kind: str) -> Iterator[tuple[RowEntry, Column]]:
    """Every filled cell of the columns of one kind, "name" or "names"."""
    for sheet in PRECEDENCE:
        columns = [column for column in sheet.columns if column.kind == kind]
        for entry in tables[sheet]:
            yield from ((entry, column) for column in columns if column.field in entry.values)


def unify_names(tables: Tables, log: Log) -> None:
    """Replaces each name by its usual spelling, splits lists, and expands the word "all"."""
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
    # An asset or a turnaround that is called after a plant takes the plant's spelling.
    plants = {fold(name): spellings["node"][fold(name)] for name in plant_names(tables) if tables[PLANTS]}
    spellings["asset"] |= plants
    spellings["turnaround"] |= plants
    for entry, column in cells:
        entry.values[column.field] = spelt(entry[column.field], entry, column)
    spellings["stoppable"] = {fold(name): name for name in (*asset_names(tables), *plants.values())}
    # Rules may name a turnaround by its Plants, so those lists are settled first.
    for of_groups in (False, True):
        spellings["group"] = {
            fold(name): name for name in reversed(group_names(tables) + option_names(tables))
        }
        for entry, column in name_cells(tables, "names"):
            if (column.names == "group") == of_groups:
                names = _listed(entry, column, spellings[column.names or ""], log)
                entry.values[column.field] = tuple(
                    dict.fromkeys(spelt(each, entry, column) for each in names)
                )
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
    taken = set(group_names(tables))
    taken |= {entry[name] for entry in tables[DEMAND] for name in ("market", "material")}
    stopped = {name for entry in tables[TURNAROUNDS] for name in entry["plants"] or ()}
    stoppable = (*plant_types(tables), *(name for name in asset_names(tables) if name in stopped))
    lists = {
        (QUOTAS, "markets"): (),
        (QUOTAS, "materials"): (),
        (RULES, "plants"): stoppable or ("all",),
        (BUDGETS, "applies_to"): None,
        (RISK, "plants"): None,
    }
    for (sheet, name), everything in lists.items():
        for entry in tables[sheet]:
            if (listed := "; ".join(entry[name] or ())) not in taken and fold(listed) in EVERYTHING:
                entry.values[name] = everything


def _refuse_lists(tables: Tables, spellings: Spellings, log: Log) -> None:
    for entry, column in name_cells(tables, "name"):
        parts = entry[column.field].split(";")
        if len(parts) > 1 and all(fold(part) in spellings[column.names or ""] for part in parts):
            log.error(
                entry.fault(column.field, f"{column.header} takes one name here.", "Give each its own row.")
            )
