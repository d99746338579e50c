"""Greedy insertion: a good schedule for a network with tanks, built one job at a time."""

from collections.abc import Callable
from math import inf

import numpy as np

from ...model.program import Vector
from .move_finder import MoveFinder, changed
from .present import PresentSchedule
from .tables import NONE
from .windows import Stretch, WindowPricer


def insert_all(
    present: PresentSchedule, finder: MoveFinder, penalty: float, done: Callable[[], bool]
) -> None:
    """Each job goes where it costs least: first those with little choice, then those that lose most.

    A job may break a limit, at this penalty.
    """
    empty = present.problem.empty
    present.move_to(present.empty)
    finder.tried[:] = 0
    losses = _sample_losses(present, finder.windows)
    for job in sorted(range(len(losses)), key=lambda job: (empty.freedom(job), -losses[job])):
        if done():
            return
        present.round += 1
        finder.begin(penalty)
        best, seen = None, set()
        allowance = 0.0 if empty.patterns[job].timing.may_be_empty else inf
        # Each series that is priced adds cuts, which may make another look best.
        for _ in range(present.settings.insertion_tries):
            if (series := finder.cheapest_series(job)) is None or series in seen:
                break
            seen.add(series)
            best = finder.check_series(job, series, best.cost if best else allowance) or best
            present.take_cuts(finder.windows.cuts)
        present.work += finder.work
        chosen = best.series if best else {job: present.problem.first[job]}
        if (best or allowance) and (state := present.solved(changed(present.state.starts, chosen))):
            present.move_to(state)


def _sample_losses(present: PresentSchedule, windows: WindowPricer) -> Vector:
    """What a stop of each job costs operations alone, at a few dates.

    A subproblem gets narrow windows if they find nearly all of the first date's cost, as they do where tanks
    help little.
    """
    problem, settings, homes = present.problem, present.settings, present.homes

    def loss_alone(job: int, sample: int, margin: int) -> float:
        if homes[job] == NONE:
            return 0.0
        latest = max(problem.empty.patterns[job].timing.last_start - 1, 0)
        starts = present.empty.starts.copy()
        # A golden-ratio sequence spreads the samples' dates over all seasons, and weeks of the month.
        start = starts[job, 0] = int(latest * ((0.23 + 0.618034 * sample) % 1))
        present.space.load(starts)
        stretch = Stretch(homes[job], start, start + problem.empty.durations[job])
        return windows.cost(stretch, margin, problem.base[homes[job]], present.space.down)

    windows.work = 0.0
    jobs = range(len(homes))
    margins = [weeks * problem.periods_in_week for weeks in (settings.narrow_margin, settings.wide_margin)]
    narrow, wide = (np.array([loss_alone(job, 0, margin) for job in jobs]) for margin in margins)
    for number in range(len(present.margins)):
        own = homes == number
        enough = narrow[own].sum() >= settings.narrow_accuracy * wide[own].sum() > 0
        present.margins[number] = margins[0] if enough else margins[1]
    for job in np.flatnonzero(homes != NONE).tolist():
        for sample in range(1, settings.samples):
            wide[job] += loss_alone(job, sample, present.margins[homes[job]])
    present.take_cuts(windows.cuts)
    present.work += windows.work
    return wide
