"""Networks that are awkward to show."""

from datetime import date

from tests import builders as b

MARKUP = '=1+1 *a* $b$ <b>c</b> [d](e) :smile: :red[f] "g" \\ www.h.org'


def markup_names():
    """Every name that reaches a page looks like a formula, Markdown, maths or HTML."""
    plant, fuel, market, pool = (f"{MARKUP} {kind}" for kind in ("plant", "fuel", "market", "pool"))
    return b.network(
        6,
        b.plant(plant, 10, type=f"{MARKUP} type", turnarounds=1, duration=2, crew=5),
        b.pool(8, pool),
        b.pool(8, "Spare"),
        b.material(fuel, unit='m³ "net" \\ $x$'),
        b.supply(plant, "Crude", cost=1),
        b.makes(plant, "Crude", fuel),
        b.tank(plant, fuel, 10),
        b.route(plant, market, fuel, capacity=15),
        b.demand(market, fuel, 8, 5),
        b.quota(f"{MARKUP} quota", 7),
        name=MARKUP,
        currency="SAR",
    )


def no_plants():
    return b.network(
        1,
        b.supply("Depot", "Fuel", available=5),
        b.route("Depot", "Market", "Fuel"),
        b.demand("Market", "Fuel", 8, 3),
    )


def no_turnarounds():
    return b.priced([3, 4, 5], b.refinery("Works"))


def one_week():
    return b.priced([3], b.refinery("Works", turnarounds=1, duration=1), b.refinery("Other"))


def only_demand():
    return b.network(2, b.demand("Market", "Fuel", 0))


def dated():
    works = b.refinery("Works", turnarounds=2, duration=2, crew=(4, 2), capacity_lost=0.5)
    rows = [works, b.demand("Market", "Fuel", 50, 3, excess_penalty=1)]
    return b.network(30, *rows, weeks_per_month="calendar", start_date=date(2027, 3, 1), discount_rate=0.1)


def many_plants(count=310, weeks=48):
    """Each plant has one week it may start in, so that solving is quick."""
    kinds = ("Oil processing", "Refinery", "Gas plant", "Fractionation", "Utilities")
    starts = [1 + number * 7 % (weeks - 2) for number in range(count)]
    plants = [
        b.refinery(
            f"Plant {n:03}",
            type=kinds[n % 5],
            turnarounds=1,
            duration=3,
            crew=2,
            earliest_start=s,
            latest_start=s,
        )
        for n, s in enumerate(starts)
    ]
    return b.network(weeks, *plants, b.demand("Market", "Fuel", 40 * count, 3), weeks_per_month=4)


ODD_NETWORKS = (markup_names, no_plants, no_turnarounds, one_week, only_demand, dated)
