"""One timed solve, by the planner or a baseline, in a fresh process so that its peak memory is its own."""

import re
import resource
import subprocess
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from math import isfinite
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import pulp

from turnaround.core.clock import Clock, OutOfTimeError
from turnaround.core.domain.network import Network
from turnaround.core.domain.plan import Result
from turnaround.core.domain.resolve import resolve
from turnaround.core.domain.schedule import Starts
from turnaround.core.model.program import Vector
from turnaround.core.model.whole import formulate
from turnaround.core.planner import solve
from turnaround.core.solve.lp.highs import load_matrix, solve_matrix
from turnaround.core.solve.lp.operations import Operations

CBC_PLAN = re.compile(r"Integer solution of (\S+) found .*\((\S+) seconds\)")
CBC_BOUND = re.compile(r"best possible (-?[\d.]+(?:e[+-]?\d+)?)")


@dataclass
class Run:
    """What one timed solve found, and when."""

    losses: list[tuple[float, float]] = field(default_factory=list)  # Seconds, and the loss by then.
    status: str = "unknown"
    noise: float = 0.0
    least_loss: float | None = None  # Proven.
    seconds: float = 0.0
    megabytes: float = 0.0
    schedule: Starts = field(default_factory=dict)

    @property
    def loss(self) -> float:
        return self.losses[-1][1] if self.losses else float("inf")

    @property
    def gap(self) -> float:
        return float("inf") if self.least_loss is None else 1 - self.least_loss / self.loss


def isolated(function: Any, *arguments: Any, **options: Any) -> Run:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        run: Run = pool.submit(function, *arguments, **options).result()
    return run


def planner(network: Network, **options: Any) -> Run:
    """Also the HiGHS baseline, with method="milp"."""
    run = Run()

    def note(result: Result) -> None:
        if result.turnaround_loss is not None and result.turnaround_loss < run.loss:
            run.losses.append((result.seconds, result.turnaround_loss))

    result = solve(network, on_progress=note, **options)
    if result.bound is not None and result.profit_without_turnarounds is not None:
        run.least_loss = result.profit_without_turnarounds - result.bound
    run.status = result.status
    run.noise = result.noise
    run.seconds = result.seconds
    run.schedule = result.schedule
    run.megabytes = _peak(resource.RUSAGE_SELF) + _peak(resource.RUSAGE_CHILDREN)
    return run


def highs_alone(network: Network, time_limit: float) -> Run:
    """The whole model and nothing else. Its time includes building the model, as the planner's does."""
    case = resolve(network)
    without = Operations(case).profit_without_turnarounds() or 0.0
    clock = Clock(time_limit)
    matrix = formulate(case).program.matrix()
    run = Run()

    def note(solution: Vector) -> None:
        run.losses.append((clock.elapsed(), without - matrix.profit(float(matrix.cost @ solution))))

    with suppress(OutOfTimeError):
        outcome = solve_matrix(matrix, clock, on_solution=note, mip_rel_gap=0.0)
        if outcome.solution is not None:
            note(outcome.solution)
        run.status = outcome.status
        run.least_loss = without - matrix.profit(outcome.bound) if isfinite(outcome.bound) else None
    run.seconds = clock.elapsed()
    return run


def cbc(network: Network, time_limit: float) -> Run:
    """The whole model, scaled as HiGHS gets it, in the CBC that comes with PuLP."""
    case = resolve(network)
    without = Operations(case).profit_without_turnarounds() or 0.0
    began = time.monotonic()
    matrix = formulate(case).program.matrix()
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "whole.mps")
        load_matrix(matrix).writeModel(path)
        built = time.monotonic() - began
        command = [
            pulp.PULP_CBC_CMD.pulp_cbc_path,
            path,
            "-timeMode",
            "elapsed",
            "-sec",
            str(time_limit - built),
        ]
        log = subprocess.run(
            [*command, "-ratio", "0", "-solve"], capture_output=True, text=True, check=True
        ).stdout
    run = Run(seconds=time.monotonic() - began, megabytes=_peak(resource.RUSAGE_CHILDREN))
    run.losses = [
        (built + float(at), without - matrix.profit(float(cost))) for cost, at in CBC_PLAN.findall(log)
    ]
    if bounds := CBC_BOUND.findall(log):
        run.least_loss = without - matrix.profit(float(bounds[-1]))
    return run


def _peak(who: int) -> float:
    return resource.getrusage(who).ru_maxrss / 1024
