"""What a visitor can do to the plan: move sliders, move and pin turnarounds, choose a baseline, and undo."""

from dataclasses import dataclass, field, replace

from turnaround.core.audit import audit, broken_rules
from turnaround.core.domain.directory import Directory
from turnaround.core.domain.network import Network
from turnaround.core.domain.plan import Result
from turnaround.core.domain.resolve import resolve
from turnaround.core.domain.scenario import Pin, Scenario
from turnaround.core.domain.schedule import Starts, as_meant
from turnaround.core.solve.effort import Effort
from turnaround.core.workbook import Fault

from .planning import Planning
from .solves import EFFORTS, enough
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


@dataclass(eq=False)
class Steps(Planning):
    """Each step takes effect at once, and supersedes whatever was still being worked out."""

    warnings: tuple[Fault, ...] = ()  # The reader's, for the inputs in use.
    revision: int = 0  # Goes up when the settings change other than by a slider, to redraw the sliders.
    requested: set[str] = field(default_factory=set)  # Analyses that wait for the solve to end.
    history: list[UndoPoint] = field(default_factory=list)

    @property
    def can_undo(self) -> bool:
        return bool(self.history)

    @property
    def undo_label(self) -> str:
        return self.history[-1].label if self.history else ""

    def adjust(self, scenario: Scenario) -> None:
        """Follows a slider. Settings that were solved before get their plan back at once."""
        if scenario != self.scenario:
            self._mark(SETTINGS)
            self.scenario = scenario
            self._follow()

    def use_settings(self, scenario: Scenario) -> None:
        """Moves the sliders, and solves."""
        self.solve(scenario)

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
        more = EFFORTS.index(effort) > EFFORTS.index(self.effort)
        self.effort = effort
        if (more and not self.by_hand) or (self.ticket and self.asked and self.asked.free):
            self.solve()

    def search_further(self) -> None:
        """Looks for a better plan than the one on screen, with more effort if this much has been spent."""
        if self.solving:
            return
        known = None if self.by_hand else self.solves.known(self.network, self.scenario)
        request = self._search(self.result.start_periods if self.result else None)
        if known and known.effort and enough(known, self.effort):
            harder = EFFORTS[min(EFFORTS.index(known.effort) + 1, len(EFFORTS) - 1)]
            request = replace(request, effort=harder, seed=(self.asked.seed if self.asked else 1) + 1)
        self._mark("the search")
        self._ask(request, afresh=True)

    def set_baseline(self, result: Result | None, name: str = "your baseline") -> None:
        """None: the workbook's own plan again."""
        self._drop_reference("chosen")
        self.chosen_name = name if result else ""
        if result:
            self.references["chosen"] = result

    def move(self, name: str, from_week: int, to_week: int) -> None:
        """Moves one start, with its pin and with any others that its cycle takes along."""
        schedule = dict(self._standing())
        starts = tuple(schedule.get(name, ()))
        if from_week not in starts or from_week == to_week:
            return
        timing = resolve(self.network, self.scenario).turnarounds[name].timing
        alone = tuple(sorted(to_week if week == from_week else week for week in starts))
        schedule[name] = timing.moved(starts, starts.index(from_week), to_week) or alone
        held = self._pins_on(name, from_week)
        pins = tuple(replace(pin, week=to_week) if pin in held else pin for pin in self.scenario.pins)
        self._place(schedule, replace(self.scenario, pins=pins), f"the move of {name}")

    def show_schedule(self, starts: Starts) -> None:
        """Prices and audits a schedule as it stands. If it breaks a rule, the plan stays as it is."""
        self._place(starts, self.scenario, "the move")

    def pin(self, name: str, week: int) -> None:
        """A turnaround that already starts then is held there, and nothing moves."""
        if not self._pins_on(name, week):
            scenario = replace(self.scenario, pins=(*self.scenario.pins, Pin(name, week)))
            self._commit(scenario, f"the pin on {name}", keep_plan=week in self._standing().get(name, ()))

    def unpin(self, name: str, week: int) -> None:
        if held := self._pins_on(name, week):
            pins = tuple(pin for pin in self.scenario.pins if pin not in held)
            self._commit(replace(self.scenario, pins=pins), f"freeing {name}", keep_plan=self.by_hand)

    def replan_around(self, name: str, week: int) -> None:
        """Pins a start, in place of any pin that it rules out, and searches the rest again."""
        timing = resolve(self.network, self.scenario).turnarounds[name].timing
        starts = tuple(self._standing().get(name, ()))
        nearest = min(range(len(starts)), key=lambda index: abs(starts[index] - week), default=None)
        moved = () if nearest is None else timing.moved(starts, nearest, week) or ()
        left = [pin for start in starts if start not in moved for pin in self._pins_on(name, start)]
        pins = [pin for pin in self.scenario.pins if pin not in left + self._pins_on(name, week)]
        start = {**self._standing(), name: moved or starts}
        self._mark(f"the plan around {name}")
        self.scenario = replace(self.scenario, pins=(*pins, Pin(name, week)))
        self.revision += 1
        self._ask(self._search(start))

    def undo(self) -> None:
        if not self.history:
            return
        point = self.history.pop()
        self._abandon()
        if point.network is not self.network:
            self._change_network(point.network)
        self.warnings = point.warnings
        self.scenario = point.scenario
        self.result = point.result
        self.by_hand = point.by_hand
        self.refusal = point.refusal
        self.error = None
        self.revision += 1
        if point.unfinished:
            self._ask(self._resumed(point.unfinished))

    def _follow(self) -> None:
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
        if broken := broken_rules(case, schedule):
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
        """Changes the pins."""
        shown = self.result if self.result and self._is_for_settings(self.result) else None
        placing = self.asked if self.pending and self.asked and self.asked.kind == "by hand" else None
        freer = len(scenario.pins) < len(self.scenario.pins)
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

    def _pins_on(self, name: str, week: int) -> list[Pin]:
        directory = Directory.of(resolve(self.network))
        name = directory.only_turnaround(name)
        pins = self.scenario.pins
        return [pin for pin in pins if pin.week == week and directory.only_turnaround(pin.plant) == name]

    def _mark(self, label: str) -> None:
        unfinished = self.asked if self.pending or self.error else None
        if self.result or self.refusal or unfinished:
            inputs = (self.network, self.warnings, self.scenario)
            point = UndoPoint(label, *inputs, self.result, self.by_hand, self.refusal, unfinished)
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
