"""Simulated annealing (Kirkpatrick and others, 1983) in parallel chains, joined after each round.

Rounds are measured in counted work, not in seconds, so a seed gives the same plan on any machine load.
"""

import logging
from collections.abc import Callable, Iterator
from math import ceil
from operator import attrgetter
from typing import TypeVar

import numpy as np

from ...domain.case import Table
from ...domain.schedule import Starts
from ...model.program import Index
from ..scheduling.partial_schedule import Freedom, PartialSchedule
from ..worker_pool import WorkerPool
from .annealing_chain import AnnealingChain, ChainRun
from .chain_proxy import ChainProxy
from .problem_data import EvaluatedSchedule, ProblemData, assemble
from .statistics import OperatorCounts

Value = TypeVar("Value")
SMALLEST_SCALE = 1e-3  # In the LP's money, where a unit of product is worth about 1.
log = logging.getLogger(__name__)


class ParallelAnnealing:
    """Builds a schedule by greedy insertion, and improves it with one annealing chain for each worker."""

    def __init__(
        self,
        problem: ProblemData,
        base: EvaluatedSchedule,
        seed: int,
        workers: WorkerPool,
        report: Callable[[EvaluatedSchedule], None],
        complete: Callable[[PartialSchedule, Table], Starts | None],
    ) -> None:
        """`base` has no turnarounds. `report` hears of the best schedule after each temperature.

        `complete` finishes a schedule in which some fit nowhere, given estimates of each start's cost.
        """
        self.problem = problem
        self.base = base
        self._settings = problem.settings
        self._workers = workers
        self._report = report
        self._complete = complete
        self._owner = self._owners()
        self._chains = [
            ChainProxy(problem, base, (seed, number), self._owner == number, workers.process_for(number))
            for number in range(self._settings.workers)
        ]
        # Among few subproblems every chain goes everywhere. Among many, each keeps to its own.
        most = self._settings.roaming_subproblems * len(self._chains)
        self._roaming = len(np.unique(problem.subproblem_of)) <= most
        self._stakes: dict[int, float] = {}
        self.best: EvaluatedSchedule | None = None
        # In the second half of the last search: a sign of how much more there was to find.
        self.late_gain = 0.0
        self.counts = OperatorCounts()
        self.heat = 1.0  # Multiplies the first temperature of every cooling.

    def consider(self, state: EvaluatedSchedule | None) -> None:
        """Keeps a schedule if it is the best so far."""
        if state and (self.best is None or state.cost < self.best.cost):
            self.best = state

    def solve(self, partial: PartialSchedule, *known: EvaluatedSchedule) -> EvaluatedSchedule | None:
        """Each subproblem is solved by the chain that owns it."""
        solutions = self._gather(lambda chain: chain.call(AnnealingChain.solve_own, partial, known))
        return assemble(self.problem, partial, solutions)

    def sample_costs(self) -> None:
        """Prices each turnaround alone at a few dates, which sets the scales of the search."""
        samples = self._gather(lambda chain: chain.call(AnnealingChain.sample_own))
        self._stakes = {turnaround: sample.stake for turnaround, sample in samples.items()}
        scale = float(np.mean([sample.usual for sample in samples.values()])) + SMALLEST_SCALE
        margins = self._gather(lambda chain: chain.call(AnnealingChain.own_margins))
        log.debug("Window margins by subproblem: %s", margins)
        for chain in self._chains:
            chain.call(AnnealingChain.calibrate, self._settings.least_violation * scale, margins)

    def construct(self, kept: PartialSchedule) -> EvaluatedSchedule | None:
        """Inserts the missing turnarounds, each where it costs least."""
        state = self.solve(kept)
        return state and self._finish(self._insert(state, self._ranking()))

    def anneal_in_stages(
        self, work: float, done: Callable[[], bool], start: EvaluatedSchedule | None = None
    ) -> None:
        """Anneals the turnarounds whose timing matters most alone, then lets the others back in stages.

        While crews have room a move ejects nothing, so more arrangements of those can be tried. This tends
        to end better than `anneal`, but has no new plan to show for its first two thirds.
        """
        if (start := start or self.best) is None or not self._roaming:
            return self.anneal(work, done, start=start)
        self._report(self.best or start)
        stages = self._settings.stages
        ranking = self._ranking()
        partial = start.partial.copy()
        confined = sum(self._freedom(turnaround) < Freedom.FREE for turnaround in ranking)
        counts = [confined + ceil(share * (len(ranking) - confined)) for share, _ in stages]
        for turnaround in ranking[counts[0] :]:
            partial.remove(turnaround)
        if done() or (state := self.solve(partial)) is None:
            return None
        for count, (_, share) in zip(counts, stages, strict=True):
            *_, state = self._cool(
                self._insert(state, ranking[:count]), work * share, self._settings.stage_heat
            )
        rest = 1 - sum(share for _, share in stages)
        return self.anneal(work * rest, done, start=self._finish(self._insert(state, ranking)))

    def polish(self, work: float, done: Callable[[], bool], rugged: bool) -> None:
        """Improves an earlier schedule in short spells, for as long as they pay.

        On a `rugged` network, one spell without gain shows little.
        """
        settings = self._settings
        costs: list[float] = []
        patience = 2 if rugged else 1
        while self.best and len(costs) < settings.polish_spells:
            costs.append(self.best.cost)
            self.anneal(work / settings.polish_spells, done, heat=settings.polish_heat)
            worthwhile = settings.spell_gain / patience * self._loss()
            if len(costs) >= patience and costs[-patience] - self.best.cost <= worthwhile:
                return

    def anneal(
        self, work: float, done: Callable[[], bool], heat: float = 1.0, start: EvaluatedSchedule | None = None
    ) -> None:
        """Anneals a complete schedule, by default the best."""
        if (state := start or self.best) is None:
            return
        costs = []
        for found in self._cool(state, work, heat):
            self.consider(found)
            self._report(self.best or found)
            costs.append((self.best or found).cost)
            self.late_gain = costs[(len(costs) - 1) // 2] - costs[-1]
            if done():
                return

    def _gather(self, ask: Callable[[ChainProxy], dict[int, Value]]) -> dict[int, Value]:
        return {
            key: value for answer in self._workers.map(ask, self._chains) for key, value in answer.items()
        }

    def _freedom(self, turnaround: int) -> Freedom:
        return self.problem.empty.freedom(turnaround, self._settings.narrow_window)

    def _ranking(self) -> list[int]:
        """Turnarounds with little choice come first, then those whose timing matters most."""
        return sorted(sorted(self._stakes), key=lambda index: (self._freedom(index), -self._stakes[index]))

    def _insert(self, state: EvaluatedSchedule, turnarounds: list[int]) -> EvaluatedSchedule:
        waiting = [turnaround for turnaround in turnarounds if state.partial.starts[turnaround] is None]
        while waiting:
            state = self._insert_next(state, waiting)
        self._share_cuts()
        return state

    def _insert_next(self, state: EvaluatedSchedule, waiting: list[int]) -> EvaluatedSchedule:
        """Each chain inserts the first waiting turnaround of its own. Where two clash, the later waits."""
        owners = self._owner[self.problem.subproblem_of]
        firsts = {owners[turnaround]: turnaround for turnaround in reversed(waiting)}
        chosen = sorted(firsts.values(), key=waiting.index)
        if self._freedom(chosen[0]) < Freedom.FREE:
            chosen = chosen[:1]
        inserted = self._workers.map(
            lambda index: self._chains[owners[index]].call(AnnealingChain.insert, state, index), chosen
        )
        partial = state.partial
        for turnaround, found in zip(chosen, inserted, strict=True):
            if found:
                pattern = found.partial.starts[turnaround] or ()
                joined = partial.changed({turnaround: pattern})
                if partial is not state.partial and (
                    not joined.feasible or not partial.accepts(turnaround, pattern)
                ):
                    continue
                partial = joined
            waiting.remove(turnaround)
        return self.solve(partial, state, *filter(None, inserted)) or state

    def _finish(self, state: EvaluatedSchedule) -> EvaluatedSchedule | None:
        """Settles the turnarounds that fitted nowhere."""
        finished: EvaluatedSchedule | None = state
        if None in state.partial.starts:
            owners = enumerate(self._owner[self.problem.subproblem_of].tolist())
            estimates = [self._chains[owner].call(AnnealingChain.estimate, index) for index, owner in owners]
            schedule = self._complete(state.partial, np.array(estimates))
            finished = None if schedule is None else self.solve(self.problem.empty.filled(schedule))
        self.consider(finished)
        return finished

    def _cool(self, state: EvaluatedSchedule, work: float, heat: float) -> Iterator[EvaluatedSchedule]:
        """Geometric cooling from `heat` times the first temperature, over so much work for each chain.

        Yields the best schedule so far, at first and after each temperature.
        """
        yield (best := state)
        settings = self._settings
        placed = np.array([starts is not None for starts in state.partial.starts])
        if not placed.any():
            return
        turns = [self._leads(number, self._lead_weights() * placed) for number in range(len(self._chains))]
        rounds = max(map(len, turns))
        # Turning to another subproblem means loading its windows, so those rounds are longer.
        work *= settings.loading_factor if rounds > 1 else 1.0
        levels = max(round(work / (settings.round_work * rounds * min(rounds, 2))), 1)
        hottest = settings.first_temperature * heat * self.heat
        for share in np.geomspace(hottest, settings.last_temperature * self.heat**0.5, levels):
            for turn in range(rounds):
                leads = [own[turn % len(own)] for own in turns]
                temperature = share * self._loss() / len(placed)
                state, *passed = self._round(state, leads, work / (levels * rounds), temperature)
                best = min([best, state, *passed], key=attrgetter("cost"))
            log.debug(
                "%d placed, temperature %.4g: loss %.8g, best %.8g",
                *(placed.sum(), temperature, state.cost - self.base.cost, best.cost - self.base.cost),
            )
            yield best

    def _leads(self, number: int, weights: Index) -> list[Index]:
        """The turnarounds that a chain moves in each round at one temperature, repeated by how often.

        Among many subproblems it takes its own one by one.
        """
        subproblem_of = self.problem.subproblem_of
        everyone = np.arange(len(weights))
        own = self._owner[subproblem_of] == number
        if self._roaming or not own.any():
            return [np.repeat(everyone, np.where(own, self._settings.own_weight, 1) * weights)]
        self._chains[number].call(AnnealingChain.keep_to, own)
        return [
            np.repeat(everyone, weights * (subproblem_of == one)) for one in np.unique(subproblem_of[own])
        ]

    def _lead_weights(self) -> Index:
        """A turnaround whose timing matters more leads more moves."""
        settings = self._settings
        stakes = np.array([self._stakes[index] for index in range(len(self._stakes))]) + 1e-12
        weights = settings.usual_leads * (stakes / np.median(stakes)) ** settings.stake_power
        return np.asarray(np.clip(weights, 1, settings.most_leads).round(), dtype=np.intp)

    def _round(
        self, state: EvaluatedSchedule, leads: list[Index], work: float, temperature: float
    ) -> list[EvaluatedSchedule]:
        """The schedule to go on from, then the best that each chain passed."""
        runs = self._workers.map(
            lambda pair: pair[0].call(AnnealingChain.anneal, state, pair[1], work, temperature),
            zip(self._chains, leads, strict=True),
        )
        self._share_cuts()
        for run in runs:
            self.counts.update(run.counts)
        ahead, *behind = sorted(runs, key=lambda run: run.end.cost)
        joined = self.solve(_joined(state.partial, ahead, behind), *(run.end for run in runs))
        onward = joined if joined and joined.cost <= ahead.end.cost + temperature else ahead.end
        return [onward, *(run.best for run in runs)]

    def _loss(self) -> float:
        """Without wages and fixed costs, which say nothing about how much timing matters."""
        best = self.best or self.base
        pairs = zip(best.solutions, self.base.solutions, strict=True)
        loss = sum(abs(now.objective - base.objective) for now, base in pairs)
        loss += abs(best.joint_cost - self.base.joint_cost)
        # Where no plant is missed, only wages differ from week to week.
        return (
            loss
            if loss > SMALLEST_SCALE
            else float(self.problem.start_costs.std(axis=1).sum()) + SMALLEST_SCALE
        )

    def _share_cuts(self) -> None:
        found = [chain.call(AnnealingChain.take_cuts, self._roaming) for chain in self._chains]

        def send(number: int) -> None:
            for cuts in (*found[:number], *found[number + 1 :]):
                self._chains[number].call(AnnealingChain.receive_cuts, cuts)

        self._workers.map(send, range(len(self._chains)))

    def _owners(self) -> Index:
        """For each subproblem, the chain that looks after it: largest first, to the least loaded."""
        sizes = [subproblem.rows.shape[0] for subproblem in self.problem.subproblems]
        owner = np.zeros(len(sizes), dtype=np.intp)
        loads = [0.0] * self._settings.workers
        for index in np.argsort([-size for size in sizes], kind="stable"):
            owner[index] = np.argmin(loads)
            loads[owner[index]] += sizes[index]
        return owner


def _joined(start: PartialSchedule, ahead: ChainRun, behind: list[ChainRun]) -> PartialSchedule:
    """The leading chain's schedule, with those of the others' moves that it leaves possible."""
    partial = ahead.end.partial
    for run in behind:
        before = start
        for changes in run.steps:
            untouched = all(partial.starts[turnaround] == before.starts[turnaround] for turnaround in changes)
            before = before.changed(changes)
            if untouched and (changed := partial.changed(changes)).feasible:
                partial = changed
    return partial
