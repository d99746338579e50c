"""Runs two walkers in rounds and joins what they find.

Rounds are measured in counted work, not in seconds, so a seed gives the same plan on any machine load.
"""

from collections.abc import Callable, Iterator
from math import ceil
from operator import attrgetter

import numpy as np

from ...model.program import Index
from ...plan import Schedule, Table
from ..team import WORKERS, Team
from .board import Board
from .post import Post
from .setting import Setting, State, assemble
from .walker import Walker

ROUND_WORK = 8e5
# Temperatures: the typical size of a step for the worse, as a share of the loss per plant.
HOTTEST, COLDEST = 0.004, 0.0007
SMALLEST_SCALE = 1e-3  # In the LP's money, where a unit of product is worth about 1.
SPELLS, FAR = 5, 0.007  # A spell that gains this share of the loss earns another.
# Each stage of growing: its share of the plants, and of the work. The rest of the work is for all plants.
STAGES = ((0.32, 0.11), (0.45, 0.16), (0.6, 0.16), (0.75, 0.17))
STAGE_HEAT = 5
LOADING = 1.3  # More work among many regions, where some of it goes on loading windows.
ATTENTION = 0.3  # The power of its stake by which a plant leads more moves.
OWN_SHARE = 6  # How much likelier a walker is to move a plant of its own regions.


