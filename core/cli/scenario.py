"""Lays a command's options over the scenario that a workbook holds."""

from argparse import Namespace
from dataclasses import replace

from ..domain.horizon import Horizon
from ..domain.resolve import resolve
from ..domain.scenario import Block, Outage, Pin, Scenario
from ..errors import ScenarioError
from ..studies.changes.approved import has_approved_starts
from ..studies.controls import acts, with_value
from ..workbook import Reading
from .reading import read
from .terminal import tell
from .weeks import first_week, period

SETTINGS = (
    "crew", "cycle", "storage", "price", "demand", "feed_price", "budget", "keep_approved", "only",
    "most_moves", "move_limit", "due_buffer",
)  # fmt: skip


def read_stored(options: Namespace) -> Reading:
    """Read the workbook, with the scenario and plan that it holds unless --fresh is given."""
    reading = read(options)
    return replace(reading, scenario=Scenario(), schedule=None) if options.fresh else reading


def with_options(reading: Reading, options: Namespace) -> Reading:
    """The reading with the options laid over its scenario. It warns of those that change nothing."""
    network = reading.network
    horizon = Horizon(network.settings)
    stored = reading.scenario
    if options.crew is not None:
        stored = with_value(network, stored, "crew", options.crew)
    pins = (Pin(name, first_week(horizon, when)) for name, when in options.pin)
    blocks = (Block(*period(horizon, when), names) for names, when in options.block)
    outages = (Outage(plant, *period(horizon, when)) for plant, when in options.outage)
    scenario = replace(
        stored,
        pools=(*stored.pools, *options.pool),
        pins=tuple(dict.fromkeys((*stored.pins, *pins))),
        blocks=tuple(dict.fromkeys((*stored.blocks, *blocks))),
        outages=tuple(dict.fromkeys((*stored.outages, *outages))),
        **{name: value for name in SETTINGS if (value := getattr(options, name)) is not None},
    )
    case = resolve(network, scenario)  # Refuses unknown names now, not from inside a study.
    if options.keep_approved and not has_approved_starts(case):
        raise ScenarioError("--keep-approved needs an Approved start on the Turnarounds sheet.")
    for flag, value in (("--most-moves", options.most_moves), ("--move-limit", options.move_limit)):
        if value is not None and not has_approved_starts(case):
            tell(f"Warning: {flag} changes nothing, because the workbook has no Approved start.")
    if options.due_buffer and not acts(network, case, "due-buffer"):
        tell("Warning: --due-buffer changes nothing, because no job has a Latest start or Longest interval.")
    if options.budget is not None and not case.budgets:
        tell("Warning: --budget changes nothing, because the workbook has no Budgets.")
    if options.feed_price is not None and not any(supply.cost.any() for supply in case.supplies):
        tell("Warning: --feed-price changes nothing, because no Supply has a Cost.")
    return replace(reading, scenario=scenario)
