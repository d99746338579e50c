"""The search takes the same path as when these plans were recorded.

A change that is meant to alter plans records them again: python -m tests.solve.test_seeded_plans
"""

import json
from pathlib import Path

import pytest

from tests.solve.search_kit import basin, chain, forced, search

RECORDED = Path(__file__).with_name("seeded_plans.json")
NETWORKS = {"basin 0": basin(0), "basin 1": basin(1, fields=6, weeks=72), "chain": chain(3, 96)}


def schedule(name):
    return search(NETWORKS[name], settings=forced(work=5e4), prove=False, threads=1).to_dict()["schedule"]


@pytest.mark.parametrize("name", NETWORKS)
def test_a_seed_gives_the_recorded_plan(name):
    assert schedule(name) == json.loads(RECORDED.read_text(encoding="utf-8"))[name]


if __name__ == "__main__":
    RECORDED.write_text(json.dumps({name: schedule(name) for name in NETWORKS}) + "\n", encoding="utf-8")
