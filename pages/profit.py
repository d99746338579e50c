"""From revenue to profit, in all and by month."""

import pandas as pd
import streamlit as st
from turnaround.core.domain.plan import Result, plan_of
from turnaround.core.report.charts.profit_charts import monthly_profit_chart, waterfall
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
    revenue = parts["Revenue"]
    with st.container(horizontal=True, gap="xsmall"):
        st.metric("Revenue", escape(money(revenue, currency)), border=True)
        st.metric("Costs and penalties", escape(money(revenue - profit, currency)), border=True)
        st.metric("Profit", escape(money(profit, currency)), border=True)
    st.subheader("From revenue to profit", anchor=False)
    steps = {name: amount for name, amount in parts.items() if amount or name == "Revenue"} | {
        "Profit": profit
    }
    left, right = st.columns([3, 2])
    with left:
        chart(waterfall(steps, currency, totals=("Revenue", "Profit")))
    with right:
        table = pd.DataFrame({"Part": list(steps), f"Amount ({currency or '$'})": list(steps.values())})
        show_table(table, height="content")
    if absent := [name.lower() for name in parts if name not in steps]:
        st.caption(f"Nothing is spent on {listing(absent, len(absent))}.")


shell.page("Profit")
result = shell.require_plan()
show_parts(result)
st.subheader("Month by month", anchor=False)
chart(monthly_profit_chart(result, costs_only=st.toggle("Show only the costs")))
if rate := result.network.settings.discount_rate:
    st.caption(f"All money is discounted to the first week, at {rate * 100:g}% a year.")
with st.expander("The months as a table"):
    show_table(profit_by_month(result))
