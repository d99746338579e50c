"""Checks of wear, run length and optional jobs: each of their columns is for one kind of row only."""

from ...domain.horizon import Horizon
from ...domain.time_wording import at_text
from ...wording import listing
from ..entries import RowEntry, Tables
from ..faults import Log
from ..schema import RULES, TURNAROUNDS
from .declared import group_names, job_names, option_names


def check_choices(tables: Tables, horizon: Horizon, log: Log) -> None:
    """Checks Wear cost, Repeat cost, Skip cost, Option, Gain after, approved series and “one of” rules."""
    jobs = job_names(tables)
    for entry, name in jobs.items():
        if not entry.faulty:
            _check_once_only(entry, name, log)
            _check_run_length(entry, name, horizon, log)
            _check_approved_repeats(entry, name, horizon, log)
    _check_option_names(jobs, log)
    rules = [entry for entry in tables[RULES] if entry["rule"] == "one of"]
    known = {*group_names(tables), *option_names(tables)} if rules else set()
    # A name that is unknown has a fault already.
    for entry in (entry for entry in rules if known.issuperset(entry["plants"])):
        _check_one_of(entry, jobs, option_names(tables), log)


def optional_jobs(tables: Tables) -> set[RowEntry]:
    """The rows of Turnarounds that a plan may leave out."""
    jobs = job_names(tables)
    listed = {name for rule in tables[RULES] if rule["rule"] == "one of" for name in rule["plants"]}
    return {
        entry
        for entry, name in jobs.items()
        if entry["skip_cost"] is not None
        or entry["option"]
        or not listed.isdisjoint([name, *entry["plants"]])
    }


def _is_recurring(entry: RowEntry) -> bool:
    return bool(entry["cycle"] or entry["longest_interval"]) and entry["count"] is None


def _repeats(entry: RowEntry) -> bool:
    return _is_recurring(entry) or (entry["count"] or 0) > 1


def _check_once_only(entry: RowEntry, name: str, log: Log) -> None:
    """Leaving such a cell out would plan a job that the user takes for optional, so it is a fault."""
    for field in ("skip_cost", "option", "gain_after"):
        if _repeats(entry) and entry[field] is not None and (entry[field] or field != "gain_after"):
            problem = (
                f"{TURNAROUNDS.by_field[field].header} is for a job that happens once, and {name} repeats."
            )
            log.error(entry.fault(field, problem, "Clear this cell, or give the job a Count of 1."))


def _check_run_length(entry: RowEntry, name: str, horizon: Horizon, log: Log) -> None:
    if entry["wear_cost"] and not _is_recurring(entry):
        problem = f"Wear cost is for a recurring job, and {name} is not one, so this has no effect."
        remedy = "Give the job a Longest interval or a Cycle, and no Count."
        log.warn(entry.fault("wear_cost", problem, remedy), "wear, not recurring")
    elif entry["wear_cost"] and entry["last_turnaround"] is None:
        problem = f"Wear grows from the Last turnaround, and {name} has none, so this has no effect."
        log.warn(entry.fault("wear_cost", problem, "Enter its Last turnaround."), "wear, no last")
    if entry["repeat_cost"] is None:
        return
    if horizon.settings.after_horizon != "goes on":
        problem = (
            "Repeat cost prices run length after the horizon, where nothing counts, so it has no effect."
        )
        remedy = "Set After the horizon to “goes on” in Settings."
        report = log.notice if horizon.settings.after_horizon == "ends" else log.warn
        report(entry.fault("repeat_cost", problem, remedy), "repeat cost, ends")
    elif entry["repeat_cost"] < (entry["cost"] or 0):
        problem = (
            f"This is less than the Cost of {name}, though it should include Cost, wages and lost margin."
        )
        remedy = "Check its unit, or leave it blank to have it worked out."
        log.warn(entry.fault("repeat_cost", problem, remedy), "repeat cost, low")


def _check_approved_repeats(entry: RowEntry, name: str, horizon: Horizon, log: Log) -> None:
    if not entry["approved_repeats"]:
        return
    starts = (entry["approved_start"], *entry["approved_repeats"])
    most = 1 if entry["count"] is None else entry["count"]
    if not _is_recurring(entry) and 0 < most < len(starts):
        problem = (
            f"This lists {len(starts)} starts, but {name} happens {'once' if most == 1 else f'{most} times'}."
        )
        remedy = "Give it a Count or a Longest interval, or give each job its own row."
        log.error(entry.fault("approved_start", problem, remedy))
    elif starts[-1] > horizon.periods >= starts[0]:
        text = f"The start {at_text(horizon, starts[-1])} is after the horizon, and is not planned."
        log.notice(entry.fault("approved_start", text), "repeat after the horizon")


def _check_option_names(jobs: dict[RowEntry, str], log: Log) -> None:
    """A “one of” rule could not tell an Option from a job of the same name outside it."""
    named = {name: entry for entry, name in jobs.items()}
    for entry in (entry for entry in jobs if entry["option"] in named):
        if (other := named[entry["option"]])["option"] != entry["option"]:
            problem = f"The job in row {other.row} has this name too, and is not part of the Option."
            log.error(entry.fault("option", problem, "Rename the Option or the job."))


def _check_one_of(rule: RowEntry, jobs: dict[RowEntry, str], options: list[str], log: Log) -> None:
    chosen: dict[str, str] = {}  # By Option or lone job, the name that lists it.
    for name in rule["plants"]:
        rows = [entry for entry, own in jobs.items() if name in (own, entry["option"])]
        rows = rows or [entry for entry in jobs if name in entry["plants"]]
        if not rows or (len(rows) > 1 and name not in options):
            problem = f"“one of” chooses among jobs and Options, and “{name}” is not one job of Turnarounds."
            log.error(rule.fault("plants", problem, "List each by its Name or its Option."))
        elif repeating := [jobs[entry] for entry in rows if _repeats(entry)]:
            problem = f"“one of” is for jobs that happen once, unlike {listing(repeating)}."
            log.error(rule.fault("plants", problem, "Give each a Count of 1, or take it off the list."))
        elif (other := chosen.setdefault(rows[0]["option"] or jobs[rows[0]], name)) != name:
            problem = f"{other} and {name} are done together or not at all, so neither can be chosen alone."
            log.error(rule.fault("plants", problem, "List their Option once."))
    if len(rule["plants"]) == 1:
        problem = f"This rule lists only {rule['plants'][0]}, which must therefore be done."
        log.warn(
            rule.fault("plants", problem, "List its alternatives, separated by semicolons."), "lone choice"
        )
