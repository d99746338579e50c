"""`turnaround sweep` and `turnaround risk`."""

from argparse import Namespace
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from operator import attrgetter
from typing import Any

from ..domain.plan import Result
from ..jobs import open_executor
from ..planner import evaluate
from ..studies import sweep as sweeping
from ..studies.controls import heading
from ..studies.figures import Change
from ..wording import money
from ..workbook import Reading
from .solving import best_plan, read_with_scenario, report
from .terminal import NO_PLAN, SUCCESS, print_json, print_table, tell
from .waiting import Waiter

_describe = attrgetter("message")


def sweep(options: Namespace) -> int:
    reading = read_with_scenario(options)
    waiter = Waiter(options)
    work = partial(sweeping.sweep, reading.network, options.vary, options.values, reading.scenario)
    found = waiter.run(work, _describe, effort=options.effort, seed=options.seed, scheduler=options.scheduler)
    found = found or waiter.progress
    if options.json:
        print_json(found.to_list() if found else [])
    elif found and found.points:
        _print_sweep(found)
    if not found or len(found.points) < found.total:
        tell(f"Stopped with {found.message if found else 'no point solved'}.")
    return SUCCESS if found and found.profits else NO_PLAN


def _print_sweep(found: sweeping.Sweep) -> None:
    rows = [(heading(found.vary), "Outcome", "Profit", "Change", "Turnaround loss", "Served", "Turnarounds")]
    reasons = []
    for point in found.points:
        figures = point.figures
        change = Change.between((found.reference or point).figures, figures)
        if change is None or figures.profit is None:
            rows.append((f"{point.value:g}", figures.outcome, "", "", "", "", ""))
            reasons.append(f"At {point.value:g}: {figures.message}")
            continue
        loss = figures.turnaround_loss
        served = figures.demand_served
        currency = figures.currency
        rows.append((
            f"{point.value:g}",
            figures.outcome,
            money(figures.profit, currency),
            money(change.amount, currency, signed=True) + " (noise)" * change.within_noise,
            "" if loss is None else money(loss, currency),
            "" if served is None else f"{served:.1%}",
            str(figures.turnarounds),
        ))  # fmt: skip
    print_table(rows, [0, 2, 3, 4, 5, 6])
    print("", found.sentence, *found.notes, *reasons, sep="\n")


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
    from ..studies.risk import cycle_curve, stress_test, sturdier_plan
    from ..studies.risk.study import StoppedError, check_runs

    runs = {} if options.runs is None else {"runs": options.runs}  # Each study has its own default.
    check_runs(options.runs or 1, options.seed)

    reading = read_with_scenario(options)
    waiter = Waiter(options)
    open_executor(
        options.scheduler
    ).close()  # An unreachable cluster is reported before the solve, not after.
    deadline = waiter.deadline
    waiter.deadline -= (waiter.left() or 0) / 2  # Half for the plan, half for its futures.
    result = _stored_plan(reading, options) or best_plan(reading, options, waiter, prove=False)
    if result.plan is None:
        return report(result, options.json)
    waiter.deadline = deadline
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
    if findings and options.json:
        objects = {name: found.to_dict() for name, found in findings.items()}
        print_json(objects.pop("stress test") | objects)
    elif findings:
        print("\n\n".join("\n".join(found.summary()) for found in findings.values()))
    return SUCCESS if findings else NO_PLAN
