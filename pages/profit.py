"""From revenue to profit, in all and by month."""

import pandas as pd
import streamlit as st

from turnaround.core.domain.display import cost_unit
from turnaround.core.domain.plan import Result, plan_of
from turnaround.core.report import profit
from turnaround.core.report.charts.profit_charts import monthly_profit_chart, waterfall
from turnaround.core.studies.figures import SPENDING, spending
from turnaround.core.wording import listing, money
from turnaround.ui import shell
from turnaround.ui.text import escape
from turnaround.ui.widgets.charts import chart
from turnaround.ui.widgets.tables import show_table


def show_parts(result: Result, discounted: str) -> None:
    """Shows the components of profit as cards, as a waterfall and as a table."""
    currency = result.case.currency
    parts = profit.profit_parts(result)
    earnings = {name: parts[name] for name in profit.EARNINGS if parts.get(name)} or {"Revenue": 0.0}
    carried = {name: amount for name, amount in parts.items() if name == profit.CARRIED and amount}
    costs = {name: amount for name, amount in parts.items() if name not in (*profit.EARNINGS, profit.CARRIED)}
    total = {"Profit": plan_of(result).profit}
    cards = {**earnings, "Costs and penalties": -sum(costs.values()), **carried, **total}
    with st.container(horizontal=True, gap="xsmall"):
        for name, amount in cards.items():
            text = escape(money(amount, currency, signed=name in carried))
            st.metric(name, text, border=True, help=profit.MEANINGS.get(name))
    if discounted:
        st.caption(escape(f"{profit.discount_sentence(result)} {spending_sentence(result)}"))
    st.subheader(f"From {next(iter(earnings)).lower()} to profit", anchor=False)
    steps = earnings | {name: amount for name, amount in costs.items() if amount} | carried | total
    left, right = st.columns([3, 2])
    with left:
        chart(waterfall(steps, currency, totals=(next(iter(earnings)), "Profit")), "Profit")
    with right:
        unit = cost_unit(result.case)
        amounts = [amount / unit.size for amount in steps.values()]
        table = pd.DataFrame({"Part": list(steps), f"Amount{discounted} ({unit.label})": amounts})
        show_table(table, height="content")
    for name in (name for name in steps if name in profit.MEANINGS):
        st.caption(f"**{name}.** {profit.meaning(result, name)}")
    if absent := [name.lower() for name in profit.shown_parts(result) if name in costs and name not in steps]:
        st.caption(f"Nothing is spent on {listing(absent, len(absent))}.")


def spending_sentence(result: Result) -> str:
    """Ties the discounted components to the Spending that other pages show."""
    parts = profit.profit_parts(result)
    names = [name for name in SPENDING if parts[name]]
    if not names:
        return ""
    paid, worth = (
        money(amount, result.case.currency)
        for amount in (spending(result), -sum(map(parts.__getitem__, names)))
    )
    return (
        f"Spending of {paid} therefore shows here as {worth} of {listing([name.lower() for name in names])}."
    )


shell.page("Profit")
result = shell.require_plan()
discounted = ", discounted" if result.network.settings.discount_rate else ""
show_parts(result, discounted)
st.subheader(f"Month by month{discounted}", anchor=False)
chart(monthly_profit_chart(result, costs_only=st.toggle("Show only the costs")), "Profit by month")
if profit.profit_parts(result).get(profit.CARRIED):
    st.caption("Carried forward belongs to no month, so the chart leaves it out. It is the table's last row.")
with st.expander(f"The months as a table{discounted}"):
    show_table(profit.profit_by_month(result))
if result.case.repeat_costs:
    st.subheader("Repeat costs", anchor=False)
    st.caption(profit.REPEAT_COST_MEANING)
    show_table(profit.repeat_cost_table(result))
