"""`turnaround sweep`."""

from argparse import Namespace
from functools import partial
from operator import attrgetter

from ..studies import sweep as sweeping
from ..studies.changes.horizon_end import HOW_TO_COUNT
from ..studies.controls import heading
from ..studies.figures import Change
from ..wording import money
from .scenario import read_stored, with_options
from .solving import remind_of_warnings, warnings_entry
from .terminal import NO_PLAN, SUCCESS, print_json, print_records, say, tell
from .waiting import Waiter

_describe = attrgetter("message")


def sweep(options: Namespace) -> int:
    """Run the command, and give its exit status."""
    reading = with_options(read_stored(options), options)
    waiter = Waiter(options)
    work = partial(sweeping.sweep, reading.network, options.vary, options.values, reading.scenario)
    found = waiter.run(work, _describe, effort=options.effort, seed=options.seed, scheduler=options.scheduler)
    found = found or waiter.progress
    if found and found.leans_on_horizon:
        tell(f"Warning: {sweeping.HORIZON_NOTE} {HOW_TO_COUNT}")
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
    notes = [*found.notes, *(f"At {point.value:g}: {point.figures.message}" for point in unplanned)]
    if notes:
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
        "Moves": "" if figures.moves is None else str(figures.moves),
    }
