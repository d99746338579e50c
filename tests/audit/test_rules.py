"""For each rule of the audit, a schedule that just keeps it, and one that breaks that rule alone."""

from datetime import date

import pytest

from tests.builders import budget, job, network, plant, pool, rule
from turnaround.core.audit import broken_rules
from turnaround.core.domain.resolve import resolve
from turnaround.core.domain.scenario import Block, Pin, Scenario

GOES_ON = {"after_horizon": "goes on"}
OPTIONAL = {"skip_cost": 0}
EVERY_EIGHT = {"longest_interval": 8, "last_turnaround": -1}


def faults(rows, schedule, options):
    controls = {
        name: value
        for name, value in options.items()
        if name in ("most_moves", "keep_approved", "kept", "pins", "blocks")
    }
    settings = {name: value for name, value in options.items() if name not in controls}
    plants = [plant(name, margin=1, site="North" if name == "A" else "South") for name in "ABC"]
    return broken_rules(resolve(network(12, plants, rows, **settings), Scenario(**controls)), schedule)


def two_weeks(name, *plants, **columns):
    return job(name, *plants, **{"duration": 2, **columns})


@pytest.mark.parametrize(
    ("columns", "options", "kept", "broken", "fault"),
    [
        ({"earliest_start": 4}, {}, [4], [3], "before its earliest start, week 4"),
        ({"latest_start": 4}, {}, [4], [5], "after its latest start, week 4"),
        ({}, {}, [11], [12], "in weeks 12 to 13"),
        ({"earliest_start": 12}, {}, [12], [], "needs 1 turnaround"),
        ({"approved_start": 11, "duration": 4}, {}, [11], [10], "in weeks 10 to 13"),
        ({"count": 2, "minimum_gap": 3}, {}, [1, 6], [1, 5], "minimum gap is 3"),
        ({"count": 2, "shortest_interval": 5}, {}, [1, 6], [1, 5], "shortest interval is 5 weeks"),
        ({"count": 2, "longest_interval": 5}, {}, [1, 6], [1, 7], "longest interval is 5 weeks"),
        ({"count": 2, "longest_interval": 5}, {}, [5, 7], [6, 8], "by week 5"),
        ({"count": 2, "cycle": 5, "cycle_tolerance": 1}, {}, [1, 5], [1, 4], "cycle is 5 ± 1 week"),
        (EVERY_EIGHT, {}, [7], [8], "9 weeks after its last one"),
        (EVERY_EIGHT, {}, [5], [4], "due another turnaround in week 12"),
        (EVERY_EIGHT, {}, [4, 11], [5, 11], "not due again after week 5"),
        (EVERY_EIGHT, {}, [4, 11], [4, 12], "in weeks 12 to 13"),
        (EVERY_EIGHT, GOES_ON, [5, 12], [4], "due another"),
        ({"cycle": 8, "cycle_tolerance": 2}, GOES_ON, [4, 12], [5, 11], "not due again"),
        (
            {**EVERY_EIGHT, "approved_start": 5, "approved_repeats": (12,)},
            {},
            [5, 12],
            [5, 11],
            "not due again",
        ),
        (
            {"longest_interval": 20, "last_turnaround": -4, "approved_start": 3},
            {},
            [3],
            [4],
            "not due until week 16",
        ),
        ({"longest_interval": 5, "last_turnaround": -9, "latest_start": 9}, {}, [9], [10], "latest start"),
        ({"cycle": 9, "last_turnaround": -20, "earliest_start": 2}, {}, [10], [11], "by week 10"),
        ({**EVERY_EIGHT, "deferred_to": 9}, {}, [9], [10], "by week 9"),
        ({}, {"frozen_until": 3}, [4], [3], "frozen until week 3"),
        ({"approved_start": 3}, {"frozen_until": 3}, [3], [4], "is frozen"),
        ({"approved_start": 1, "count": 2}, {"frozen_until": 4}, [1, 5], [1, 4], "frozen until week 4"),
        (
            {"approved_start": 1, "approved_repeats": (4,), "count": 2},
            {"frozen_until": 4},
            [1, 4],
            [1, 5],
            "in week 4",
        ),
        ({"approved_start": 3}, {"keep_approved": True}, [3], [4], "must keep its approved start"),
        ({"approved_start": 3}, {"kept": "A"}, [3], [4], "must keep its approved start"),
        ({"approved_start": 3, **OPTIONAL}, {"keep_approved": True}, [3], [], "but is left out"),
        (OPTIONAL, {}, [], [1, 5], "needs 1 turnaround, but has 2"),
        (OPTIONAL, {"pins": [Pin("A", 3)]}, [3], [], "must start a turnaround in week 3"),
        ({}, {"blocks": [Block(4, 5)]}, [2], [3], "in week 4, when it must not be"),
        ({"approved_start": 5}, {"move_limit": 2}, [7], [8], "move limit of 2 weeks"),
        ({"approved_start": 5}, {"move_limit": 2}, [3], [2], "move limit of 2 weeks"),
        ({"approved_start": 2, "earliest_start": 6}, {"move_limit": 2}, [10], [5], "earliest start"),
        ({"latest_start": 8}, {"due_buffer": 3}, [5], [6], "buffer of 3 weeks"),
        ({"latest_start": 8, "approved_start": 8}, {"due_buffer": 3}, [8], [7], "buffer of 3 weeks"),
        ({"latest_start": 8, "earliest_start": 7}, {"due_buffer": 3}, [7], [8], "buffer of 3 weeks"),
        (EVERY_EIGHT, {"due_buffer": 2}, [5, 11], [6, 11], "buffer of 2 weeks"),
        (EVERY_EIGHT, {"due_buffer": 2}, [4, 10], [4, 11], "with the buffer, is 6 weeks"),
        ({"approved_start": 3}, {"most_moves": 0}, [3], [4], "makes 1 move, and Most moves is 0"),
        ({"approved_start": 3, **OPTIONAL}, {"most_moves": 0}, [3], [], "makes 1 move"),
        (
            {"approved_start": 3, "approved_repeats": (8,), "count": 2},
            {"most_moves": 1},
            [4, 8],
            [4, 9],
            "2 moves",
        ),
    ],
)
def test_the_terms_of_one_job(columns, options, kept, broken, fault):
    rows = [two_weeks("A", **columns)]
    assert faults(rows, {"A": kept}, options) == []
    (found,) = faults(rows, {"A": broken}, options)
    assert fault in found


