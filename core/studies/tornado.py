"""Which control matters most: each moved down and up in turn, the others held."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import pandas as pd

from ..domain.network import ShownUnit
from ..domain.plan import Result
from ..domain.scenario import LARGEST_PERCENTAGE
from ..errors import ScenarioError
from ..jobs.executor import open_executor
from ..solve.effort import Effort
from ..wording import money
from . import controls
from .controls import Control, control_name, current_value, with_value
from .figures import Change, Figures, change_row, noise_warning
from .points import Runner, fair_base, rebased
from .progress import ShouldStop


@dataclass(frozen=True)
class Arm:
    """The plan with one control moved one way."""

    control: Control
    side: str  # "Lower" or "Higher"
    value: float
    figures: Figures
    unit: ShownUnit | None = None  # The user's unit for the value, where it is not the control's own.

    @property
    def setting(self) -> str:
        """The value, with its unit."""
        return controls.setting(self.control, self.value, self.unit)


@dataclass(frozen=True)
class Tornado:
    """The change in profit as each control is moved down and up."""

    base: Figures
    total: int
    note: str = ""
    arms: tuple[Arm, ...] = ()  # Those finished, the control with the largest effect first.
    interrupted: bool = False

    @property
    def fraction(self) -> float:
        """The share of the settings that is solved."""
        return len(self.arms) / self.total if self.total else 1.0

    @property
    def message(self) -> str:
        """The progress in words."""
        return f"{len(self.arms)} of {self.total} settings solved"

    @property
    def sentence(self) -> str:
        """The control with the largest effect."""
        changes = [(arm, change) for arm in self.arms if (change := Change.between(self.base, arm.figures))]
        if not changes:
            return "No other setting has given a plan." if self.total else "No control acts on this network."
        arm, change = max(changes, key=lambda pair: abs(pair[1].amount))
        if not change.amount:
            return "None of the settings tried changes the profit."
        so_far = "" if len(self.arms) == self.total else " so far"
        return (
            f"{control_name(arm.control)} matters most{so_far}: at "
            f"{arm.setting} it changes profit by "
            f"{money(change.amount, self.base.currency, signed=True)}.{noise_warning(change)}{self.note}"
        )

    def table(self) -> pd.DataFrame:
        """A row for each setting tried."""
        return pd.DataFrame(
            {
                "Control": control_name(arm.control),
                "Side": arm.side,
                "Setting": arm.setting,
                "Outcome": arm.figures.outcome,
                **change_row(self.base, arm.figures),
                **arm.figures.row(),
                "Note": arm.figures.obstacle(arm.setting),
            }
            for arm in self.arms
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        """The table, by the title of its sheet."""
        return {"Tornado": self.table()}


def tornado(
    result: Result,
    spread: float = 20.0,
    *,
    effort: Effort = "standard",
    seed: int = 1,
    scheduler: str | None = None,
    on_progress: Callable[[Tornado], None] | None = None,
    should_stop: ShouldStop = None,
) -> Tornado:
    """Solve again with each control lower and higher in turn, to rank them by their effect on profit.

    Args:
        result: A result with a plan.
        spread: In per cent. A pool moves by one whole crew instead, unless the turnarounds are a job list.
        effort: As for `solve`.
        seed: As for `solve`.
        scheduler: The address of a Dask cluster. By default the settings are solved in worker processes.
        on_progress: Called with the answer so far.
        should_stop: Ends the work when it returns True, and keeps the settings that are solved.

    Returns:
        The change in profit at each setting, the control with the largest effect first.

    Raises:
        PlannerError: The result has no plan, or the spread is not above 0 and at most 100.
    """
    if not 0 < spread <= 100:
        raise ScenarioError("The spread must be above 0 and at most 100 per cent.")
    base = fair_base(result, effort, seed, should_stop)
    values = tornado_values(result, spread / 100)
    scenarios = {
        key: with_value(result.network, result.scenario, key[0], value) for key, value in values.items()
    }
    found = Tornado(Figures.of(base), len(values), rebased(base, result))
    with open_executor(scheduler) as executor:
        runner = Runner(executor, result.network, effort, seed, should_stop)
        for (control, side), figures in runner.solve(scenarios, {}, base.start_periods):
            unit = controls.shown_unit(result.case, control)
            arms = (*found.arms, Arm(control, side, values[control, side], figures, unit))
            found = replace(found, arms=_ranked(found.base, arms))
            if on_progress:
                on_progress(found)
    return replace(found, interrupted=len(found.arms) < found.total)


def tornado_values(result: Result, share: float) -> dict[tuple[Control, str], float]:
    """By control and side, the settings to try."""
    values = {}
    for control in controls.available_controls(result.network, result.scenario):
        now = current_value(result.network, result.scenario, control)
        if not now or control in controls.ADVICE_LIMITS:
            continue
        step = now * share
        least = 0.0
        if controls.sizes_a_pool(control):
            pool = controls.pool_of(result.case, control)
            step = controls.crew_step(result.network, result.case, pool, now, share)
        elif control == "cycle":
            step = max(round(step), 1)
            least = 1.0
        values[control, "Lower"] = max(now - step, least)
        values[control, "Higher"] = (
            now + step if controls.sizes_a_pool(control) else min(now + step, LARGEST_PERCENTAGE)
        )
    return values


def _ranked(base: Figures, arms: tuple[Arm, ...]) -> tuple[Arm, ...]:
    def effect(control: Control) -> float:
        changes = (Change.between(base, arm.figures) for arm in arms if arm.control == control)
        return max((abs(change.amount) for change in changes if change), default=0.0)

    return tuple(sorted(arms, key=lambda arm: (-effect(arm.control), arm.control, arm.value)))
