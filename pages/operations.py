"""How plants, tanks, routes, markets and quotas run under the plan."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from turnaround.core.domain import measures
from turnaround.core.domain.display import amount_unit
from turnaround.core.domain.plan import Result, plan_of, schedule_of
from turnaround.core.domain.time_wording import periods_text
from turnaround.core.report import operations as tables
from turnaround.core.report.charts import operations_charts as charts
from turnaround.core.wording import count, money, percent, quantity
from turnaround.ui import shell
from turnaround.ui.text import escape
from turnaround.ui.widgets.charts import chart
from turnaround.ui.widgets.plants import choose_plants
from turnaround.ui.widgets.tables import show_table


def pick(label: str, options: list[Any], name: str, **more: Any) -> Any:
    """Offers a choice that is kept across tabs and pages."""
    return st.selectbox(label, options, key=f"operations {name}", persist_state="session", **more)


def show_plants(result: Result) -> None:
    """Shows every plant's use of its capacity, and then one plant in detail."""
    case = result.case
    plan = plan_of(result)
    earners = charts.margin_plants(case)
    st.subheader(
        "How much of its capacity each plant uses" if case.feeds else "When each plant runs", anchor=False
    )
    chart(charts.utilisation_chart(result, choose_plants(case, case.plant_index)), "Utilisation")
    st.caption("Darker is busier. Turnarounds are amber." if case.turnarounds else "Darker is busier.")
    st.subheader("One plant", anchor=False)
    left, right = st.columns(2)
    with left:
        plant = pick("Plant", list(case.plant_index), "plant")
    views = (
        {} if plant in earners else {"Throughput against capacity": partial(show_throughput, result, plant)}
    )
    for maker, material in measures.outputs(case, plan):
        if maker == plant:
            views[f"{material} made"] = partial(show_output, result, plant, material)
    if case.plant(plant).margin.any():
        views["Margin earned"] = partial(show_margin, result, plant)
    with right:
        view = pick("Show", list(views), "output")
    views[view]()


def show_throughput(result: Result, plant: str) -> None:
    """Draws a plant's throughput, and says how often it runs flat out."""
    case = result.case
    chart(charts.plant_chart(result, plant), plant)
    index = case.plant_index[plant]
    used = measures.throughput(case, plan_of(result))[index]
    available = schedule_of(result).capacity[index]
    if available.any() and np.isfinite(available).all():
        full = int(((available > 0) & np.isclose(used, available)).sum())
        st.caption(
            f"{escape(plant)} uses {percent(used.sum() / available.sum())} of the capacity it has, "
            f"and runs flat out in {full} of {periods_text(case.horizon, case.periods)}."
        )


def show_output(result: Result, plant: str, material: str) -> None:
    """Draws how much of one material a plant makes."""
    chart(charts.output_chart(result, plant, material), f"{plant} {material}")


def show_margin(result: Result, plant: str) -> None:
    """Draws a plant's Margin, and says how much of it turnarounds take."""
    chart(charts.margin_chart(result, plant), f"{plant} margin")
    full = result.case.plant(plant).margin
    earned = float(full @ charts.available_share(result, plant))
    kept, lost = (money(amount, result.case.currency) for amount in (earned, full.sum() - earned))
    st.caption(escape(f"{plant} earns {kept} and loses {lost} to turnarounds, undiscounted."))


def show_stocks(result: Result) -> None:
    """Draws one tank's stock, and lists all tanks."""
    case = result.case
    stock = plan_of(result).stock
    tanks = {(tank.node, tank.material): index for index, tank in enumerate(case.tanks)}
    left, right = st.columns(2)
    with left:
        node = pick("Place", sorted({node for node, _ in tanks}), "node")
    with right:
        material = pick("Material", [material for place, material in tanks if place == node], "stock")
    chart(charts.stock_chart(result, tanks[node, material]))
    st.subheader("All tanks, the most often full first", anchor=False)
    table = tables.stocks(result)[["Place", "Material", "Unit", "Maximum"]]
    limits = np.array([tank.maximum * charts.available_share(result, tank.asset) for tank in case.tanks])
    sizes = np.array([amount_unit(case, tank.material).size for tank in case.tanks])
    table["Highest stock"] = stock.max(axis=1) / sizes
    table["Average stock"] = stock.mean(axis=1) / sizes
    full = f"{case.horizon.settings.step.capitalize()}s full"
    table[full] = ((limits > 0) & np.isclose(stock, limits)).sum(axis=1)
    show_table(table.sort_values(full, ascending=False, kind="stable"))


def show_flows(result: Result) -> None:
    """Draws one route's flow, and lists the other routes of its material."""
    totals = tables.flow_totals(result).sort_values("Total", ascending=False, kind="stable")
    left, right = st.columns([1, 2])
    with left:
        material = pick("Material", sorted(set(totals["Material"])), "flow")
    routes = totals[totals["Material"] == material]
    indexes = {
        f"{origin} → {to} ({index + 1})": index for index, origin, to in routes[["From", "To"]].itertuples()
    }
    with right:
        route = pick(
            "Route, busiest first", list(indexes), "route", format_func=lambda name: name.rsplit(" (", 1)[0]
        )
    chart(charts.flow_chart(result, indexes[route]))
    st.subheader(f"All routes for {escape(material)}", anchor=False)
    show_table(routes.drop(columns="Material"))


def show_sales(result: Result) -> None:
    """Draws one material's sales by month, and lists every market."""
    sales = tables.sales_by_month(result)
    totals = tables.sales_totals(result)
    left, right = st.columns(2)
    with left:
        material = pick("Material, worst served first", list(totals["Material"].unique()), "sold")
    sales = sales[sales["Material"] == material]
    with right:
        market = pick(
            "Market",
            ["", *sales["Market"].unique()],
            "market",
            format_func=lambda name: name or "All markets",
        )
    sales = sales[sales["Market"] == market] if market else sales
    chart(charts.sales_chart(result.case, sales))
    st.caption(escape(sales_sentence(sales)))
    st.subheader("Every market and material, the worst served first", anchor=False)
    show_table(totals, shares=["Share served"])


def sales_sentence(sales: pd.DataFrame) -> str:
    """Adds up some rows of the sales by month."""
    wanted, short, excess = (
        f"{quantity(sales[name].sum())} {sales['Unit'].iloc[0]}" for name in ("Demand", "Short", "Excess")
    )
    return f"Demand is {wanted} in all. The plan leaves {short} short and delivers {excess} in excess."


def show_quotas(result: Result) -> None:
    """Draws one quota's use by month."""
    use = tables.quota_use(result)
    use = use[use["Quota"] == pick("Quota", list(use["Quota"].unique()), "quota")]
    chart(charts.quota_chart(result.case, use))
    reached = int(np.isclose(use["Delivered"], use["Limit"]).sum())
    st.caption(f"The limit is reached in {reached} of {count(len(use), 'month')}.")


shell.page("Operations")
result = shell.require_plan()
views: dict[str, tuple[Any, Callable[[Result], None]]] = {
    "Plants": (result.case.plants, show_plants),
    "Stocks": (result.case.tanks, show_stocks),
    "Flows": (result.case.legs, show_flows),
    "Demand": (result.case.demands, show_sales),
    "Quotas": (result.case.quotas, show_quotas),
}
present = {title: show for title, (items, show) in views.items() if items}
for tab, show in zip(
    st.tabs(list(present), key="operations tab", on_change="rerun"), present.values(), strict=True
):
    if tab.open:
        with tab:
            show(result)
