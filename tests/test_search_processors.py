"""A seed takes the same path whichever routines the processor makes BLAS choose."""

import os
import platform
import subprocess
import sys
from pathlib import Path

SEARCH = """
from core.solve import solver
from core.solve.search.estimates import Estimates
from tests.test_search import chain

def learn(self, lesson, learn=Estimates.learn):
    print(lesson.level, lesson.height, lesson.alignment)
    learn(self, lesson)

Estimates.learn, solver.TINY, solver.SMALL = learn, 0, 0
print(solver.solve(chain(3, 96), seed=5, effort="quick", threads=1, prove=False).schedule)
"""
OLDEST = {"aarch64": "ARMV8", "arm64": "ARMV8"}.get(platform.machine(), "Nehalem")


def path_taken(**environment):
    done = subprocess.run(
        [sys.executable, "-c", SEARCH],
        cwd=Path(__file__).parents[1],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=True,
    )
    return done.stdout.splitlines()


def test_an_older_processor_learns_the_same_lessons_to_the_last_digit():
    here = path_taken()
    assert len(here) > 20
    assert path_taken(OPENBLAS_CORETYPE=OLDEST) == here
