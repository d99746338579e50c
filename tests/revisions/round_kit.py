"""Small dated job lists, and plans for them without a search."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from tests.builders import network, plant
from turnaround.core.planner import evaluate
from turnaround.core.workbook import read_workbook, write_workbook

START = date(2027, 1, 4)


def week(number, day=0):
    """The Monday of a week of the first horizon, or a later day of that week."""
    return START + timedelta(days=7 * (number - 1) + day)


def job_list(*rows, weeks=104, **settings):
    """Plants A, B and C earn 100 a week each."""
    plants = [plant(name, margin=100) for name in "ABC"]
    return network(weeks, plants, *rows, weeks_per_month="calendar", start_date=START, **settings)


def planned(inputs, scenario=None, **starts):
    """The plan with the Approved starts, or with those given."""
    approved = {
        row.name: (row.approved_start, *row.approved_repeats)
        for row in inputs.turnarounds
        if row.approved_start
    }
    result = evaluate(inputs, scenario, approved | starts)
    assert result.plan, result.message
    return result


def row_of(revised, name):
    return next((row for row in revised.network.turnarounds if row.name == name), None)


def told(revised):
    return "\n".join([*map(str, revised.changes), *revised.conflicts, *revised.moves])


def read_back(revised):
    """The reading of the new workbook, which must hold the same inputs."""
    reading = read_workbook(write_workbook(revised.network, revised.scenario))
    for read, row in zip(reading.network.turnarounds, revised.network.turnarounds, strict=True):
        assert read.duration == pytest.approx(row.duration)
        assert replace(read, duration=row.duration) == row
    assert (reading.network.revisions, reading.network.history) == (
        revised.network.revisions,
        revised.network.history,
    )
    return reading
