"""`turnaround solve`, and the steps that the studies share with it."""

from argparse import Namespace
from dataclasses import replace
from functools import partial
from time import monotonic
from typing import Any

from .. import planner
from ..domain.case import Case
from ..domain.plan import Result
from ..domain.resolve import resolve
from ..domain.scenario import Scenario
from ..errors import ScenarioError
from ..studies.controls import with_value
from ..wording import money
from ..workbook import Reading
from . import files
from .arguments import CONTROLS
from .terminal import NO_PLAN, SUCCESS, print_and_tell, print_json, print_table, tell
from .waiting import Waiter

# Writing a result workbook, on the slow side, so that it ends inside the time limit.
SECONDS_PER_CELL = 2e-5


def solve(options: Namespace) -> int:
    if options.out:
        files.check_destination(options.out)
    reading = read_with_scenario(options)
    if options.fewest_moves and reading.schedule is None:
        raise ScenarioError("--fewest-moves needs a result workbook, which holds the plan to stay near.")
    waiter = Waiter(options)
    if options.out:
        from ..report.exports.result_workbook import export_result

        case = resolve(reading.network, reading.scenario)
        waiter.deadline -= min(_cells(case) * SECONDS_PER_CELL, (waiter.left() or 0) / 2)
    stay_near = reading.schedule if options.fewest_moves else None
    result = best_plan(
        reading, options, waiter, method=options.method, stay_near=stay_near, workers=options.workers
    )
    status = report(result, options.json)
    if options.out and result.plan:
        is_input = options.out.exists() and options.out.samefile(options.workbook)
        files.write(options.out, export_result(result), keep_old=is_input)
        tell(f"Wrote {options.out}.")
    return status


def read_with_scenario(options: Namespace) -> Reading:
    """The workbook, with the command's options laid over any scenario that it holds."""
    reading = files.read(options.workbook, options.quiet)
    if options.fresh:
        reading = replace(reading, scenario=Scenario(), schedule=None)
    stored = reading.scenario
    if options.crew is not None:
        stored = with_value(reading.network, stored, "crew", options.crew)
    given = {name: value for name in (*CONTROLS, "only") if (value := getattr(options, name)) is not None}
    scenario = replace(
        stored,
        pools=(*stored.pools, *options.pool),
        pins=tuple(dict.fromkeys((*stored.pins, *options.pin))),
        blocks=tuple(dict.fromkeys((*stored.blocks, *options.block))),
        outages=tuple(dict.fromkeys((*stored.outages, *options.outage))),
        **given,
    )
    resolve(reading.network, scenario)  # Refuses unknown names now, not from inside a study.
    return replace(reading, scenario=scenario)


def best_plan(reading: Reading, options: Namespace, waiter: Waiter, **choices: Any) -> Result:
    began = monotonic()
    search = partial(planner.solve, reading.network, reading.scenario, start=reading.schedule, **choices)
    result = waiter.run(search, _progress, effort=options.effort, seed=options.seed, time_limit=waiter.left())
    if result is not None:
        return result
    best = waiter.progress or Result(
        network=reading.network, scenario=reading.scenario, status="unknown", message=""
    )
    why = "Stopped on request" if waiter.stopped.is_set() else "The time limit was reached"
    found = ". This is the best plan found so far." if best.plan else " before any plan was found."
    return replace(best, message=why + found, interrupted=True, seconds=monotonic() - began)


def report(result: Result, as_json: bool) -> int:
    if as_json:
        remedies = [
            {"label": remedy.label, "scenario": remedy.scenario.to_dict()} for remedy in result.remedies
        ]
        print_json(result.to_dict() | {"scenario": result.scenario.to_dict(), "remedies": remedies})
    if result.plan is None:
        (tell if as_json else print_and_tell)(result.message)
        return NO_PLAN
    if not as_json:
        _print_plan(result)
    return SUCCESS


def _print_plan(result: Result) -> None:
    case = result.case
    print(result.message, end="\n\n")
    rows = [(name, money(value, case.currency), f"{value:,.2f}") for name, value in _figures(result).items()]
    print_table(rows, right=[1, 2])
    if result.schedule:
        print()
        turnarounds = [
            (name, case.plant(name).type, str(case.turnarounds[name].duration), ", ".join(map(str, starts)))
            for name, starts in sorted(result.schedule.items(), key=lambda item: item[1])
            if starts
        ]
        print_table([("Plant", "Type", "Weeks each", "Starts in weeks"), *turnarounds], right=[2])


def _figures(result: Result) -> dict[str, float]:
    figures = {
        "Profit": result.profit,
        "Turnaround loss": result.turnaround_loss if result.schedule else None,
        "Most a better plan could add": None if result.status == "optimal" else result.gap,
    }
    return {name: value for name, value in figures.items() if value is not None}


def _progress(result: Result) -> str:
    currency = result.network.settings.currency
    figures = (f"{name}: {money(value, currency)}." for name, value in _figures(result).items())
    return " ".join([f"{result.message.rstrip('.…')}.", *figures])


def _cells(case: Case) -> int:
    return case.weeks * sum(map(len, (case.plants, case.feeds, case.legs, case.tanks, case.demands)))
