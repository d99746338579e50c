"""Finds out what a move costs with as few LPs as it can."""

from dataclasses import dataclass, field

import numpy as np

from .outlook import Outlook
from .patterns import Pattern
from .region import Down
from .surveyor import Surveyor

Changes = dict[int, Pattern]
NEAR = 8  # Changes with fewer weeks between them are read together.
STEP_WORK = 25  # On the scale of `Linear.work`.
LATEST = 0.2  # The weight of the newest surprise in their running mean.


@dataclass(eq=False)
class Zone:
    """Weeks of one region in which a move changes something."""

    region: int
    first: int
    end: int
    steps: list[tuple[int, int, bool]] = field(default_factory=list)  # A plant, a start, and is it arriving?


@dataclass(frozen=True, eq=False)
class Unread:
    zone: Zone
    down: Down
    guess: float
    doubt: float  # How much a reading is expected to add to the guess.


@dataclass(eq=False)
class Trial:
    changes: Changes
    cost: float = 0.0  # Read where that was free, guessed elsewhere.
    unread: list[Unread] = field(default_factory=list)

    @property
    def doubt(self) -> float:
        return sum(max(entry.doubt, 0.0) for entry in self.unread)


class Trials:
    def __init__(self, surveyor: Surveyor) -> None:
        self.surveyor = surveyor
        # By plant, for leaving and arriving: how much a reading has lately added to the guess.
        self._surprises = np.zeros((len(surveyor.setting.homes), 2))

    def plan(self, changes: Changes, hope: float = 0.0) -> Trial:
        trial = Trial(changes)
        for zone in self._zones(changes):
            down, upkeep = self._alone(zone)
            self.surveyor.thought += STEP_WORK * len(zone.steps)
            if (cost := self.surveyor.gauges[zone.region].known(down, zone.first, zone.end)) is None:
                cost = self._guess(zone, hope) - upkeep
                doubt = sum(self._surprises[plant, int(arriving)] for plant, _, arriving in zone.steps)
                trial.unread.append(Unread(zone, down, cost, doubt))
            trial.cost += upkeep + cost
        return trial

    def read(self, trial: Trial, allowance: float) -> float:
        """The cost of a move, read most doubtful weeks first, and only until it passes the allowance."""
        total = trial.cost
        for entry in sorted(trial.unread, key=lambda entry: -entry.doubt):
            if not total < allowance:
                break
            zone = entry.zone
            surprise = self.surveyor.gauges[zone.region].read(entry.down, zone.first, zone.end) - entry.guess
            total += surprise
            for plant, _, arriving in zone.steps if surprise < np.inf else ():
                mean = self._surprises[plant, int(arriving)]
                self._surprises[plant, int(arriving)] += LATEST * (surprise / len(zone.steps) - mean)
        return total

    def _alone(self, zone: Zone) -> tuple[Down, float]:
        """The schedule with this zone's changes only, and what they add to wages and fixed costs."""
        board, upkeep = self.surveyor.state.board, 0.0
        down = board.down.copy()
        for plant, start, arriving in zone.steps:
            down[plant, start : start + board.durations[plant]] = arriving
            upkeep += self.surveyor.setting.start_costs[plant, start] * (1 if arriving else -1)
        return down, upkeep

    def _guess(self, zone: Zone, hope: float) -> float:
        outlook = Outlook(self.surveyor, hope)
        for plant, start, arriving in zone.steps:
            outlook.add(plant, [start], 1 if arriving else -1)
        return outlook.cost

    def _zones(self, changes: Changes) -> list[Zone]:
        board, homes = self.surveyor.state.board, self.surveyor.setting.homes
        steps = sorted(
            (int(homes[plant]), start, plant, start in new)
            for plant, new in changes.items()
            for start in {*new} ^ {*(board.starts[plant] or ())}
        )
        zones: list[Zone] = []
        for region, start, plant, arriving in steps:
            if not (zones and zones[-1].region == region and start < zones[-1].end + NEAR):
                zones.append(Zone(region, start, start))
            zones[-1].end = max(zones[-1].end, start + board.durations[plant])
            zones[-1].steps.append((plant, start, arriving))
        for zone in zones:
            zone.steps.sort(key=lambda step: step[2])
        return zones
