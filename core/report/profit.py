"""A plan's profit by component and by month, and what the less familiar components mean."""

import pandas as pd

from ..domain.display import cost_unit
from ..domain.measures import by_month
from ..domain.plan import COMPONENTS, Result, plan_of
from ..studies.figures import CARRIED_FORWARD_MEANING, carried_forward_sentence
from ..wording import listing
from .tables import money_heading

EARNINGS = ("Revenue", "Margin", "Gains after")
CARRIED = "Carried forward"
UNDISCOUNTED = ("Move costs", "Skip costs")
# The components that a schedule brings beside its spending and its lost margin.
MEANINGS = {
    "Move costs": "What it costs to change approved starts. It counts against no budget.",
    "Wear": "What fouling, tired catalyst and failures cost while plants run between turnarounds.",
    "Skip costs": "What it costs to leave optional jobs out.",
    "Gains after": "What revamps and tie-ins earn once they are done.",
    CARRIED: CARRIED_FORWARD_MEANING,
}
REPEAT_COST_MEANING = (
    "A Repeat cost is what one such stop costs in all, undiscounted. Carried forward rests on it. Where the "
    "workbook gives none, it is the job's Cost, wages and lost margin alone, at its cheapest start in the "
    "plan's last year."
)


def profit_parts(result: Result) -> dict[str, float]:
    """Each component over the horizon, with costs negative. They add up to the profit."""
    money = plan_of(result).money
    return {name: float(money[name].sum()) + 0.0 for name in COMPONENTS if name in money}


def shown_parts(result: Result) -> dict[str, float]:
    """As `profit_parts`, less the zeros of what the network does not have, as Revenue in a job list."""
    usual = COMPONENTS[: COMPONENTS.index("Margin")] if result.case.demands else ()
    return {name: amount for name, amount in profit_parts(result).items() if amount or name in usual}


def meaning(result: Result, part: str) -> str:
    """What one of the components in `MEANINGS` is. For Carried forward it also says which way it goes."""
    if part == CARRIED:
        return carried_forward_sentence(profit_parts(result)[part], result.case.currency)
    return MEANINGS[part]


def profit_by_month(result: Result) -> pd.DataFrame:
    """A row for each month, discounted. Carried forward belongs to no month, and has the last row."""
    case = result.case
    money = plan_of(result).money
    parts = shown_parts(result)
    table = pd.DataFrame(
        {name: by_month(case, money[name]) + 0.0 for name in parts if name != CARRIED},
        index=[month.label for month in case.horizon.months],
    )
    table["Profit"] = table.sum(axis=1)
    if CARRIED in parts:
        table.loc[CARRIED, "Profit"] = parts[CARRIED]
    return table.rename_axis("Month").reset_index()


def discount_sentence(result: Result) -> str:
    """Says how profit is discounted. Empty where it is not."""
    rate = result.network.settings.discount_rate
    if not rate:
        return ""
    exempt = listing([name.lower() for name in UNDISCOUNTED if profit_parts(result).get(name)])
    but = f", except for {exempt}" if exempt else ""
    return f"Profit and its parts are discounted to the start of the plan at {rate * 100:g}% a year{but}."


def repeat_cost_table(result: Result) -> pd.DataFrame:
    """Each job's Repeat cost, where it came from, and what the job adds to Carried forward and Wear."""
    case = result.case
    size = cost_unit(case).size
    rows = []
    for name, cost in case.repeat_costs.items():
        turnaround = case.turnarounds[name]
        money = case.prices[name].money(result.start_periods[name])
        parts = {part: money[part].sum() / size + 0.0 for part in (CARRIED, "Wear") if part in money}
        rows.append(
            {
                "Turnaround": name,
                money_heading(case, "Repeat cost"): cost / size,
                "Source": "Worked out" if turnaround.repeat_cost is None else "The workbook",
                **{money_heading(case, f"{part}, in profit"): amount for part, amount in parts.items()},
            }
        )
    return pd.DataFrame(rows)
