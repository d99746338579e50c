"""Why no plan exists, and what would fix it.

Causes are sought from the simplest up: one turnaround alone, the rules, the budgets, the crews, then
operations. A cause is stated only when proven, and a remedy offered only when a plan was found under it.
"""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace

from ..clock import Clock, OutOfTimeError
from ..domain.case import Rule
from ..domain.network import Network
from ..domain.plan import Remedy
from ..domain.resolve import resolve
from ..domain.scenario import Scenario
from ..domain.schedule import Schedule, Starts
from ..solve.lp.elastic import can_stand_still
from ..wording import count, listing
from .budgets import budgets_in_the_way
from .crew import LargerCrew, crew_facts, dated_shortages, held_in_the_way, least_crew, tight_fit
from .crew_by_packing import packed_crew
from .feasibility import FeasibilityModel, can_operate, has_plan, is_large
from .minimums import closest_shortfalls, schedule_shortfalls, unavoidable_shortfalls
from .rules import describe_rules, rule_conflict, rules_at_fault
from .timing import unfit_turnarounds
from .unbounded import endless_trades

SECONDS_FOR_CAUSES = 25.0
SECONDS_WITH_A_CAUSE = 6.0  # Once arithmetic has shown why, the manager waits less long for the least crew.
SECONDS_FOR_REMEDIES = 8.0
MORE_STORAGE = (100, 150, 200, 400)
WIDER_MOVE_LIMITS = (13, 26, 52)  # In weeks.


def diagnose(network: Network, scenario: Scenario, clock: Clock) -> tuple[str, tuple[Remedy, ...]]:
    """Called once it is proven that no plan exists."""
    diagnosis = _Diagnosis(network, scenario, clock.within(SECONDS_FOR_CAUSES))
    with suppress(OutOfTimeError):
        diagnosis.find_causes()
    sentences = diagnosis.sentences or ["The cause could not be traced in the time available."]
    others: list[Remedy] = []
    with suppress(OutOfTimeError):
        others.extend(diagnosis.other_remedies(clock.within(SECONDS_FOR_REMEDIES)))
    if others:
        choices = ", or ".join(remedy.label[0].lower() + remedy.label[1:] for remedy in others)
        sentences.append(f"A plan {'also ' if diagnosis.remedies else ''}exists if you {choices}.")
    return " ".join(["No plan exists.", *sentences]), (*diagnosis.remedies, *others)


def explain_unbounded(network: Network, scenario: Scenario, clock: Clock) -> str:
    """Names the unlimited supply and the outlet that make profit endless."""
    sentences = []
    with suppress(OutOfTimeError):
        sentences = endless_trades(resolve(network, scenario), clock.within(SECONDS_FOR_CAUSES))
    general = "Look for a supply with no limit that reaches a market which takes any excess at a profit."
    return " ".join(["Profit is unbounded, so there is no best plan.", *(sentences or [general])])


