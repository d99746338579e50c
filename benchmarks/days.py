"""Planning by the day, against a cold solve of the 31-plant sample: python -m benchmarks.days

It solves a six-year list of 50 jobs, and the refiner by weeks and by days.
"""

import random
from datetime import date
from pathlib import Path
from time import monotonic

import psutil

import turnaround
from turnaround import Network, Result
from turnaround.core.domain import network as rows
from turnaround.core.domain.resolve import resolve
from turnaround.core.domain.schedule import Schedule

SEASONS = (0.8, 0.8, 0.9, 1.05, 1.2, 1.25, 1.25, 1.2, 1.05, 0.9, 0.8, 0.8)
# Each Kind's days, days between starts (None if it happens once), workers and Cost.
KINDS = {
    "Major": (35, 1826, 600, 40e6),
    "Catalyst": (14, 1095, 150, 6e6),
    "Pit stop": (7, None, 100, 2e6),
    "Inspection": (21, None, 250, 9e6),
}


def job_list(seed: int = 1, jobs: int = 50) -> Network:
    """A list as an import leaves it: seasons, a move limit, and its own peaks as crews and budget."""
    rng = random.Random(seed)
    days = 7 * 313
    units = [(f"Unit {number + 1}", f"Site {number % 3 + 1}") for number in range(max(jobs * 2 // 5, 1))]
    plants = []
    for unit, site in units:
        margin = 7 * rng.uniform(1e5, 9e5)
        plants.append(rows.PlantRow(plant=unit, site=site, margin=margin))
        plants += [
            rows.PlantRow(plant=unit, margin=margin * share, months=(month,))
            for month, share in enumerate(SEASONS, 1)
        ]
    listed = []
    for number in range(jobs):
        unit, site = units[number % len(units)]
        kind = "Major" if number < len(units) else rng.choice(list(KINDS)[1:])
        length, interval, crew, cost = KINDS[kind]
        start = rng.randint(30, (interval or days) - 130)
        listed.append(
            rows.TurnaroundRow(
                name=f"{unit} {kind} {number + 1}",
                plants=(unit,),
                kind=kind,
                duration=round(length * rng.uniform(0.7, 1.3)),
                cost=cost * rng.uniform(0.5, 1.5),
                move_cost=1e5,
                approved_start=start,
                longest_interval=interval,
                last_turnaround=interval and start + rng.randint(0, 90) - interval,
                pools=((site, (float(crew),)),),
            )
        )
    settings = rows.Settings(
        weeks=days // 7,
        step="day",
        start_date=date(2027, 1, 4),
        after_horizon="goes on",
        move_limit=91,
        discount_rate=0.08,
    )
    unlimited = Network(settings=settings, plants=tuple(plants), turnarounds=tuple(listed))
    case = resolve(unlimited)
    approved = Schedule(
        case,
        {
            name: job.timing.moved((), 0, job.terms.approved or 1) or ()
            for name, job in case.turnarounds.items()
        },
    )
    crews = [
        rows.CrewRow(pool=pool, size=load.max()) for pool, load in approved.crew_load.items() if load.any()
    ]
    spending = approved.spending["Turnaround costs"]
    years = case.horizon.year_of_period
    budget = rows.BudgetRow(limit=max(spending[years == year].sum() for year in set(years)))
    return Network(
        settings=settings,
        plants=tuple(plants),
        turnarounds=tuple(listed),
        crews=tuple(crews),
        budgets=(budget,),
    )


def timed(network: Network) -> tuple[Result, float]:
    """A cold solve at standard effort, and its seconds."""
    began = monotonic()
    return turnaround.solve(network), monotonic() - began


def main() -> None:
    """Prints each figure with its target."""
    turnaround.solve(job_list(9, 5), effort="quick")  # Compiles the search, if this is the first run.
    _, baseline = timed(turnaround.read_workbook(turnaround.sample_path()).network)
    print(f"The sample: {baseline:.1f} s")
    for seed in (1, 2, 3):
        result, seconds = timed(job_list(seed))
        gap = f"gap {result.gap_share:.3%} of the loss" if result.gap_share is not None else "no bound"
        share = f"{seconds / baseline:.2f} of the sample (target 0.25)"
        print(f"50 jobs, list {seed}: {result.status}, {gap}, {share}")
    roomy = turnaround.read_workbook(Path(__file__).with_name("suite") / "job_list.xlsx", {"step": "day"})
    result, seconds = timed(roomy.network)
    print(f"60 single jobs over three years: {result.status}, {seconds / baseline:.2f} of the sample")
    refiner = turnaround.sample_path(refiner=True)
    weekly, by_weeks = timed(turnaround.read_workbook(refiner).network)
    daily_network = turnaround.read_workbook(refiner, {"step": "day"}).network
    daily, by_days = timed(daily_network)
    memory = psutil.Process().memory_info().rss / 1e9
    ratio = by_days / by_weeks
    print(f"The refiner by the day: {ratio:.1f} of its weekly solve (target 4), {memory:.1f} GB (target 2)")
    # Rounded to days, a weekly plan can break a rule at a month's edge. Only those starts are then moved.
    valued = turnaround.solve(daily_network, stay_near=weekly.starts, effort="quick")
    ahead = (daily.profit or 0.0) - (valued.profit or 0.0)
    print(f"It earns {ahead:,.0f} more than the weekly plan valued by the day (target 0)")


if __name__ == "__main__":
    main()
