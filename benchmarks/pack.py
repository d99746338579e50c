"""A list of 500 jobs from workbook to pack, against one cold solve: python -m benchmarks.pack [--by-day]"""

import argparse
import random
import time
from collections.abc import Callable
from datetime import date
from typing import TypeVar

import turnaround
from turnaround.core.domain.network import CrewRow, Network, PlantRow, Settings, TurnaroundRow

JOBS = 500
WEEKS = 260
MOST_COLD_SOLVES = 1
Answer = TypeVar("Answer")


def job_list(by_day: bool) -> Network:
    """Four jobs for each plant, with approved starts, three trades, and margins that are higher in summer."""
    rng = random.Random(1)
    week = 7 if by_day else 1
    plants = []
    for number in range(JOBS // 4):
        margin = rng.randint(2, 40) * 1e5
        plants.append(PlantRow(plant=f"Unit {number}", site=f"Site {number % 10}", margin=margin))
        plants.append(PlantRow(plant=f"Unit {number}", margin=1.4 * margin, months=(5, 6, 7, 8)))
    jobs = [
        TurnaroundRow(
            name=f"Job {number}",
            plants=(f"Unit {number // 4}",),
            duration=rng.randint(1, 5 * week),
            cost=rng.randint(1, 50) * 1e5,
            approved_start=rng.randint(1, (WEEKS - 6) * week),
            move_cost=1e5,
            pools=((f"Trade {number % 3}", (rng.randint(10, 200),)),),
        )
        for number in range(JOBS)
    ]
    settings = Settings(
        weeks=WEEKS,
        weeks_per_month="calendar",
        start_date=date(2027, 1, 4),
        step="day" if by_day else "week",
        discount_rate=0.08,
        move_limit=13 * week,
    )
    crews = tuple(CrewRow(pool=f"Trade {number}", size=4000, wage=3000) for number in range(3))
    return Network(settings=settings, plants=tuple(plants), crews=crews, turnarounds=tuple(jobs))


def main() -> int:
    """Prints each stage's time, and returns 1 if together they miss the target."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--by-day", action="store_true")
    data = turnaround.write_workbook(job_list(parser.parse_args().by_day))
    sample = turnaround.read_workbook(turnaround.sample_path()).network
    times: list[float] = []

    def timed(stage: str, work: Callable[[], Answer]) -> Answer:
        started = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - started)
        print(f"{stage}: {times[-1]:.1f} s", flush=True)
        return answer

    timed("Cold solve of the sample", lambda: turnaround.solve(sample))
    network = timed("Reading the list", lambda: turnaround.read_workbook(data).network)
    result = timed("Solving it", lambda: turnaround.solve(network))
    gain = timed("The approved plan and the steps", lambda: turnaround.gain_over_approved(result))
    timed("Lost margins and the deck", lambda: turnaround.export_deck(result, baseline=gain))
    timed("The result workbook", lambda: turnaround.export_result(result, baseline=gain))
    timed("The Project file", lambda: turnaround.export_project(result))
    cold, *stages = times
    met = sum(stages) <= MOST_COLD_SOLVES * cold
    print(f"{sum(stages) / cold:.2f} cold solves. Target of {MOST_COLD_SOLVES}: {'met' if met else 'MISSED'}")
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())
