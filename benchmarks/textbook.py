"""The textbook model of a list of single jobs with margins, in HiGHS: a binary for each job and start."""

import time

import numpy as np
from scipy import sparse

from turnaround.core.domain.case import Case
from turnaround.core.domain.schedule import by_start
from turnaround.core.solve.lp.highs import load, run


def is_plain_list(case: Case) -> bool:
    """Whether the textbook model states all of this case."""
    single = all(job.timing.count == 1 and not job.optional for job in case.turnarounds.values())
    in_turn = all(asset in case.stopped_in_turn or len(jobs) == 1 for asset, jobs in case.stoppers.items())
    rules = all(rule.kind == "after" for rule in case.rules)
    return single and in_turn and rules and not (case.demands or case.budgets)


def solve_textbook(case: Case) -> tuple[float, float]:
    """The least turnaround loss, and the seconds that building the model and proving that took."""
    began = time.perf_counter()
    jobs = list(case.turnarounds.values())
    columns = [(job, start) for job in jobs for start in job.timing.first]
    margins = {plant.name: plant.margin * case.horizon.discount for plant in case.plants}
    lost = {
        job.name: sum(by_start(margins[plant], shares) for plant, shares in job.losses.items())
        for job in jobs
    }
    cost = np.array(
        [case.prices[job.name].cost([start]) + lost[job.name][start - 1] for job, start in columns]
    )
    numbers = {job.name: number for number, job in enumerate(jobs)}
    owners = [numbers[job.name] for job, _ in columns]
    once = sparse.csr_array((np.ones(len(columns)), (owners, np.arange(len(columns)))))
    starts = once.multiply([start for _, start in columns]).tocsr()
    blocks = [(once, np.ones(len(jobs)), np.ones(len(jobs)))]
    for pool in case.pools:
        crews = sparse.lil_array((case.periods, len(columns)))
        for column, (job, start) in enumerate(columns):
            for period, workers in enumerate(
                job.crews.get(pool.name, ())[: case.periods - start + 1], start - 1
            ):
                crews[period, column] = workers
        blocks.append((crews, np.zeros(case.periods), pool.size))
    for rule in case.rules:
        for earlier, later in case.in_sequence(rule):
            lag = case.turnarounds[earlier].duration + rule.gap
            between = starts[[numbers[later]]] - starts[[numbers[earlier]]]
            blocks.append((between, np.array([lag]), np.array([np.inf])))
    rows, lower, upper = zip(*blocks, strict=True)
    limits = np.zeros(len(cost)), np.ones(len(cost))
    row_limits = np.concatenate(lower), np.concatenate(upper)
    highs = load(sparse.vstack(rows), row_limits, limits, cost, np.ones(len(cost), bool), mip_rel_gap=0.0)
    run(highs)
    return highs.getObjectiveValue(), time.perf_counter() - began
