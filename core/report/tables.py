"""A schedule as tables for people: in dates where there is a Start date, and in the user's units."""

import math
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from ..domain.case import Case, Pool
from ..domain.display import cost_unit, duration_unit
from ..domain.measures import total_workers
from ..domain.schedule import Occurrence, Schedule, Starts
from ..domain.turnaround import Turnaround

NOT_CHOSEN = "Not chosen"
WEEK_NUMBERS = ["Start week", "End week", "Weeks", "Approved week", "Due week"]
_ALWAYS = ("Plant", "Type", "Turnaround", "Start week", "End week", "Weeks", "Month", "Workers", "Crew pool")


def money_heading(case: Case, name: str) -> str:
    """The heading of a column of money in the workbook's unit of cost, such as "Spending ($M)"."""
    return f"{name} ({cost_unit(case).label})"


def length_heading(case: Case, name: str) -> str:
    """The heading of a column in the unit of the workbook's Duration, such as "Slack (days)"."""
    return f"{name} ({duration_unit(case).label})"


def occurrence_days(case: Case, occurrence: Occurrence) -> tuple[date, date] | None:
    """Its first and last day, a part week taking its share of the days. None without a Start date."""
    periods = (occurrence.start, occurrence.end, occurrence.end + 1)
    first, last_period, following = map(case.horizon.date_of, periods)
    if first is None or last_period is None or following is None:
        return None
    days = math.ceil(round((following - last_period).days * occurrence.turnaround.last_part, 4))
    return first, last_period + timedelta(days=max(days, 1) - 1)


def due_period(schedule: Schedule, occurrence: Occurrence) -> int | None:
    """The last period in which it may start. None where it has no due date."""
    if occurrence.under_way:
        return None
    turnaround = occurrence.turnaround
    return turnaround.terms.due(schedule[turnaround.name], occurrence.number - 1)


def approved_period(occurrence: Occurrence) -> int | None:
    """The Approved start that it keeps or, failing that, the one with its place in the series."""
    approved = occurrence.turnaround.terms.approved_starts
    if occurrence.number > 1 and occurrence.start in approved[1:]:
        return occurrence.start
    return approved[occurrence.number - 1] if 1 <= occurrence.number <= len(approved) else None


def job_workers(case: Case, turnaround: Turnaround) -> np.ndarray:
    """The workers that a job needs in each of its periods. Cranes and the like are not counted."""
    return np.zeros(turnaround.duration) + total_workers(case, turnaround.crews)


def in_order(schedule: Schedule) -> list[Occurrence]:
    """A schedule's occurrences, earliest first, as the rows of `schedule_table`."""
    return sorted(schedule.occurrences, key=lambda each: (each.start, each.turnaround.name))


def left_out(case: Case, schedule: Starts) -> list[Turnaround]:
    """The optional jobs that a schedule does not do."""
    return [each for name, each in case.turnarounds.items() if each.optional and not schedule.get(name)]


def absences(case: Case, schedule: Starts) -> dict[str, str]:
    """By each job that is not done, the words for it. One that lost to an alternative is "Not chosen"."""
    alternatives = {name for rule in case.rules if rule.kind == "one of" for name in rule.turnarounds}
    return {
        job.name: NOT_CHOSEN if job.name in alternatives else "Left out" for job in left_out(case, schedule)
    }


def pool_label(pool: Pool) -> str:
    """A pool's name with what it counts, unless they are the same: "Fitters (workers)", but "Cranes"."""
    return pool.name if pool.name.casefold() == pool.unit.casefold() else f"{pool.name} ({pool.unit})"


def schedule_table(case: Case, schedule: Starts, week_numbers: bool = False) -> pd.DataFrame:
    """One row for each turnaround, earliest first. Columns that would say nothing are left out.

    Turnaround is its number in its series, and 0 for one that is under way when the plan starts. With a
    Start date it gives dates, and a weekly plan's `week_numbers` only if they are asked for.
    """
    planned = Schedule(case, schedule)
    rows = [_schedule_row(case, planned, each) for each in in_order(planned)]
    dated = case.horizon.settings.start_date is not None
    numbered = not dated or (week_numbers and not case.horizon.by_day)
    silent = [] if numbered else [*WEEK_NUMBERS, "Month"]
    if not rows:
        columns = [*_ALWAYS[:-2], *(["First day"] if dated else []), *_ALWAYS[-2:]]
        return pd.DataFrame(columns=[name for name in columns if name not in silent])
    table = pd.DataFrame(rows)
    silent += [
        name for name in rows[0] if name not in _ALWAYS and all(row[name] in (None, "") for row in rows)
    ]
    if (table["Name"] == table["Plant"]).all():
        silent.append("Name")
    if numbered and (table["Weeks"] == table[length_heading(case, "Duration")]).all():
        silent.append(length_heading(case, "Duration"))
    types = {"Approved week": "Int64", "Due week": "Int64", length_heading(case, "Slack"): "float"}
    return table.astype(types).drop(columns=silent)