class _Diagnosis:
    """Keeps what it has found as it goes, since the clock may end it at any point."""

    def __init__(self, network: Network, scenario: Scenario, clock: Clock) -> None:
        self.network = network
        self.scenario = scenario
        self.clock = clock
        self.case = resolve(network, scenario)
        self.sentences: list[str] = []
        self.remedies: list[Remedy] = []
        self.rules: Sequence[Rule] = ()  # Those that take part.
        self.operations_at_fault = False
        self.inoperable: Starts | None = None  # One that a larger crew allows, but operations do not.

    def find_causes(self) -> None:
        self.sentences += unfit_turnarounds(self.case)
        if self.sentences:
            return
        if self._too_few_moves():
            return
        self.sentences += crew_facts(self.case)
        if self.sentences:
            self.clock = self.clock.within(SECONDS_WITH_A_CAUSE)
        feasibility = FeasibilityModel(self.case, self.clock)
        outcome = None if self.sentences else feasibility.solve()
        if outcome is None or outcome.status == "infeasible":
            self._schedule(feasibility)
        if self.remedies or can_stand_still(self.case):
            return
        self.operations_at_fault = True
        if shortfalls := unavoidable_shortfalls(self.case, self.clock):
            lead = "Whatever the schedule, a" if self.case.turnarounds else "A"
            self.sentences += [f"{lead} limit cannot be kept, even by the closest plan.", *shortfalls]
        elif outcome is not None and outcome.solution is not None:
            self._operations(feasibility.maintenance.schedule(outcome.solution))
        elif self.inoperable is not None:
            self._show(
                "One such schedule shows why.", schedule_shortfalls(self.case, self.inoperable, self.clock)
            )

    def _too_few_moves(self) -> bool:
        """Whether Most moves is what stands in the way. If so, finds how many are needed."""
        allowed = self.case.most_moves
        if allowed is None or has_plan(self.case, self.clock):
            return False
        feasibility = FeasibilityModel(
            self.case, self.clock, whole=not (can_stand_still(self.case) or is_large(self.case))
        )
        slack = feasibility.add_slack(feasibility.maintenance.move_rows, 1.0)
        outcome = feasibility.solve(costs={slack: 1.0})
        if outcome.solution is None:
            # No number of moves would do, so the other causes are sought without the limit.
            self.scenario = replace(self.scenario, most_moves=None)
            self.case = resolve(self.network, self.scenario)
            return False
        schedule = feasibility.maintenance.schedule(outcome.solution)
        needed = Schedule(self.case, schedule).moves
        if needed <= allowed or not can_operate(self.case, schedule, self.clock):
            return False
        least = "at least " if outcome.status == "optimal" else "up to "
        self.sentences.append(
            f"Most moves is {allowed}, but the Approved starts do not fit the crews, budgets and "
            f"rules without {least}{count(needed, 'move')}."
        )
        self.remedies.append(
            Remedy(f"Allow {count(needed, 'move')}", replace(self.scenario, most_moves=needed))
        )
        return True

    def _schedule(self, feasibility: FeasibilityModel) -> None:
        """No schedule exists, even with operations left out."""
        crews = feasibility.crew_rows()
        if self.case.rules and feasibility.impossible(feasibility.resource_rows()):
            self.rules = rules_at_fault(feasibility, feasibility.resource_rows())
            self.sentences += rule_conflict(feasibility, self.rules)
            return
        if self.case.budgets and self._budgets(feasibility, crews):
            return
        larger = packed_crew(self.network, self.scenario, self.clock)
        if not (larger and larger.least):
            with suppress(OutOfTimeError) if larger else nullcontext():
                exact = least_crew(self.network, self.scenario, self.clock, whole=False)
                found = (each for each in (exact, larger) if each)
                larger = min(found, key=lambda each: sum(each.sizes.values()), default=None)
        if not self.sentences:
            self.sentences += tight_fit(self.case, list(larger.sizes) if larger else [])
            self.rules = rules_at_fault(feasibility)
            if self.rules:
                rules = describe_rules(self.case.horizon, self.rules)
                self.sentences.append(f"The crew is too small to keep {rules}.")
        short = list(larger.sizes) if larger else [pool.name for pool in self.case.pools]
        self.sentences += filter(None, [held_in_the_way(self.case, short)])
        if larger is None:
            self.sentences += dated_shortages(self.network, self.case, self.clock)
        elif can_operate(self.case, larger.schedule, self.clock):
            self._offer(larger)
        elif operable := least_crew(self.network, self.scenario, self.clock, whole=True):
            self._offer(operable)
        else:
            self.inoperable = larger.schedule
            self.sentences.append(
                f"The turnarounds fit with {larger.describe(self.case)}, but no plan was found even then."
            )

    def _budgets(self, feasibility: FeasibilityModel, crews: list[int]) -> bool:
        """Names the budgets that take part. True if no crew would be enough without more money."""
        whatever_the_crew = feasibility.impossible(crews)
        enough_alone = (
            not self.sentences and feasibility.schedule(feasibility.maintenance.budget_rows) is not None
        )
        if whatever_the_crew or enough_alone:
            findings = budgets_in_the_way(
                feasibility, self.network, self.scenario, () if enough_alone else crews
            )
            self.sentences += findings.sentences
            self.remedies += filter(None, [findings.remedy])
            if findings.remedy:
                crew = "" if enough_alone else " and that crew"
                self.sentences.append(
                    f"A plan exists with budgets at {findings.remedy.scenario.budget:g}%{crew}."
                )
        return whatever_the_crew

    def _operations(self, schedule: Starts) -> None:
        """Schedules exist, such as this one, but none can be operated."""
        self.sentences.append(
            "Every schedule that the crews and rules allow breaks a minimum load, supply or stock."
        )
        if is_large(self.case):
            self.rules = self.case.rules
            self._show("One of them shows where.", schedule_shortfalls(self.case, schedule, self.clock))
            return
        self._show("The closest plan found shows where.", closest_shortfalls(self.case, schedule, self.clock))
        feasibility = FeasibilityModel(self.case, self.clock, whole=True)
        if feasibility.crew_rows() and (
            larger := least_crew(self.network, self.scenario, self.clock, whole=True)
        ):
            self._offer(larger)
        rule_rows = [row for rows in feasibility.maintenance.rule_rows for row in rows]
        if rule_rows and feasibility.schedule(rule_rows) is not None:
            self.rules = rules_at_fault(feasibility)
            rules = describe_rules(self.case.horizon, self.rules)
            self.sentences.append(f"The schedules that would work are ruled out by {rules}.")

    def _show(self, lead: str, shortfalls: list[str]) -> None:
        if shortfalls:
            self.sentences += [lead, *shortfalls]

    def _offer(self, larger: LargerCrew) -> None:
        crew = larger.describe(self.case)
        self.sentences.append(
            f"The least crew that works is {crew}." if larger.least else f"A plan exists with {crew}."
        )
        self.remedies.append(larger.remedy(self.case, self.scenario))

    def other_remedies(self, clock: Clock) -> Iterator[Remedy]:
        for alternatives in self._candidates():
            works = (
                remedy for remedy in alternatives if has_plan(resolve(self.network, remedy.scenario), clock)
            )
            if remedy := next(works, None):
                yield remedy

    def _candidates(self) -> Iterator[list[Remedy]]:
        """Lists of changes to try, each from the mildest up."""
        scenario = self.scenario
        yield from self._without_pins_or_blocks()
        if scenario.cycle is not None:
            yield [Remedy("Use the workbook's own cycles", replace(scenario, cycle=None))]
        if scenario.keep_approved:
            yield [Remedy("Let approved starts move", replace(scenario, keep_approved=False))]
        if scenario.kept:
            yield [Remedy(f"Let {listing(scenario.kept)} move", replace(scenario, kept=()))]
        yield from self._looser_limits()
        if not self.operations_at_fault:
            return
        if scenario.outages:
            plants = listing(sorted({outage.plant for outage in scenario.outages}))
            yield [Remedy(f"Remove the outage at {plants}", replace(scenario, outages=()))]
        if scenario.demand < 100:
            yield [Remedy("Set demand to 100%", replace(scenario, demand=100))]
        if self.case.tanks:
            larger = (share for share in MORE_STORAGE if share > scenario.storage)
            yield [Remedy(f"Set storage to {share}%", replace(scenario, storage=share)) for share in larger]

    def _looser_limits(self) -> Iterator[list[Remedy]]:
        terms = [turnaround.terms for turnaround in self.case.turnarounds.values()]
        if any(each.buffer for each in terms):
            yield [Remedy("Drop the due date buffer", replace(self.scenario, due_buffer=0))]
        limits = [
            each.move_limit for each in terms if each.move_limit is not None and each.approved is not None
        ]
        if limits:
            now = limits[0] / self.case.horizon.periods_per_week
            wider = (weeks for weeks in (*WIDER_MOVE_LIMITS, self.case.weeks) if weeks > now)
            yield [
                Remedy(f"Let jobs move {count(weeks, 'week')}", replace(self.scenario, move_limit=weeks))
                for weeks in wider
            ]

    def _without_pins_or_blocks(self) -> Iterator[list[Remedy]]:
        # A case lists the workbook's rules, then the pins, then the blocks.
        scenario = self.scenario
        own = zip(
            self.case.rules[len(self.network.rules) :], (*scenario.pins, *scenario.blocks), strict=False
        )
        singly = [
            Remedy(
                f"Remove {rule.source}",
                replace(
                    scenario,
                    pins=tuple(pin for pin in scenario.pins if pin != setting),
                    blocks=tuple(block for block in scenario.blocks if block != setting),
                ),
            )
            for rule, setting in own
            if rule in self.rules
        ]
        if singly:
            wholesale = Remedy("Remove all pins and blocks", replace(scenario, pins=(), blocks=()))
            yield from ([remedy] for remedy in singly[1:3])
            yield [singly[0], wholesale]
