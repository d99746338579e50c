"""Whether the plan's step suits the workbook: weeks can distort short stops, and days can be too many."""

from collections import Counter
from collections.abc import Iterator

from ...domain.horizon import Horizon
from ...domain.time_wording import day_text, duration_text
from ...wording import count
from .. import limits
from ..entries import RowEntry, Tables, grouped
from ..faults import Fault, Log, WorkbookError, refusal
from ..overrides import OVERRIDES, STEP
from ..questions import AnswerChoice, Question
from ..records import pool_fields
from ..schema import (
    BUDGETS,
    CREWS,
    DEMAND,
    FEEDS,
    PLANTS,
    ROUTES,
    RULES,
    STORAGE,
    SUPPLY,
    TABLES,
    TURNAROUNDS,
    YIELDS,
)
from .jobs import has_turnarounds

FLOW_SHEETS = (SUPPLY, YIELDS, FEEDS, STORAGE, ROUTES, DEMAND)
SHORT_STOP = 0.5  # Weeks. A weekly average more than doubles the length of a shorter stop.
BY_THE_DAY = "For exact dates and overlaps, plan by the day: set Step to “day”."
WIDENING = 1.25  # A dated row is distorted if whole weeks make it this many times as long.


def check_size(tables: Tables, horizon: Horizon) -> None:
    """Refuses a model that is too large. If it would fit by weeks, the refusal offers them."""
    things = _things(tables)
    if not (problem := _too_large(things, horizon.periods, horizon.settings.step)):
        return
    if not horizon.by_day or _too_large(things, horizon.weeks, "week"):
        raise refusal(problem, "Plan fewer weeks, or split the network.")
    fault = Fault("", "", "", problem, "Plan by the week (set Step to “week”), or plan fewer weeks.")
    override = OVERRIDES[STEP]
    choices = (AnswerChoice("week", override.choices["week"]),)
    raise WorkbookError([fault], [Question(STEP, "", "", override.question, choices, "week")])


def offer_days(tables: Tables, horizon: Horizon, log: Log) -> None:
    """Warns if weeks distort the workbook's stops or dates, and asks whether to plan by the day.

    A few part weeks among long jobs change a plan little, so they only get a notice.
    """
    if horizon.by_day or horizon.settings.weeks_per_month != "calendar":
        return  # On any other calendar, days and dates already raise the question of real weeks.
    lengths = [*_short_stops(tables, horizon), *_part_weeks(tables, horizon)]
    dates = list(_moved_dates(tables, horizon))
    if not (lengths or dates):
        return
    jobs = _jobs(tables)
    matters = (
        bool(dates)
        or min(job["duration"] for job in jobs) < SHORT_STOP
        or 2 * len({fault.cell for fault in lengths}) >= len(jobs)
    )
    first = (dates or lengths)[0]
    others = len({(fault.sheet, fault.cell) for fault in (*lengths, *dates)}) - 1
    problem = first.problem + (f" Weeks distort {count(others, 'other cell')} too." if others else "")
    place = first.sheet, first.cell, first.found
    fits = not _too_large(_things(tables), 7 * horizon.weeks, "day")
    fault = Fault(*place, problem, BY_THE_DAY if fits else "This model is too large to plan by the day.")
    if not matters or log.answers.get(STEP) == "week":
        log.notice(fault)
    elif not fits:
        log.warn(fault)
    else:
        # Likely answers are taken unseen, so this one keeps the plan that the workbook asks for.
        log.ask(STEP, fault, OVERRIDES[STEP].question, OVERRIDES[STEP].choices, "week", "week")


def _things(tables: Tables) -> Counter[bool]:
    """How many things are planned in each period: under True the flows, and under False the rest."""
    things = Counter({False: len(tables[RULES]) + len(tables[BUDGETS])})
    things[False] += sum(len(entry["plants"]) + len(pool_fields(entry)) for entry in tables[TURNAROUNDS])
    for sheet in (sheet for sheet in TABLES if sheet.keys):
        keys = grouped(tables[sheet], sheet.keys)
        things[sheet in FLOW_SHEETS] += sum(len(key[2]) for key in keys) if sheet is ROUTES else len(keys)
    return things


