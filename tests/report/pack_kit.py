"""Plans for the tests of the pack and its files."""

from datetime import date
from functools import cache

from tests import builders as b
from turnaround.core.domain.scenario import Scenario
from turnaround.core.planner import evaluate

STARTS = {"Major": [4], "Catalyst": [4], "Decoke": [3, 7], "Overhaul": [], "Tie-in": [8]}


def priced(network, schedule, scenario=None):
    result = evaluate(network, scenario or Scenario(), schedule)
    assert result.plan, result.message
    return result


@cache
def new_year(**settings):
    """Eight weeks from 6 December 2027: four in that year, and four in the next.

    Crude earns 100 a week, Coker 50 and Boiler 10. The Overhaul is under way, the Major straddles the new
    year with the Catalyst change inside it, and the Tie-in runs past the end.
    """
    network = b.network(
        8,
        b.plant("Crude", site="Coast", margin=100),
        b.plant("Coker", site="Coast", margin=50),
        b.plant("Boiler", site="Inland", margin=10),
        b.pool(10, "Fitters", wage=2, extra=5, premium=1),
        b.pool(3, "Cranes", wage=10),
        b.job(
            "Major", "Crude", "Coker", kind="Major", duration=2, cost=300, latest_start=6, approved_start=2,
            move_cost=7, pools={"Fitters": (10, 6), "Cranes": 1},
        ),
        b.job("Catalyst", "Crude", kind="Catalyst", duration=3 / 7, cost=20, pools={"Fitters": 2}),
        b.job("Decoke", "Coker", kind="Pit stop", duration=1, capacity_lost=0.5, longest_interval=5,
              last_turnaround=-1),
        b.job("Overhaul", "Boiler", duration=3, cost=999, count=0, last_turnaround=-1, pools={"Fitters": 4}),
        b.job("Tie-in", "Boiler", duration=2, cost=40, earliest_start=8, pools={"Cranes": 2}),
        b.rule("after", "Major", "Tie-in", gap=1),
        b.budget(500),
        b.budget(400, "Major", year=2027),
        **{"weeks_per_month": "calendar", "start_date": date(2027, 12, 6), **settings},
    )  # fmt: skip
    return priced(network, STARTS)


DAY_STARTS = {"Major": [22], "Catalyst": [24], "Decoke": [30], "Revamp": [41], "Repaint": []}


def day_list(weeks=8, **settings):
    """By the day from 6 December 2027, with 26 days in that year. The business goes on.

    Crude earns 100 a day and Coker 50. A fitter costs 2 a day, 1 more if hired, and a crane 10. The Decoke's
    wear rises by 0.1 a day, and the Revamp earns 10 a day once it is done.
    """
    return b.network(
        weeks,
        b.plant("Crude", site="Coast", margin=700),
        b.plant("Coker", site="Coast", margin=350),
        b.pool(10, "Fitters", wage=14, extra=5, premium=7),
        b.pool(3, "Cranes", wage=70, unit="cranes"),
        b.job("Major", "Crude", duration=10, cost=300, latest_start=30, approved_start=20, move_cost=7,
              pools={"Fitters": 10, "Cranes": 2}),
        b.job("Catalyst", "Crude", duration=3, cost=20, pools={"Fitters": 2}),
        b.job("Decoke", "Coker", duration=2, longest_interval=40, last_turnaround=-9, repeat_cost=400,
              wear_cost=0.7 * 365.25),
        b.job("Revamp", "Coker", duration=4, cost=50, gain_after=70, skip_cost=5),
        b.job("Repaint", "Coker", duration=1, cost=60, skip_cost=11, approved_start=35, move_cost=3),
        b.budget(600),
        **{"step": "day", "weeks_per_month": "calendar", "start_date": date(2027, 12, 6),
           "after_horizon": "goes on", **settings},
    )  # fmt: skip


@cache
def by_the_day(**settings):
    """The Major has five days in each year, with the Catalyst change inside it. The Repaint is left out."""
    return priced(day_list(**settings), DAY_STARTS)


@cache
def oil_and_gas():
    """Six months of one week. Each plant makes 10 a week and sells it all, oil at 3 and gas at 2."""
    rows = []
    for name, feed, product, unit, price in (
        ("Oil", "Crude", "Fuel", "bbl", 3),
        ("Gas", "Raw", "Dry", "MMscf", 2),
    ):
        rows += [
            b.plant(name, 10, turnarounds=1, duration=1),
            b.material(feed, unit=unit),
            b.material(product, unit=unit),
            b.supply(name, feed),
            b.makes(name, feed, product, 0.5),
            b.demand(name, product, 100, price),
        ]
    return priced(b.network(6, rows), {"Oil": [2], "Gas": [5]})


@cache
def long_list(jobs=300, sites=15):
    """Margins only, with names too long for any slide."""
    rows = [b.pool(10_000, f"Trade {number} of the framework contractor", wage=4000) for number in range(6)]
    starts = {}
    for number in range(jobs):
        plant = f"Hydrodesulphurisation and sour water stripping complex, train {number:03}"
        name = f"Statutory inspection and catalyst replacement of the {plant}"
        site = f"Northern production and export site {number % sites}"
        starts[name] = [1 + number * 37 % 150]
        rows += [
            b.plant(plant, site=site, margin=1e4 * (1 + number % 47)),
            b.job(
                name, plant, kind=("Major", "Catalyst", "Inspection")[number % 3], duration=1 + number % 6,
                cost=2e5, latest_start=150, pools={rows[number % 6].pool: 20},
            ),
        ]  # fmt: skip
    title = "The five-year integrated shutdown programme of the northern and offshore business units"
    network = b.network(156, rows, weeks_per_month="calendar", start_date=date(2027, 1, 4), name=title)
    return priced(network, starts)