def _schedule_row(case: Case, schedule: Schedule, occurrence: Occurrence) -> dict[str, Any]:
    turnaround = occurrence.turnaround
    horizon = case.horizon
    first, last = occurrence_days(case, occurrence) or (None, None)
    approved = approved_period(occurrence)
    due = due_period(schedule, occurrence)
    unit = duration_unit(case).size
    return {
        "Name": turnaround.name,
        "Plant": "; ".join(turnaround.losses),
        "Type": "; ".join(dict.fromkeys(map(case.type_of, turnaround.losses))),
        "Kind": turnaround.kind,
        "Site": case.site_of(turnaround),
        "Turnaround": occurrence.number,
        "Start week": occurrence.start,
        "End week": occurrence.end,
        "Weeks": turnaround.duration,
        length_heading(case, "Duration"): round(turnaround.length / unit, 6),
        "Month": horizon.month_of(min(max(occurrence.start, 1), case.periods)).label,
        "First day": first,
        "Last day": last,
        "Workers": job_workers(case, turnaround).max(),
        "Crew pool": "; ".join(
            [pool for pool, crew in turnaround.crews.items() if any(crew)] or turnaround.crews
        ),
        money_heading(case, "Cost with wages"): occurrence.spending(case).sum() / cost_unit(case).size,
        "Approved week": approved,
        "Approved start": None if approved is None else horizon.date_of(approved),
        "Due week": due,
        "Due date": None if due is None else horizon.date_of(due),
        length_heading(case, "Slack"): None if due is None else round((due - occurrence.start) / unit, 6),
        "Note": occurrence_note(case, occurrence),
    }


def occurrence_note(case: Case, occurrence: Occurrence) -> str:
    """Says whether it is under way, is frozen, or runs past the end of the plan."""
    frozen = occurrence.start <= occurrence.turnaround.terms.frozen_until
    notes = {
        "Under way at the start": occurrence.under_way,
        "Frozen": frozen and occurrence.start == approved_period(occurrence),
        "Runs past the end": occurrence.end > case.periods,
    }
    return "; ".join(note for note, holds in notes.items() if holds)


def left_out_table(case: Case, schedule: Starts) -> pd.DataFrame:
    """One row for each optional job that is not done, with what leaving it out costs and saves."""
    size = cost_unit(case).size
    rows = []
    for each in left_out(case, schedule):
        approved = each.terms.approved
        rows.append(
            {
                "Turnaround": each.name,
                "Kind": each.kind or None,
                "Option": each.option or None,
                "Approved start": approved and (case.horizon.date_of(approved) or f"Week {approved}"),
                money_heading(case, "Skip cost"): each.skip_cost / size,
                money_heading(case, "Move cost"): move_costs(case, each.name, ()) / size or None,
                money_heading(case, "Cost not spent"): each.cost / size,
            }
        )
    return pd.DataFrame(rows).dropna(axis="columns", how="all")


def move_costs(case: Case, name: str, starts: tuple[int, ...]) -> float:
    """What a job pays for the Approved starts that these starts do not keep."""
    return -float(np.sum(case.prices[name].money(starts).get("Move costs", 0.0))) + 0.0


def crew_table(case: Case, schedule: Starts) -> pd.DataFrame:
    """One row for each pool and period. The Limit is the pool's Size, and NaN where there is none.

    Programs read the column Workers, so it keeps its name for cranes too. Counts then says what it holds.
    """
    planned = Schedule(case, schedule)
    horizon = case.horizon
    periods = range(1, case.periods + 1)
    when: dict[str, Any] = {} if horizon.by_day else {"Week": periods}
    if horizon.settings.start_date:
        when["Date"] = list(map(horizon.first_day, periods))
    when["Month"] = [horizon.month_of(period).label for period in periods]
    mixed = any(pool.unit != "workers" for pool in case.pools)
    pools = [
        pd.DataFrame(
            {
                "Pool": pool.name,
                **({"Counts": pool.unit} if mixed else {}),
                **when,
                "Workers": planned.crew_load[pool.name],
                "Limit": pool.size,
                "Extra hires": planned.extra_hires[pool.name],
                "Most with extras": pool.size + pool.extra,
            }
        )
        for pool in case.pools
    ]
    table = pd.concat(pools, ignore_index=True).replace(np.inf, np.nan)
    can_hire = any(pool.extra.any() for pool in case.pools)
    return table if can_hire else table.drop(columns=["Extra hires", "Most with extras"])
