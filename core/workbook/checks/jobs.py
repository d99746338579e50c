"""Checks of each turnaround's own cells, on Turnarounds and in the shorthand on Plants."""

from ...domain.horizon import Horizon
from ...domain.resolve.turnarounds import occupied_weeks
from ...domain.time_wording import duration_text, interval_text, periods_text, start_text
from ..entries import RowEntry, Tables
from ..faults import Log
from ..records import pool_fields
from ..schema import PLANTS, TURNAROUNDS
from .declared import has_a_past, job_names

SHORTEST_DURATION = 0.001  # Ten minutes, in weeks.


def check_jobs(tables: Tables, horizon: Horizon, log: Log) -> None:
    """Checks lengths, intervals, windows and names."""
    shorthand = {entry: entry["plant"] for entry in tables[PLANTS] if not entry.dated}
    for entry in shorthand:
        _check_shorthand(entry, horizon, log)
    jobs = job_names(tables)
    for entry, name in jobs.items():
        _check_duration(entry, name, horizon, log)
        _check_intervals(entry, name, horizon, log)
        _check_ignored(entry, has_a_past(tables), log)
    for entry, name in (shorthand | jobs).items():
        _check_window(entry, horizon, log)
        _check_last(entry, name, horizon, log)
    _check_names({entry: name for entry, name in shorthand.items() if _is_a_job(entry)} | jobs, log)


def has_turnarounds(entry: RowEntry) -> bool:
    """Whether a row of Plants or Turnarounds asks for any."""
    if "plants" in entry.values:
        return entry["count"] != 0
    return bool(entry["turnarounds"] or (entry.blank("turnarounds") and entry["cycle"]))


def _under_way(entry: RowEntry) -> bool:
    last = entry["last_turnaround"]
    return bool(entry["duration"]) and last is not None and last + occupied_weeks(entry["duration"]) > 1


def _is_a_job(entry: RowEntry) -> bool:
    return bool(entry["duration"]) and (has_turnarounds(entry) or _under_way(entry))


def _check_shorthand(entry: RowEntry, horizon: Horizon, log: Log) -> None:
    plant = entry["plant"]
    if has_turnarounds(entry) or _under_way(entry):
        _check_duration(entry, plant, horizon, log)
    elif entry["duration"] and entry.blank("turnarounds") and entry.blank("cycle"):
        problem = f"{plant} has a Duration but neither Turnarounds nor Cycle, so it gets no turnaround."
        remedy = "Enter one of them, or Turnarounds 0 if none is meant."
        log.warn(entry.fault("duration", problem, remedy), "duration alone")


def _check_duration(entry: RowEntry, name: str, horizon: Horizon, log: Log) -> None:
    duration = entry["duration"]
    if entry.blank("duration") or (
        duration is not None and duration < SHORTEST_DURATION * horizon.periods_per_week
    ):
        problem = f"{name} has turnarounds, so it needs a Duration above 0."
        if "plants" in entry.values:
            problem = f"{name} needs a Duration above 0."
        log.error(entry.fault("duration", problem, "Enter how long each lasts."))
    elif duration:
        periods = occupied_weeks(duration)
        step = horizon.settings.step
        length = periods_text(horizon, periods)
        if periods != duration:
            length += f", counting the part {step} at its end"
        for field in ("capacity_lost", "crew", *pool_fields(entry).values()):
            figures = entry[field]
            if isinstance(figures, tuple) and len(figures) not in (1, periods, horizon.week_of(periods)):
                header = entry.headings[field].column.header
                problem = f"{header} has {len(figures)} figures, but a turnaround lasts {length}."
                remedy = (
                    f"Give one figure for each {'week or day' if horizon.by_day else 'week'}, or one for all."
                )
                log.error(entry.fault(field, problem, remedy))


def _check_intervals(entry: RowEntry, name: str, horizon: Horizon, log: Log) -> None:
    longest = entry["longest_interval"]
    shortest = entry["shortest_interval"]
    if entry["cycle"] and (longest or shortest):
        field = "longest_interval" if longest else "shortest_interval"
        problem = f"{name} has both a Cycle and a {TURNAROUNDS.by_field[field].header}."
        remedy = "Keep Cycle for a fixed rhythm, or the intervals for a due date that may be met early."
        log.error(entry.fault(field, problem, remedy))
    elif longest and shortest and shortest > longest:
        problem = f"Shortest interval is above the Longest interval of {interval_text(horizon, longest)}."
        log.error(entry.fault("shortest_interval", problem, "Swap or correct the two."))
    elif longest and entry["duration"] and entry["count"] not in (0, 1):
        least = occupied_weeks(entry["duration"]) + (entry["minimum_gap"] or 0)
        if least > longest:
            problem = f"{name} takes {duration_text(horizon, least)} with any Minimum gap, longer than this."
            log.error(entry.fault("longest_interval", problem, "Check the units of both."))


