"""`turnaround risk`."""

from argparse import Namespace
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from math import inf
from operator import attrgetter
from typing import Any

from ..domain.plan import Result
from ..domain.resolve import resolve
from ..domain.schedule import GivenStarts, as_moments
from ..errors import PlannerError
from ..jobs import open_executor
from ..planner import evaluate
from ..studies.changes.approved import approved_plan, has_approved_starts
from ..workbook import Reading
from .exporting import Exports
from .scenario import read_stored, with_options
from .solving import MOST_FOR_FILES, best_plan, remind_of_warnings, report, stored_starts, warnings_entry
from .terminal import NO_PLAN, print_json, say, tell
from .waiting import Waiter

_describe = attrgetter("message")


def _stored_plan(reading: Reading, options: Namespace) -> Result | None:
    """The plan that a result workbook holds, which is the one to test if the settings still allow it."""
    if reading.schedule is None:
        return None
    result = evaluate(reading.network, reading.scenario, stored_starts(reading) or {})
    if result.plan is None:
        tell(f"The workbook's plan no longer fits, so a new one is tested. {result.message}")
        return None
    if not options.quiet:
        tell("Testing the plan that the workbook holds.")
    return result


def risk(options: Namespace) -> int:
    """Run the risk studies that were asked for, print them, and return the exit status."""
    from ..studies.risk.study import check_runs

    check_runs(options.runs or 1, options.seed)
    exports = Exports(options)
    reading = with_options(read_stored(options), options)
    waiter = Waiter(options)
    open_executor(options.scheduler).close()  # An unreachable cluster is reported before the solve.
    case = resolve(reading.network, reading.scenario)
    compared = has_approved_starts(case) and not reading.scenario.keep_approved
    with waiter.keeping_back(exports.seconds(case), MOST_FOR_FILES):
        # The plan, any approved plan and the futures get equal shares of a time limit.
        with waiter.keeping_back(inf, 2 / 3 if compared else 1 / 2):
            result = _stored_plan(reading, options) or best_plan(reading, options, waiter, prove=False)
        if result.plan is None:
            return report(result, reading, options.json)
        try:
            approved = _approved_starts(result, options, waiter) if compared else None
            findings = _risk_findings(result, approved, options, waiter)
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


def _approved_starts(result: Result, options: Namespace, waiter: Waiter) -> GivenStarts:
    """The starts of the approved plan or, if time runs out, the result's own, which need no comparison."""
    search = partial(approved_plan, result, effort=options.effort or "standard", seed=options.seed)
    with waiter.keeping_back(inf, 1 / 2):
        found = waiter.run(search, _describe)
        if found is None or (found.result is None and waiter.over()):
            tell("There was no time to compare this plan with the approved plan.")
            return as_moments(result.case.horizon, result.start_periods)
    return as_moments(result.case.horizon, found.starts)


def _risk_findings(
    result: Result, approved: GivenStarts | None, options: Namespace, waiter: Waiter
) -> dict[str, Any]:
    from ..studies.risk import cycle_curve, stress_test, sturdier_plan
    from ..studies.risk.study import StoppedError

    runs = {} if options.runs is None else {"runs": options.runs}  # Each study has its own default.
    studies: dict[str, Callable[..., Any]] = {"stress test": partial(stress_test, result, approved=approved)}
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