@pytest.mark.parametrize(
    ("columns", "extra", "kept", "broken", "fault"),
    [
        ({}, rule("apart", "A", "B"), (1, 3, 9), (1, 2, 9), "at once in week 2"),
        ({}, rule("apart", "A", "B", gap=2), (1, 5, 9), (1, 4, 9), "counting 2 weeks after each"),
        ({}, rule("apart", "A", "B", "C", limit=2), (1, 2, 3), (1, 2, 2), "more than 2"),
        ({}, rule("apart", "A", "B", from_week=5), (3, 3, 9), (4, 4, 9), "in week 5"),
        ({}, rule("apart", "North", "South"), (1, 3, 3), (2, 3, 3), "North and South"),
        ({}, rule("together", "A", "B"), (3, 3, 9), (3, 4, 9), "differ in week 3"),
        ({}, rule("together", "A", "B", to_week=3), (4, 6, 9), (3, 6, 9), "differ in week 3"),
        (OPTIONAL, rule("together", "A", "B", "C"), (3, None, 3), (3, None, 4), "A and C must start"),
        (
            {},
            rule("blackout", "B", from_week=5, to_week=6),
            (5, 7, 5),
            (5, 6, 5),
            "B is in turnaround in week 6",
        ),
        ({}, rule("fixed", "B", from_week=5), (1, 5, 1), (5, 4, 5), "B must start a turnaround in week 5"),
        ({}, rule("after", "A", "B"), (1, 3, 1), (1, 2, 1), "until week 3"),
        ({}, rule("after", "A", "B", "C"), (1, 3, 5), (1, 3, 4), "C starts in week 4"),
        ({}, rule("after", "A", "B", gap=3), (1, 6, 1), (1, 5, 1), "until week 6"),
        (OPTIONAL, rule("after", "A", "B", "C"), (1, None, 3), (1, None, 2), "C starts in week 2"),
        ({}, rule("during", "A", "B"), (3, 3, 9), (3, 4, 9), "B runs in week 5"),
        ({}, rule("during", "A", "B", from_week=6), (1, 4, 9), (1, 5, 9), "B runs in week 6"),
        (OPTIONAL, rule("during", "A", "B"), (3, None, 9), (None, 3, 9), "when A is not"),
        ({}, rule("one of", "A", "B"), (None, 3, 9), (1, 3, 9), "but A and B are"),
        ({}, rule("one of", "A", "B"), (1, None, 9), (None, None, 9), "but none is"),
        ({"option": "Revamp"}, [], (None, None, None), (1, None, 9), "has A and C without B"),
        (
            {"crew": 3},
            pool(4, extra=2),
            (1, 2, 3),
            (1, 2, 2),
            "needs 9 workers and the pool has 4, with 2 more",
        ),
        ({"crew": 1}, pool(1, "Cranes"), (1, 3, 5), (1, 3, 4), "needs 2 cranes"),
        (
            {"crew": 1},
            [pool(9, wage=5), budget(29, year=1)],
            (1, 3, None),
            (1, 3, 5),
            "is $30, above its budget of $29",
        ),
        ({"crew": 2}, [pool(3, extra=9, premium=4), budget(7)], (1, 2, 9), (1, 1, 9), "is $8"),
        ({"cost": 10}, budget(10, "South"), (1, None, 5), (None, 3, 5), "Spending on South in year 1 is $20"),
    ],
)
def test_the_rules_between_jobs(columns, extra, kept, broken, fault):
    rules = extra if isinstance(extra, list) else [extra]
    may_skip = (
        OPTIONAL if None in kept and not any(getattr(row, "rule", "") == "one of" for row in rules) else {}
    )
    rows = [*(two_weeks(name, **{**may_skip, **columns}) for name in "ABC"), *rules]

    def schedule(starts):
        return {name: [start] if start else [] for name, start in zip("ABC", starts, strict=True)}

    assert faults(rows, schedule(kept), {}) == []
    (found,) = faults(rows, schedule(broken), {})
    assert fault in found


def test_by_the_day_a_fault_names_its_days():
    rows = [two_weeks("A", duration=3), two_weeks("B", duration=3), rule("apart", "A", "B")]
    options = {"step": "day", "start_date": date(2027, 3, 1)}
    assert faults(rows, {"A": [10], "B": [13]}, options) == []
    (found,) = faults(rows, {"A": [10], "B": [11]}, options)
    assert "at once from 11 Mar 2027 to 12 Mar 2027" in found