def _check_ignored(entry: RowEntry, rolled: bool, log: Log) -> None:
    repeats = entry["cycle"] or entry["longest_interval"] or (entry["count"] or 0) > 1
    reasons = {
        "move_cost": not rolled
        and entry.blank("approved_start")
        and "There is no Approved start to move from",
        "last_duration": entry.blank("last_turnaround") and "The row has no Last turnaround",
        "deferred_to": not (entry["cycle"] or entry["longest_interval"]) and "No interval makes the job due",
        "crew_pool": entry.blank("crew") and "The row has no Crew",
        "shortest_interval": not repeats and entry.blank("last_turnaround") and "The job happens once",
        "minimum_gap": not repeats and entry.blank("last_turnaround") and "The job happens once",
    }
    for field, reason in reasons.items():
        if entry[field] and reason and not entry.faulty:
            problem = f"{reason}, so this has no effect."
            log.warn(entry.fault(field, problem, "Complete the row, or clear this cell."), problem)
    if entry["crew"] and entry["crew_pool"] in pool_fields(entry):
        problem = f"{entry['crew_pool']} has a column of its own too, so the two figures are added."
        log.warn(entry.fault("crew", problem, "If they are the same workers, clear one."), "crew twice")


def _check_window(entry: RowEntry, horizon: Horizon, log: Log) -> None:
    earliest = entry["earliest_start"]
    latest = entry["latest_start"]
    if earliest is not None and latest is not None and earliest > latest:
        problem = f"Latest start is before Earliest start ({start_text(horizon, earliest)})."
        log.error(entry.fault("latest_start", problem, "Swap or correct the two."))
    elif latest is not None and latest < 1 and "plants" in entry.values and has_turnarounds(entry):
        problem = f"Latest start is {start_text(horizon, latest)}, before the horizon begins."
        remedy = "Enter the date to which the job is deferred, or delete the row if it is done."
        log.error(entry.fault("latest_start", problem, remedy))
    if entry["deferred_to"] is not None and entry["deferred_to"] < 1 and has_turnarounds(entry):
        problem = (
            f"The job is deferred to {start_text(horizon, entry['deferred_to'])}, before the horizon begins."
        )
        log.error(entry.fault("deferred_to", problem, "Enter the date that now holds, or clear this cell."))
    if entry["cycle"] == 0 and entry["turnarounds"] != 0 and entry["count"] != 0:
        log.error(entry.fault("cycle", "Cycle must be at least 1.", "Leave it blank for no fixed interval."))
    if entry["cycle_tolerance"] and entry.blank("cycle"):
        problem = "There is no Cycle, so this has no effect."
        log.warn(entry.fault("cycle_tolerance", problem, "Enter a Cycle, or clear this cell."), problem)


def _check_last(entry: RowEntry, name: str, horizon: Horizon, log: Log) -> None:
    if (last := entry["last_turnaround"]) is None:
        return
    if last > 0:
        problem = f"Last turnaround is {start_text(horizon, last)}, but it must be before the horizon."
        remedy = "Enter 0 or less (-10 is 11 weeks before week 1), or a date."
        if horizon.settings.start_date:
            remedy = f"Enter a date before {start_text(horizon, 1)}, or move this one to Approved start."
        log.error(entry.fault("last_turnaround", problem, remedy))
        return
    step = entry["longest_interval"] or (entry["cycle"] and entry["cycle"] + (entry["cycle_tolerance"] or 0))
    if not step or last + step >= 1 or not has_turnarounds(entry) or not entry.blank("deferred_to"):
        return
    due = f"{interval_text(horizon, 1 - last - step)} before the horizon"
    if horizon.settings.start_date:
        due = f"on {start_text(horizon, last + step)}, before the horizon begins"
    problem = f"{name} is overdue: its turnaround was due {due}."
    if not entry["longest_interval"]:
        problem += " It starts as its window allows."
        log.warn(entry.fault("last_turnaround", problem, "Set Latest start to bring it forward."), "overdue")
    elif entry.blank("latest_start"):
        remedy = (
            "Enter the date to which it is deferred under Deferred to or Latest start, or correct this cell."
        )
        log.error(entry.fault("last_turnaround", problem, remedy))


def _check_names(names: dict[RowEntry, str], log: Log) -> None:
    first: dict[str, RowEntry] = {}
    for entry, name in names.items():
        if (other := first.setdefault(name, entry)) is not entry and "plants" in entry.values:
            problem = f"Row {other.row} of {other.title} also has a turnaround called “{name}”."
            remedy = "Give each its own Name or Kind. For a job that repeats, use one row with an interval."
            log.error(entry.fault("name" if entry["name"] else "plants", problem, remedy))
