"""A seed takes the same path whichever routines the processor makes BLAS choose."""

import os
import platform
import subprocess
import sys
from pathlib import Path

SEARCH = """
from tests.solve.search_kit import chain, forced, search
from turnaround.core.solve.search.cut_pool import CutPool

def add(self, cut, round_number, add=CutPool.add):
    print(cut.level, cut.violation)
    add(self, cut, round_number)

CutPool.add = add
print(search(chain(3, 96), settings=forced(None), seed=5, effort="quick", threads=1, prove=False).schedule)
"""
OLDEST = {"aarch64": "ARMV8", "arm64": "ARMV8"}.get(platform.machine(), "Nehalem")


def path_taken(**environment):
    done = subprocess.run(
        [sys.executable, "-c", SEARCH],
        cwd=Path(__file__).parents[2],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=True,
    )
    return done.stdout.splitlines()


def test_an_older_processor_makes_the_same_cuts_to_the_last_digit():
    here = path_taken()
    assert len(here) > 20
    assert path_taken(OPENBLAS_CORETYPE=OLDEST) == here
