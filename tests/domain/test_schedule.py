"""Availability, crew load and spending, worked out by hand."""

import pytest

from tests.builders import pool, priced, refinery
from turnaround.core.domain.resolve import resolve
from turnaround.core.domain.schedule import Schedule

WORKS = refinery("Works", turnarounds=2, duration=2, crew=(4, 2), capacity_lost=0.75, turnaround_cost=50)
CASE = resolve(priced([1] * 8, WORKS, refinery("Other"), pool(9, wage=10), discount_rate=0.2))
SCHEDULE = Schedule(CASE, {"Works": [5, 2]})


def test_what_follows_from_the_starts():
    assert SCHEDULE == {"Works": (2, 5)}
    assert SCHEDULE.capacity.tolist() == [[10] * 8, [10, 2.5, 2.5, 10, 2.5, 2.5, 10, 10]]
    assert SCHEDULE.crew_load["Crew"].tolist() == [0, 4, 2, 0, 4, 2, 0, 0]
    assert SCHEDULE.spending["Wages"].tolist() == [0, 40, 20, 0, 40, 20, 0, 0]
    assert SCHEDULE.spending["Turnaround costs"].tolist() == [0, 50, 0, 0, 50, 0, 0, 0]
    assert SCHEDULE.down_weeks == {"Works": {2, 3, 5, 6}}
    assert SCHEDULE.cost == pytest.approx(CASE.prices["Works"].cost([2, 5]))


def test_an_overrun_keeps_the_last_weeks_crew_until_the_next_start_or_the_end():
    late = SCHEDULE.running_late({"Works": [3, 9]})
    assert late.crew_load["Crew"].tolist() == [0, 4, 2, 2, 4, 2, 2, 2]
    assert late.availability["Works"].tolist() == [1] + [0.25] * 7


def test_a_schedule_cannot_be_changed():
    with pytest.raises(TypeError):
        SCHEDULE["Works"] = (1, 5)
    with pytest.raises(ValueError, match="read-only"):
        SCHEDULE.capacity[0] = 0
