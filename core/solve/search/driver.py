"""Runs two walkers in rounds and joins what they find.

Rounds are measured in counted work, not in seconds, so a seed gives the same plan on any machine load.
"""

from collections.abc import Callable

import numpy as np

from ...model.program import Index
from ...plan import Schedule, Table
from ..team import WORKERS, Team
from .board import Board
from .outlook import Outlook
from .setting import Setting, State
from .survey import survey
from .walker import Walker

ROUND_WORK = 8e5
# Temperatures: the typical size of a step for the worse, as a share of the loss per plant.
HOTTEST, COLDEST = 0.004, 0.0007
SMALLEST_SCALE = 1e-3  # In the LP's money, where a unit of product is worth about 1.
SPELLS, FAR = 5, 0.007  # A spell that gains this share of the loss earns another.
LOADING = 1.3  # More work among many regions, where some of it goes on loading windows.
ATTENTION = 0.3  # The power of its stake by which a plant leads more moves.
OWN_SHARE = 6  # How much likelier a walker is to move a plant of its own regions.


class Search:
    def __init__(
        self, setting: Setting, base: State, seed: int, team: Team, report: Callable[[State], None]
    ) -> None:
        """`base` is the state without turnarounds; `report` hears of the best one after each lap."""
        self.setting, self.base, self.team, self._report = setting, base, team, report
        self._owner = self._owners()
        self.walkers = [
            Walker(setting, base, (seed, number), self._owner == number) for number in range(WORKERS)
        ]
        # Among few regions both walkers go everywhere. Among many, each keeps to its own.
        self._roaming = len(np.unique(setting.homes)) <= 2 * WORKERS
        self._stakes: dict[int, float] = {}
        self.best: State | None = None
        # In the second half of the last search: a sign of how much more there was to find.
        self.late_gain = 0.0

    def consider(self, state: State | None) -> None:
        if state and (self.best is None or state.cost < self.best.cost):
            self.best = state

    def solve(self, board: Board, *known: State) -> State | None:
        """Each region is solved by the walker that owns it."""
        parts = self.team.map(
            lambda number: self.walkers[number].surveyor.snapshots(board, self._owner == number, known),
            range(WORKERS),
        )
        return self.walkers[0].surveyor.assemble(board, parts[0] | parts[1])

    def survey(self) -> None:
        def survey_own(number: int) -> dict[int, tuple[float, float]]:
            trials, regions = self.walkers[number].trials, np.flatnonzero(self._owner == number).tolist()
            return {plant: found for region in regions for plant, found in survey(trials, region).items()}

        one, other = self.team.map(survey_own, range(WORKERS))
        self._stakes = {plant: stake for plant, (_, stake) in (one | other).items()}
        scale = float(np.mean([loss for loss, _ in (one | other).values()])) + SMALLEST_SCALE
        for walker in self.walkers:
            for gauge in walker.surveyor.gauges:
                gauge.least = 1e-4 * scale

    def build(self, kept: Board, complete: Callable[[Board, Table], Schedule | None]) -> State | None:
        """Adds the missing plants, those whose timing matters most first.

        `complete` settles any that do not fit.
        """
        if (state := self.solve(kept)) is None:
            return None
        missing = [plant for plant, starts in enumerate(kept.starts) if starts is None]
        waiting = sorted(missing, key=lambda plant: (kept.freedom(plant), -self._stakes[plant]))
        while waiting:
            state = self._place_next(state, waiting)
        self._share_news()
        board = state.board
        if None in board.starts:
            owners = self._owner[self.setting.homes].tolist()
            guesses = [Outlook(self.walkers[n].surveyor).guess({plant: 0}) for plant, n in enumerate(owners)]
            if (schedule := complete(board, np.array(guesses))) is None:
                return None
            state = self.solve(self.setting.empty.filled(schedule))
        self.consider(state)
        return state

    def _place_next(self, state: State, waiting: list[int]) -> State:
        """Each walker places the first waiting plant of its own. Where the two clash, the later one waits."""
        owners = self._owner[self.setting.homes]
        firsts = {owners[plant]: plant for plant in reversed(waiting)}
        plants = sorted(firsts.values(), key=waiting.index)
        if self.setting.empty.freedom(plants[0]) < 2:
            plants = plants[:1]
        placed = self.team.map(lambda plant: self.walkers[owners[plant]].place(state, plant), plants)
        board = state.board
        for plant, found in zip(plants, placed, strict=True):
            if found:
                pattern = found.board.starts[plant] or ()
                joined = board.changed({plant: pattern})
                if board is not state.board and (joined.overfull or not board.accepts(plant, pattern)):
                    continue
                board = joined
            waiting.remove(plant)
        return self.solve(board, state, *filter(None, placed)) or state

    def refine(self, work: float, done: Callable[[], bool], rugged: bool) -> None:
        """Improves an earlier schedule in short spells, for as long as it proves to have been far from
        the best. On a `rugged` network, one spell without gain shows little.
        """
        costs: list[float] = []
        patience = 2 if rugged else 1
        while self.best and len(costs) < SPELLS:
            costs.append(self.best.cost)
            self.improve(work / SPELLS, done, heat=0.5)
            if len(costs) >= patience and costs[-patience] - self.best.cost <= FAR / patience * self._loss():
                return

    def improve(
        self, work: float, done: Callable[[], bool], heat: float = 1.0, start: State | None = None
    ) -> None:
        """Cools from `heat` times the hottest temperature to the coldest, over so much work for each
        walker.
        """
        if (state := start or self.best) is None:
            return
        self._report(self.best or state)
        turns = [self._turns(number) for number in range(WORKERS)]
        lap = max(map(len, turns))
        # Turning to another region means loading its windows, so those rounds are longer.
        work *= LOADING if lap > 1 else 1.0
        laps = max(round(work / (ROUND_WORK * lap * min(lap, 2))), 1)
        costs = [(self.best or state).cost]
        for share in np.geomspace(HOTTEST * heat, COLDEST, laps):
            if done():
                return
            for turn in range(lap):
                leads = [own[turn % len(own)] for own in turns]
                state = self._round(
                    state, leads, work / (laps * lap), share * self._loss() / len(self.setting.homes)
                )
            self._report(self.best or state)
            costs.append((self.best or state).cost)
            self.late_gain = costs[(len(costs) - 1) // 2] - costs[-1]

    def _turns(self, number: int) -> list[Index]:
        """The plants that a walker moves in each round of a lap.

        Among many regions it takes its own one by one.
        """
        homes = self.setting.homes
        own = self._owner[homes] == number
        if self._roaming or not own.any():
            return [np.repeat(np.arange(len(homes)), np.where(own, OWN_SHARE, 1) * self._attention())]
        self.walkers[number].proposer.experience.movable[:] = own
        leads = np.repeat(np.arange(len(homes)), self._attention())
        return [leads[homes[leads] == home] for home in np.unique(homes[own])]

    def _attention(self) -> Index:
        """A plant whose timing matters more leads more moves."""
        stakes = np.array([self._stakes[plant] for plant in range(len(self._stakes))]) + 1e-12
        return np.asarray(
            np.clip(3 * (stakes / np.median(stakes)) ** ATTENTION, 1, 12).round(), dtype=np.intp
        )

    def _round(self, state: State, leads: list[Index], work: float, temperature: float) -> State:
        self.team.map(lambda n: self.walkers[n].walk(state, leads[n], work, temperature), range(WORKERS))
        ends = [walker.surveyor.state for walker in self.walkers]
        self._share_news()
        ahead = min(range(WORKERS), key=lambda number: ends[number].cost)
        board, before = ends[ahead].board, state.board
        for changes in self.walkers[1 - ahead].accepted:
            untouched = all(board.starts[plant] == before.starts[plant] for plant in changes)
            before = before.changed(changes)
            if untouched and not (joined := board.changed(changes)).overfull:
                board = joined
        both = self.solve(board, *ends)
        if both is None or both.cost > ends[ahead].cost + temperature:
            both = ends[ahead]
        self.consider(min([both, *(walker.best for walker in self.walkers)], key=lambda found: found.cost))
        return both

    def _loss(self) -> float:
        """Of operations alone: fixed costs say nothing about how much timing matters."""
        best = self.best or self.base
        pairs = zip(best.snapshots, self.base.snapshots, strict=True)
        return sum(abs(now.objective - base.objective) for now, base in pairs)

    def _share_news(self) -> None:
        for pair in zip(*(walker.surveyor.gauges for walker in self.walkers), strict=True):
            for teller, hearer in (pair, pair[::-1]):
                for lesson in teller.news if self._roaming else ():
                    hearer.estimates.learn(lesson)
                teller.news = []

    def _owners(self) -> Index:
        """For each region, the walker that looks after it; the two get a like number of plants."""
        owner, loads = np.zeros(len(self.setting.regions), dtype=np.intp), [0.0] * WORKERS
        for index in np.argsort([-region.rows.shape[0] for region in self.setting.regions], kind="stable"):
            owner[index] = np.argmin(loads)
            loads[owner[index]] += self.setting.regions[index].rows.shape[0]
        return owner
