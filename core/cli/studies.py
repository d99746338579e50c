"""`turnaround sweep` and `turnaround risk`."""

from argparse import Namespace
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from math import inf
from operator import attrgetter
from typing import Any

from ..domain.plan import Result
from ..domain.resolve import resolve
from ..errors import PlannerError
from ..jobs import open_executor
from ..planner import evaluate
from ..studies import sweep as sweeping
from ..studies.controls import heading
from ..studies.figures import Change
from ..wording import money
from ..workbook import Reading
from .exporting import Exports
from .scenario import read_stored, with_options
from .solving import MOST_FOR_FILES, best_plan, remind_of_warnings, report, warnings_entry
from .terminal import NO_PLAN, SUCCESS, print_json, print_records, say, tell
from .waiting import Waiter

_describe = attrgetter("message")


def sweep(options: Namespace) -> int:
    reading = with_options(read_stored(options), options)
    waiter = Waiter(options)
    work = partial(sweeping.sweep, reading.network, options.vary, options.values, reading.scenario)
    found = waiter.run(work, _describe, effort=options.effort, seed=options.seed, scheduler=options.scheduler)
    found = found or waiter.progress
    if options.json:
        print_json([point | warnings_entry(reading) for point in found.to_list()] if found else [])
    elif found and found.points:
        _print_sweep(found)
        remind_of_warnings(reading)
    if not found or len(found.points) < found.total:
        tell(f"Stopped with {found.message if found else 'no point solved'}.")
    return SUCCESS if found and found.profits else NO_PLAN


def _print_sweep(found: sweeping.Sweep) -> None:
    rows = [{heading(found.vary): f"{point.value:g}", **_outcome(found, point)} for point in found.points]
    say(found.sentence)
    print_records(rows, right=set(rows[0]) - {"Outcome"})
    unplanned = (point for point in found.points if point.figures.profit is None)
    if notes := [*found.notes, *(f"At {point.value:g}: {point.figures.message}" for point in unplanned)]:
        say("\n".join(["", *notes]))


def _outcome(found: sweeping.Sweep, point: sweeping.Point) -> dict[str, str]:
    figures = point.figures
    currency = figures.currency
    change = Change.between((found.reference or point).figures, figures)
    noise = " (noise)" if change and change.within_noise else ""
    loss = figures.turnaround_loss
    return {
        "Outcome": figures.outcome,
        "Profit": "" if figures.profit is None else money(figures.profit, currency),
        "Change": "" if change is None else money(change.amount, currency, signed=True) + noise,
        "Turnaround loss": "" if loss is None else money(loss, currency),
        "Served": "" if figures.demand_served is None else f"{figures.demand_served:.1%}",
        "Turnarounds": "" if figures.profit is None else str(figures.turnarounds),
    }


def _stored_plan(reading: Reading, options: Namespace) -> Result | None:
    """The risk that matters is that of the plan in hand, as long as the settings still allow it."""
    if reading.schedule is None:
        return None
    result = evaluate(reading.network, reading.scenario, reading.schedule)
    if result.plan is None:
        tell(f"The workbook's plan no longer fits, so a new one is tested. {result.message}")
        return None
    if not options.quiet:
        tell("Testing the plan that the workbook holds.")
    return result


def risk(options: Namespace) -> int:
    from ..studies.risk.study import check_runs

    check_runs(options.runs or 1, options.seed)
    exports = Exports(options)
    reading = with_options(read_stored(options), options)
    waiter = Waiter(options)
    open_executor(options.scheduler).close()  # An unreachable cluster is reported before the solve.
    with waiter.keeping_back(exports.seconds(resolve(reading.network, reading.scenario)), MOST_FOR_FILES):
        with waiter.keeping_back(inf, 0.5):  # Half for the plan, half for its futures.
            result = _stored_plan(reading, options) or best_plan(reading, options, waiter, prove=False)
        if result.plan is None:
            return report(result, reading, options.json)
        try:
            findings = _risk_findings(result, options, waiter)
        except PlannerError:
            exports.write(result, waiter, reading.warnings)  # The plan is finished, whatever its study met.
            raise
    status = exports.write(result, waiter, reading.warnings, list(findings.values()))
    if not findings:
        return NO_PLAN
    if options.json:
        objects = {name: found.to_dict() for name, found in findings.items()}
        print_json(objects.pop("stress test") | objects | warnings_entry(reading))
    else:
        say("\n\n".join("\n".join(found.summary()) for found in findings.values()))
        remind_of_warnings(reading)
    return status


def _risk_findings(result: Result, options: Namespace, waiter: Waiter) -> dict[str, Any]:
    from ..studies.risk import cycle_curve, stress_test, sturdier_plan
    from ..studies.risk.study import StoppedError

    runs = {} if options.runs is None else {"runs": options.runs}  # Each study has its own default.
    studies: dict[str, Callable[..., Any]] = {"stress test": partial(stress_test, result)}
    if options.sturdier:
        goal: Any = "worst tenth" if options.sturdier == "worst" else "mean"
        studies["sturdier"] = partial(sturdier_plan, result, goal=goal)
    if options.cycles is not None:
        studies["cycles"] = partial(cycle_curve, result, cycles=options.cycles or None)
    findings: dict[str, Any] = {}
    for name, study in studies.items():
        found = None
        if not waiter.over():
            with suppress(StoppedError):
                found = waiter.run(study, _describe, seed=options.seed, scheduler=options.scheduler, **runs)
        if found is None:
            tell("Stopped before " + ("every study had a result." if findings else "any future was tested."))
            break
        findings[name] = found
    return findings
