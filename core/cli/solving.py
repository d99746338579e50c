"""`turnaround solve`, and the steps that the studies share with it."""

from argparse import Namespace
from dataclasses import replace
from functools import partial
from time import monotonic
from typing import Any

from .. import planner
from ..domain.horizon import Horizon
from ..domain.plan import Result
from ..domain.resolve import resolve
from ..domain.schedule import Starts, in_periods
from ..errors import ScenarioError
from ..wording import count, money
from ..workbook import Reading
from .comparing import Advice, advise, comparisons_due
from .exporting import Exports
from .printing import budget_use, figures, print_plan
from .scenario import read_stored, with_options
from .terminal import NO_PLAN, SUCCESS, print_json, say, say_and_tell, tell
from .waiting import Waiter

# What is kept back from a time limit, as a share of what is left of it.
MOST_FOR_FILES = 0.5
MOST_FOR_COMPARING = 0.3
COMPARING_SECONDS = 120.0


def solve(options: Namespace) -> int:
    """Run the command, and give its exit status."""
    exports = Exports(options)
    stored = read_stored(options)
    reading = with_options(stored, options)
    if options.fewest_moves and reading.schedule is None:
        raise ScenarioError("--fewest-moves needs a result workbook, which holds the plan to stay near.")
    case = resolve(reading.network, reading.scenario)
    # Where JSON is the only output, nobody reads the advice that takes further searches.
    for_people = bool(exports.paths or not options.json) if options.compare is None else options.compare
    due = comparisons_due(case, stored, options, reading.scenario.keep_approved, for_people)

    waiter = Waiter(options)
    with waiter.keeping_back(exports.seconds(case), MOST_FOR_FILES):
        with waiter.keeping_back(COMPARING_SECONDS if due else 0, MOST_FOR_COMPARING):
            stay_near = stored_starts(reading) if options.fewest_moves else None
            result = best_plan(
                reading, options, waiter, method=options.method, stay_near=stay_near, workers=options.workers
            )
        if result.plan is None:
            return report(result, reading, options.json)
        result, advice = advise(result, stored, due, options, waiter, search=for_people)
    status = exports.write(result, waiter, reading.warnings, advice.studies)
    report(result, reading, options.json, advice)
    return status


def stored_starts(reading: Reading) -> Starts | None:
    """The schedule that a result workbook holds, in periods."""
    horizon = Horizon(reading.network.settings)
    return None if reading.schedule is None else in_periods(horizon, reading.schedule)


def best_plan(reading: Reading, options: Namespace, waiter: Waiter, **choices: Any) -> Result:
    """Search under the time limit. A search that has to be abandoned gives its best plan so far."""
    began = monotonic()
    held = stored_starts(reading)
    search = partial(planner.solve, reading.network, reading.scenario, start=held, baseline=held, **choices)
    result = waiter.run(search, _progress, effort=options.effort, seed=options.seed, time_limit=waiter.left())
    if result is not None:
        return result
    best = waiter.progress or Result(
        network=reading.network, scenario=reading.scenario, status="unknown", message=""
    )
    why = "Stopped on request" if waiter.stopped.is_set() else "The time limit was reached"
    found = ". This is the best plan found so far." if best.plan else " before any plan was found."
    return replace(best, message=why + found, interrupted=True, seconds=monotonic() - began)


def report(result: Result, reading: Reading, in_json: bool, advice: Advice | None = None) -> int:
    """Print a result, and give the exit status."""
    if in_json:
        remedies = [{"label": each.label, "scenario": each.scenario.to_dict()} for each in result.remedies]
        details = {"scenario": result.scenario.to_dict(), "remedies": remedies, "budgets": budget_use(result)}
        changes = advice.to_dict() if advice else {}
        print_json(result.to_dict() | warnings_entry(reading) | details | changes)
    if result.plan is None:
        (tell if in_json else say_and_tell)(result.message)
        return NO_PLAN
    if not in_json:
        print_plan(result, advice)
        remind_of_warnings(reading)
    return SUCCESS


def warnings_entry(reading: Reading) -> dict[str, list[str]]:
    """The `warnings` key of the JSON output."""
    return {"warnings": list(map(str, reading.warnings))}


def remind_of_warnings(reading: Reading) -> None:
    """Mention the reader's warnings again, since they went to standard error before the search began."""
    if reading.warnings:
        warnings = count(len(reading.warnings), "warning")
        say(
            f"\nReading the workbook gave {warnings}, which may change these figures: see `turnaround check`."
        )


def _progress(result: Result) -> str:
    currency = result.network.settings.currency
    parts = (f"{name}: {money(value, currency)}." for name, value in figures(result).items())
    return " ".join([f"{result.message.rstrip('.…')}.", *parts])
