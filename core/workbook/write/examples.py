"""The invented networks that the templates hold until the user replaces them."""

from dataclasses import replace
from datetime import date, timedelta

from ...domain import network as n

DAYS = 7  # The templates ask for daily rates, and a network holds weekly ones.
NAME = "Example: replace with your own"


def _settings(weeks: int) -> n.Settings:
    new_year = date(date.today().year + 1, 1, 1)
    monday = new_year + timedelta(days=-new_year.weekday() % 7)
    return n.Settings(
        weeks=weeks,
        weeks_per_month="calendar",
        start_date=monday,
        name=NAME,
        currency="USD",
        after_horizon="goes on",
    )


def network_example() -> n.Network:
    """An oil plant that feeds a refinery."""
    return n.Network(
        settings=replace(_settings(26), month_quantities="by days"),
        plants=(
            n.PlantRow(plant="Oil plant", type="Oil processing", capacity=15_000 * DAYS),
            n.PlantRow(plant="Refinery", type="Refining", capacity=12_000 * DAYS),
            n.PlantRow(plant="Refinery", capacity=10_000 * DAYS, from_week=9, to_week=10),
        ),
        turnarounds=(
            n.TurnaroundRow(
                name="Oil plant inspection", plants=("Oil plant",), kind="Inspection", duration=10 / DAYS,
                cost=400_000, latest_start=22, pools=(("Pipefitters", (40,)),),
            ),
            n.TurnaroundRow(
                name="Refinery major", plants=("Refinery",), kind="Major", duration=3,
                capacity_lost=(0.5, 1, 1), cost=3_000_000, earliest_start=5, approved_start=6,
                move_cost=50_000, pools=(("Pipefitters", (60, 120, 40)),),
            ),
        ),
        crews=(n.CrewRow(pool="Pipefitters", size=150, wage=4000),),
        materials=tuple(
            n.MaterialRow(material=name, unit="bbl") for name in ("Wellhead oil", "Crude", "Diesel")
        ),
        supply=(n.SupplyRow(node="Oil plant", material="Wellhead oil", available=15_000 * DAYS, cost=60),),
        yields=(
            n.YieldRow(plant="Oil plant", input="Wellhead oil", output="Crude", ratio=0.98),
            n.YieldRow(plant="Refinery", input="Crude", output="Diesel", ratio=0.9),
        ),
        storage=(
            n.StorageRow(node="Refinery", material="Diesel", maximum=90_000, opening=9000, holding_cost=0.1),
        ),
        routes=(
            n.RouteRow(origin="Oil plant", destination="Refinery", materials=("Crude",), cost=0.4),
            n.RouteRow(origin="Refinery", destination="City", materials=("Diesel",), cost=1.5),
        ),
        demand=(
            n.DemandRow(market="City", material="Diesel", quantity=300_000, price=90, shortage_penalty=10),
            n.DemandRow(market="City", material="Diesel", month="April", quantity=200_000),
        ),
    )  # fmt: skip


def job_list_example() -> n.Network:
    """Three jobs on plants that earn more in some months. Times and lengths count days."""
    return n.Network(
        settings=replace(_settings(52), step="day", move_limit=91),
        plants=(
            n.PlantRow(plant="Crude unit", site="Coast", margin=400_000 * DAYS),
            n.PlantRow(plant="Crude unit", margin=550_000 * DAYS, months=(5, 6, 7, 8)),
            n.PlantRow(plant="Reformer", site="Coast", margin=150_000 * DAYS),
            n.PlantRow(plant="Reformer", margin=220_000 * DAYS, months=(3, 4, 5, 6, 7, 8)),
            n.PlantRow(plant="Hydrotreater", site="Inland", margin=90_000 * DAYS),
        ),
        turnarounds=(
            n.TurnaroundRow(
                name="Crude unit major", plants=("Crude unit",), kind="Major", duration=35, cost=20_000_000,
                earliest_start=57, latest_start=274, approved_start=110, move_cost=500_000,
                pools=(("Pipefitters", (300,)), ("Cranes", (2,))),
            ),
            n.TurnaroundRow(
                name="Reformer regeneration", plants=("Reformer",), kind="Pit stop", duration=10,
                cost=1_500_000, latest_start=176, approved_start=80, pools=(("Pipefitters", (60,)),),
            ),
            n.TurnaroundRow(
                name="Hydrotreater catalyst", plants=("Hydrotreater",), kind="Catalyst", duration=18,
                cost=4_000_000, earliest_start=92, pools=(("Pipefitters", (120,)), ("Cranes", (1,))),
            ),
        ),
        crews=(
            n.CrewRow(pool="Pipefitters", size=350, wage=5000),
            n.CrewRow(pool="Cranes", size=2, wage=40_000),
        ),
        rules=(n.RuleRow(rule="blackout", plants=("Coast",), months=(1, 12)),),
        budgets=(n.BudgetRow(limit=40_000_000),),
    )  # fmt: skip
