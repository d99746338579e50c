"""From revenue to profit, in all and by month."""

import pandas as pd
import streamlit as st

from turnaround.core.domain.display import cost_unit
from turnaround.core.domain.plan import Result, plan_of
from turnaround.core.report.charts.profit_charts import EARNINGS, monthly_profit_chart, waterfall
from turnaround.core.report.tables import profit_by_month, profit_parts
from turnaround.core.wording import listing, money
from turnaround.ui import shell
from turnaround.ui.text import escape
from turnaround.ui.widgets.charts import chart
from turnaround.ui.widgets.tables import show_table


def show_parts(result: Result) -> None:
    currency = result.case.currency
    profit = plan_of(result).profit
    parts = profit_parts(result)
    earnings = {name: parts[name] for name in EARNINGS if parts.get(name)} or {"Revenue": 0.0}
    costs = {name: amount for name, amount in parts.items() if name not in EARNINGS}
    with st.container(horizontal=True, gap="xsmall"):
        for name, amount in earnings.items():
            st.metric(name, escape(money(amount, currency)), border=True)
        st.metric("Costs and penalties", escape(money(-sum(costs.values()), currency)), border=True)
        st.metric("Profit", escape(money(profit, currency)), border=True)
    st.subheader(f"From {listing([name.lower() for name in earnings])} to profit", anchor=False)
    steps = earnings | {name: amount for name, amount in costs.items() if amount} | {"Profit": profit}
    left, right = st.columns([3, 2])
    with left:
        chart(waterfall(steps, currency, totals=(next(iter(earnings)), "Profit")), "Profit")
    with right:
        unit = cost_unit(result.case)
        amounts = [amount / unit.size for amount in steps.values()]
        table = pd.DataFrame({"Part": list(steps), f"Amount ({unit.label})": amounts})
        show_table(table, height="content")
    if result.case.demands and (absent := [name.lower() for name in costs if name not in steps]):
        st.caption(f"Nothing is spent on {listing(absent, len(absent))}.")


shell.page("Profit")
result = shell.require_plan()
show_parts(result)
st.subheader("Month by month", anchor=False)
chart(monthly_profit_chart(result, costs_only=st.toggle("Show only the costs")), "Profit by month")
if rate := result.network.settings.discount_rate:
    but = " Move costs are not." * bool(profit_parts(result).get("Move costs"))
    st.caption(f"Money is discounted to the first week, at {rate * 100:g}% a year.{but}")
with st.expander("The months as a table"):
    show_table(profit_by_month(result))
