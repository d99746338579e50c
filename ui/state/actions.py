"""What a visitor can do to the plan: move sliders, move and pin turnarounds, choose a baseline, and undo."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

from turnaround.core.audit import audit, broken_rules
from turnaround.core.domain.directory import Directory
from turnaround.core.domain.horizon import Horizon
from turnaround.core.domain.network import Network
from turnaround.core.domain.plan import Result
from turnaround.core.domain.resolve import resolve
from turnaround.core.domain.scenario import Pin, Scenario
from turnaround.core.domain.schedule import Starts, as_meant
from turnaround.core.solve.effort import Effort
from turnaround.core.workbook import Fault

from .fitting import fitted_schedule
from .planning import Planning
from .solves import EFFORTS, enough, on_network
from .tasks import BY_HAND, PlanRequest

MOST_STEPS = 30
SETTINGS = "the change of settings"


@dataclass(frozen=True)
class UndoPoint:
    """How things stood before one step."""

    label: str
    network: Network
    warnings: tuple[Fault, ...]
    scenario: Scenario
    result: Result | None
    by_hand: bool
    refusal: Result | None
    unfinished: PlanRequest | None
    # Other attributes of the session that the step replaced, such as the baselines.
    replaced: dict[str, Any] = field(default_factory=dict)


@dataclass(eq=False)
class Actions(Planning):
    """Each action takes effect at once and stops the solve before it. Times are the plan's periods."""

    warnings: tuple[Fault, ...] = ()  # The reader's, for the inputs in use.
    revision: int = 0  # Goes up when the settings change other than by a slider, to redraw the sliders.
    requested: set[str] = field(default_factory=set)  # Analyses that wait for the solve to end.
    history: list[UndoPoint] = field(default_factory=list)

    @property
    def can_undo(self) -> bool:
        """Whether there is a step to undo."""
        return bool(self.history)

    @property
    def undo_label(self) -> str:
        """The step that `undo` would take back, in words."""
        return self.history[-1].label if self.history else ""

    def adjust(self, scenario: Scenario) -> None:
        """Solves for a slider that the visitor has moved. Anything but a slider must call `solve`."""
        if scenario != self.scenario:
            self._mark(SETTINGS)
            self.scenario = scenario
            self._follow()

    def solve(
        self, scenario: Scenario | None = None, stay_near: Starts | None = None, start: Starts | None = None
    ) -> None:
        """Solves the given settings (default: the sliders), starting from the plan on screen."""
        changed = scenario not in (None, self.scenario)
        if changed or stay_near is not None or self.by_hand:
            self._mark(SETTINGS if changed else "the search")
        elif self.ticket and self.asked and self.asked.free and self.asked.effort == self.effort:
            return
        if scenario is not None:
            self.scenario = scenario
            self.revision += 1
        if changed and stay_near is None and start is None:
            self._follow()
        else:
            self._ask(self._search(start, stay_near))

    def set_effort(self, effort: Effort) -> None:
        """Sets the effort of later solves. More effort searches again at once."""
        more = EFFORTS.index(effort) > EFFORTS.index(self.effort)
        self.effort = effort
        if more:  # The approved plan must be searched as hard, or the gain over it would be flattered.
            self._drop_reference("approved")
        if (more and not self.by_hand) or (self.ticket and self.asked and self.asked.free):
            self.solve()

    def search_further(self) -> None:
        """Looks for a better plan than the one on screen, with more effort if this much has been spent."""
        if self.solving:
            return
        known = None if self.by_hand else self.solves.known(self.network, self.scenario)
        request = self._search(fitted_schedule(self.result, self.network))
        if known and known.effort and enough(known, self.effort):
            harder = EFFORTS[min(EFFORTS.index(known.effort) + 1, len(EFFORTS) - 1)]
            request = replace(request, effort=harder, seed=(self.asked.seed if self.asked else 1) + 1)
        self._mark("the search")
        self._ask(request, afresh=True)

    def improve(self, better: Result) -> bool:
        """Replaces a searched plan with a better one for the same settings, and returns whether it did.

        This continues the search, so there is nothing to undo. A plan that was placed by hand, stored in a
        workbook or held near another stays as it is.
        """
        shown = self.result
        if shown is None or self.by_hand or self.solving or (self.asked and not self.asked.free):
            return False
        if not self._is_for_settings(better) or better.start_periods == shown.start_periods:
            return False
        better = on_network(better, self.network)
        for name, reference in list(self.references.items()):
            if name != "approved" and self._is_for_settings(reference) and _same_plan(reference, shown):
                self.references[name] = better
        known = self.solves.known(self.network, self.scenario)
        if known and _same_plan(known.result, shown):
            self.solves.add(replace(known, result=better))
        self._show(better)
        return True

    def set_baseline(self, result: Result | None, name: str = "your baseline") -> None:
        """Chooses the plan that later plans are compared with. None chooses the workbook's own."""
        self._drop_reference("chosen")
        self.chosen_name = name if result else ""
        if result:
            self.references["chosen"] = result

    def move(self, name: str, from_period: int, to_period: int) -> None:
        """Moves one start, with its pin and with any others that its cycle takes along."""
        schedule = dict(self._standing())
        starts = tuple(schedule.get(name, ()))
        if from_period not in starts or from_period == to_period:
            return
        timing = resolve(self.network, self.scenario).turnarounds[name].timing
        alone = tuple(sorted(to_period if period == from_period else period for period in starts))
        schedule[name] = timing.moved(starts, starts.index(from_period), to_period) or alone
        held = self._pins_on(name, from_period)
        moment = self._horizon.moment(to_period)
        pins = [replace(pin, week=moment) if pin in held else pin for pin in self.scenario.pins]
        self._place(schedule, self._with_pins(pins, freed=name), f"the move of {name}")

    def show_schedule(self, starts: Starts) -> None:
        """Prices and audits a schedule as it stands. If it breaks a rule, the plan stays as it is."""
        self._place(starts, self.scenario, "the move")

    def pin(self, name: str, period: int) -> None:
        """Makes a turnaround start then, even one that was left out. If it does already, nothing moves."""
        if not self._pins_on(name, period):
            in_place = period in self._standing().get(name, ())
            pins = [*self.scenario.pins, Pin(name, self._horizon.moment(period))]
            scenario = self._with_pins(pins, freed="" if in_place else name)
            self._commit(scenario, f"the pin on {name}", keep_plan=in_place)

    def unpin(self, name: str, period: int) -> None:
        """Removes the pin on one start."""
        held = self._pins_on(name, period)
        if held:
            pins = tuple(pin for pin in self.scenario.pins if pin not in held)
            self._commit(replace(self.scenario, pins=pins), f"freeing {name}", keep_plan=self.by_hand)

    def replan_around(self, name: str, period: int) -> None:
        """Pins a start, in place of any pin that it rules out, and searches the rest again."""
        timing = resolve(self.network, self.scenario).turnarounds[name].timing
        starts = tuple(self._standing().get(name, ()))
        nearest = min(range(len(starts)), key=lambda index: abs(starts[index] - period), default=None)
        moved = () if nearest is None else timing.moved(starts, nearest, period) or ()
        left = [pin for start in starts if start not in moved for pin in self._pins_on(name, start)]
        pins = [pin for pin in self.scenario.pins if pin not in left + self._pins_on(name, period)]
        start = {**self._standing(), name: moved or starts or (period,)}
        self._mark(f"the plan around {name}")
        self.scenario = self._with_pins([*pins, Pin(name, self._horizon.moment(period))], freed=name)
        self.revision += 1
        self._ask(self._search(start))

    def decide_moves(self, accepted: Collection[str], refused: Collection[str]) -> None:
        """Pins the accepted jobs where the plan moved them, keeps the refused as approved, and solves."""
        case = resolve(self.network, self.scenario)
        directory = Directory.of(case)
        standing = self._standing()
        pins = [pin for pin in self.scenario.pins if directory.only_turnaround(pin.plant) not in refused]
        for name in accepted:
            approved = case.turnarounds[name].terms.approved_starts
            moved = [start for start in standing.get(name, ())[: len(approved)] if start not in approved]
            pins += [
                Pin(name, case.horizon.moment(start)) for start in moved if not self._pins_on(name, start)
            ]
        kept = sorted({*self.scenario.kept, *refused}.difference(accepted))
        scenario = replace(self.scenario, pins=tuple(pins), kept=tuple(kept))
        if scenario != self.scenario:
            self._commit(scenario, "the decision on the moves", keep_plan=not refused)

    def allow_moves(self, names: Collection[str]) -> None:
        """Lets jobs whose moves were refused move again, and solves."""
        kept = tuple(name for name in self.scenario.kept if name not in names)
        if kept != self.scenario.kept:
            self._commit(replace(self.scenario, kept=kept), "allowing the moves", keep_plan=False)

    def undo(self) -> None:
        """Takes back the latest step."""
        if not self.history:
            return
        point = self.history.pop()
        self._abandon()
        if point.network is not self.network:
            self._change_network(point.network)
        if point.replaced:
            self._drop_baselines()
            vars(self).update({name: _own_copy(value) for name, value in point.replaced.items()})
        self.warnings = point.warnings
        self.scenario = point.scenario
        self.result = point.result
        self.by_hand = point.by_hand
        self.refusal = point.refusal
        self.error = None
        self.revision += 1
        if point.unfinished:
            self._ask(self._resumed(point.unfinished))

    @property
    def _horizon(self) -> Horizon:
        return resolve(self.network).horizon

    def _with_pins(self, pins: list[Pin], freed: str) -> Scenario:
        """The settings with these pins. Moving `freed` by hand overrides a refusal to move it."""
        kept = tuple(name for name in self.scenario.kept if name != freed)
        return replace(self.scenario, pins=tuple(pins), kept=kept)

    def _follow(self) -> None:
        """Shows the baseline if the settings are its own, and otherwise asks for a plan."""
        request = self._search()
        baseline = self.baseline
        if baseline and self._is_for_settings(baseline) and not self.solves.answer(self.network, request):
            self._abandon()
            self._show(baseline, by_hand=baseline.message == BY_HAND)
        else:
            self._ask(request)

    def _place(self, starts: Starts, scenario: Scenario, label: str) -> None:
        case = resolve(self.network, scenario)
        schedule = as_meant(case, starts)
        broken = broken_rules(case, schedule)
        if broken:
            self.objection = " ".join(broken[:3])
            return
        self._mark(label)
        self.scenario = scenario
        self._ask(PlanRequest(scenario, "by hand", start=schedule))

    def _settle_by_hand(self, result: Result) -> None:
        if result.plan is None:
            self.undo()
        super()._settle_by_hand(result)

    def _commit(self, scenario: Scenario, label: str, keep_plan: bool) -> None:
        """Changes the pins or kept jobs. With `keep_plan`, the plan stays if it still passes the audit."""
        shown = self.result if self.result and self._is_for_settings(self.result) else None
        placing = self.asked if self.pending and self.asked and self.asked.kind == "by hand" else None
        freer = not ({*self.scenario.pins} <= {*scenario.pins} and {*self.scenario.kept} <= {*scenario.kept})
        settled = not self.pending
        self._mark(label)
        self.scenario = scenario
        self.revision += 1
        if keep_plan and placing:
            self._ask(replace(placing, scenario=scenario))
            return
        if keep_plan and settled and shown and shown.plan:
            kept = replace(shown, scenario=scenario)
            if freer:  # The bound was proved with the pin in place.
                kept = replace(kept, status="feasible", bound=None, message=BY_HAND)
            if not audit(kept.case, shown.plan):
                self._abandon()
                self._show(kept, self.by_hand)
                return
        self._follow()

    def _standing(self) -> Starts:
        """The schedule on screen, with any move that is still being priced."""
        if self.pending and self.asked and self.asked.kind == "by hand":
            return self.asked.start or {}
        return self.result.start_periods if self.result else {}

    def _pins_on(self, name: str, period: int) -> list[Pin]:
        directory = Directory.of(resolve(self.network))
        name = directory.only_turnaround(name)
        then = (pin for pin in self.scenario.pins if self._horizon.first_period(pin.week) == period)
        return [pin for pin in then if directory.only_turnaround(pin.plant) == name]

    def _mark(self, label: str, replaced: Collection[str] = ()) -> None:
        """Records an undo point. `replaced` names other attributes that the step is about to replace."""
        unfinished = self.asked if self.pending or self.error else None
        if self.result or self.refusal or unfinished:
            inputs = (self.network, self.warnings, self.scenario)
            others = {name: _own_copy(getattr(self, name)) for name in replaced}
            point = UndoPoint(label, *inputs, self.result, self.by_hand, self.refusal, unfinished, others)
            self.history = [*self.history, point][-MOST_STEPS:]

    def _change_network(self, network: Network) -> None:
        self._abandon()
        for key, (_, ticket) in list(self.analyses.items()):
            if ticket.running:
                self.analyses.pop(key)[1].release()
        self._drop_reference("approved")
        self.requested.clear()
        self.network = network
        self.result = None
        self.by_hand = False
        self.refusal = None
        self.error = None
        self.revision += 1


def _same_plan(one: Result, other: Result) -> bool:
    return one.start_periods == other.start_periods


def _own_copy(value: Any) -> Any:
    """The session changes its dictionaries in place, so an undo point must not share them."""
    return dict(value) if isinstance(value, dict) else value