class Search:
    def __init__(
        self,
        setting: Setting,
        base: State,
        seed: int,
        team: Team,
        report: Callable[[State], None],
        complete: Callable[[Board, Table], Schedule | None],
    ) -> None:
        """`base` is the state without turnarounds. `report` hears of the best one after each lap.
        `complete` finishes a schedule in which some plants fit nowhere, given guesses of each start's cost.
        """
        self._complete = complete
        self.setting, self.base, self.team, self._report = setting, base, team, report
        self._owner = self._owners()
        self._posts = [
            Post(setting, base, (seed, number), self._owner == number, team.partner if number else None)
            for number in range(WORKERS)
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
        one, other = self.team.map(lambda post: post.ask(Walker.solve_own, board, known), self._posts)
        return assemble(self.setting, board, one | other)

    def survey(self) -> None:
        one, other = self.team.map(lambda post: post.ask(Walker.survey_own), self._posts)
        self._stakes = {plant: stake for plant, (_, stake) in (one | other).items()}
        scale = float(np.mean([loss for loss, _ in (one | other).values()])) + SMALLEST_SCALE
        for post in self._posts:
            post.ask(Walker.ignore_below, 1e-4 * scale)

    def build(self, kept: Board) -> State | None:
        """Adds the missing plants, each where it costs least."""
        state = self.solve(kept)
        return state and self._finish(self._add(state, self._ranking()))

    def grow(self, work: float, done: Callable[[], bool], start: State | None = None) -> None:
        """Anneals the plants whose timing matters most on their own, then lets the others back in stages.

        While crews have room a move displaces no one, so more arrangements of those plants can be tried.
        """
        if (start := start or self.best) is None or not self._roaming:
            return self.improve(work, done, start=start)
        self._report(self.best or start)
        ranking, board = self._ranking(), start.board.copy()
        confined = sum(board.freedom(plant) < 2 for plant in ranking)
        counts = [confined + ceil(share * (len(ranking) - confined)) for share, _ in STAGES]
        for plant in ranking[counts[0] :]:
            board.lift(plant)
        if done() or (state := self.solve(board)) is None:
            return None
        for count, (_, share) in zip(counts, STAGES, strict=True):
            *_, state = self._anneal(self._add(state, ranking[:count]), work * share, STAGE_HEAT)
        rest = 1 - sum(share for _, share in STAGES)
        return self.improve(work * rest, done, start=self._finish(self._add(state, ranking)))

    def _ranking(self) -> list[int]:
        """Plants with little choice come first, then those whose timing matters most."""
        freedom = self.setting.empty.freedom
        return sorted(sorted(self._stakes), key=lambda plant: (freedom(plant), -self._stakes[plant]))

    def _add(self, state: State, plants: list[int]) -> State:
        waiting = [plant for plant in plants if state.board.starts[plant] is None]
        while waiting:
            state = self._place_next(state, waiting)
        self._share_news()
        return state

    def _finish(self, state: State) -> State | None:
        """Settles the plants that fitted nowhere."""
        finished: State | None = state
        if None in state.board.starts:
            owners = self._owner[self.setting.homes].tolist()
            guesses = [self._posts[n].ask(Walker.guess, plant) for plant, n in enumerate(owners)]
            schedule = self._complete(state.board, np.array(guesses))
            finished = None if schedule is None else self.solve(self.setting.empty.filled(schedule))
        self.consider(finished)
        return finished

    def _place_next(self, state: State, waiting: list[int]) -> State:
        """Each walker places the first waiting plant of its own. Where the two clash, the later one waits."""
        owners = self._owner[self.setting.homes]
        firsts = {owners[plant]: plant for plant in reversed(waiting)}
        plants = sorted(firsts.values(), key=waiting.index)
        if self.setting.empty.freedom(plants[0]) < 2:
            plants = plants[:1]
        placed = self.team.map(
            lambda plant: self._posts[owners[plant]].ask(Walker.place, state, plant), plants
        )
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
        """Anneals a complete schedule, by default the best."""
        if (state := start or self.best) is None:
            return
        costs = []
        for found in self._anneal(state, work, heat):
            self.consider(found)
            self._report(self.best or found)
            costs.append((self.best or found).cost)
            self.late_gain = costs[(len(costs) - 1) // 2] - costs[-1]
            if done():
                return

    def _anneal(self, state: State, work: float, heat: float) -> Iterator[State]:
        """Cools from `heat` times the hottest temperature to the coldest, over so much work for each walker.

        Yields the best state so far, at first and after each lap.
        """
        yield (best := state)
        placed = np.array([starts is not None for starts in state.board.starts])
        if not placed.any():
            return
        turns = [self._turns(number, self._attention() * placed) for number in range(WORKERS)]
        lap = max(map(len, turns))
        # Turning to another region means loading its windows, so those rounds are longer.
        work *= LOADING if lap > 1 else 1.0
        laps = max(round(work / (ROUND_WORK * lap * min(lap, 2))), 1)
        for share in np.geomspace(HOTTEST * heat, COLDEST, laps):
            for turn in range(lap):
                leads = [own[turn % len(own)] for own in turns]
                temperature = share * self._loss() / len(placed)
                state, *passed = self._round(state, leads, work / (laps * lap), temperature)
                best = min([best, state, *passed], key=attrgetter("cost"))
            yield best

    def _turns(self, number: int, attention: Index) -> list[Index]:
        """The plants that a walker moves in each round of a lap, repeated by how often.

        Among many regions it takes its own one by one.
        """
        homes, plants = self.setting.homes, np.arange(len(attention))
        own = self._owner[homes] == number
        if self._roaming or not own.any():
            return [np.repeat(plants, np.where(own, OWN_SHARE, 1) * attention)]
        self._posts[number].ask(Walker.keep_to, own)
        return [np.repeat(plants, attention * (homes == home)) for home in np.unique(homes[own])]

    def _attention(self) -> Index:
        """A plant whose timing matters more leads more moves."""
        stakes = np.array([self._stakes[plant] for plant in range(len(self._stakes))]) + 1e-12
        return np.asarray(
            np.clip(3 * (stakes / np.median(stakes)) ** ATTENTION, 1, 12).round(), dtype=np.intp
        )

    def _round(self, state: State, leads: list[Index], work: float, temperature: float) -> list[State]:
        """The state to go on from, then the best that each walker passed."""
        walks = self.team.map(
            lambda n: self._posts[n].ask(Walker.walk, state, leads[n], work, temperature), range(WORKERS)
        )
        ends = [walk.end for walk in walks]
        self._share_news()
        ahead = min(range(WORKERS), key=lambda number: ends[number].cost)
        board, before = ends[ahead].board, state.board
        for changes in walks[1 - ahead].steps:
            untouched = all(board.starts[plant] == before.starts[plant] for plant in changes)
            before = before.changed(changes)
            if untouched and not (joined := board.changed(changes)).overfull:
                board = joined
        both = self.solve(board, *ends)
        onward = both if both and both.cost <= ends[ahead].cost + temperature else ends[ahead]
        return [onward, *(walk.best for walk in walks)]

    def _loss(self) -> float:
        """Of operations alone: fixed costs say nothing about how much timing matters."""
        best = self.best or self.base
        pairs = zip(best.snapshots, self.base.snapshots, strict=True)
        return sum(abs(now.objective - base.objective) for now, base in pairs)

    def _share_news(self) -> None:
        news = [post.ask(Walker.tell, self._roaming) for post in self._posts]
        self.team.map(lambda number: self._posts[number].ask(Walker.hear, news[1 - number]), range(WORKERS))

    def _owners(self) -> Index:
        """For each region, the walker that looks after it; the two get a like number of plants."""
        owner, loads = np.zeros(len(self.setting.regions), dtype=np.intp), [0.0] * WORKERS
        for index in np.argsort([-region.rows.shape[0] for region in self.setting.regions], kind="stable"):
            owner[index] = np.argmin(loads)
            loads[owner[index]] += self.setting.regions[index].rows.shape[0]
        return owner