def _too_large(things: Counter[bool], periods: int, step: str) -> str:
    """Why the model is too large, or nothing if it is not."""
    sizes = [(things.total(), "plants, jobs, yields, tanks, routes and the like", limits.MODEL_SIZE)]
    if step == "day":
        sizes.append((things[True], "supplies, yields, tanks, routes and demands", limits.DAILY_FLOWS))
    for number, what, limit in sizes:
        if number * periods > limit:
            return (
                f"The model is too large: {number:,} {what} over {periods:,} {step}s make "
                f"{number * periods:,}, and the limit is {limit:,}."
            )
    return ""


def _jobs(tables: Tables) -> list[RowEntry]:
    return [entry for entry in (*tables[TURNAROUNDS], *tables[PLANTS]) if has_turnarounds(entry)]


def _short_stops(tables: Tables, horizon: Horizon) -> Iterator[Fault]:
    """Alone on a plant with a Margin, a short stop is priced rightly. It is overlaps that go wrong."""
    jobs = _jobs(tables)
    short = [entry for entry in jobs if entry["duration"] < 1 and len(jobs) > 1]
    for entry in sorted(short, key=lambda entry: entry["duration"]):
        problem = (
            f"By weeks, a stop of {duration_text(horizon, entry['duration'])} counts as a small loss all "
            "week, so the plan cannot tell whether it falls on the same days as another."
        )
        yield entry.fault("duration", problem)


def _part_weeks(tables: Tables, horizon: Horizon) -> Iterator[Fault]:
    """A job's last part week counts twice beside another on its plant, and pays a week's premium."""
    parts = [entry for entry in _jobs(tables) if entry["duration"] % 1]
    stops = Counter(plant for entry in parts for plant in entry["plants"] or [entry["plant"]])
    short_handed = {pool["pool"]: pool["size"] for pool in tables[CREWS] if pool["premium"] and pool["size"]}
    for entry in parts:
        lasts = f"This job lasts {duration_text(horizon, entry['duration'])}"
        needs = {pool: max(entry[field]) for pool, field in pool_fields(entry).items()}
        if shared := [plant for plant in entry["plants"] or [entry["plant"]] if stops[plant] > 1]:
            problem = (
                f"{lasts}. By weeks, its last days are lost twice if another job on {shared[0]} shares them."
            )
            yield entry.fault("duration", problem)
        elif any(workers > short_handed.get(pool, workers) for pool, workers in needs.items()):
            yield entry.fault(
                "duration", f"{lasts}, but by weeks its extra workers are hired for whole weeks."
            )


def _moved_dates(tables: Tables, horizon: Horizon) -> Iterator[Fault]:
    """Starts that weeks bring forward, and short dated rows that weeks stretch."""
    fixed = [(entry, "from_week") for entry in tables[RULES] if entry["rule"] == "fixed"]
    starts = [(entry, field) for entry in _jobs(tables) for field in ("approved_start", "earliest_start")]
    for entry, field in (*starts, *fixed):
        day = entry.days.get(field)
        if day and 1 <= entry[field] <= horizon.periods and day != (first := horizon.first_day(entry[field])):
            yield entry.fault(
                field, f"By weeks, {day_text(day)} becomes {day_text(first)}, when its week begins."
            )
    for entry in (entry for sheet in TABLES for entry in tables[sheet] if entry.days):
        if "from_week" in entry.days and "to_week" in entry.days:
            days = (entry.days["to_week"] - entry.days["from_week"]).days + 1
            weeks = entry["to_week"] - entry["from_week"] + 1
            if 7 * weeks > WIDENING * days:
                yield entry.fault("to_week", f"By weeks, this row's {count(days, 'day')} become {7 * weeks}.")
