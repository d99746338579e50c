"""Checks that a change which should alter no plan has altered none.

python -m benchmarks.seeded_plans            compare with seeded_plans.json
python -m benchmarks.seeded_plans --record   write it again, after a change that is meant to alter plans
"""

import argparse
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import turnaround

from .relatives import relative

RECORDED = Path(__file__).with_suffix(".json")
RELATIVES = ("tight-storage", "tight-crews", "rules", "loose-cycles", "minimum-loads")


def solves() -> Iterator[tuple[str, turnaround.Result]]:
    """A standard solve of the sample, two from its plan, and a quick one of each relative."""
    sample = turnaround.read_workbook(turnaround.sample_path()).network
    cold = turnaround.solve(sample, prove=False)
    yield "sample", cold
    more_crew = turnaround.Scenario(crew=30)
    yield "sample, crew 30", turnaround.solve(sample, more_crew, start=cold.schedule, prove=False)
    blocked = turnaround.Scenario(blocks=(turnaround.Block(20, 24),))
    yield "sample, fewest moves", turnaround.solve(sample, blocked, stay_near=cold.schedule, effort="quick")
    for kind in RELATIVES:
        yield kind, turnaround.solve(relative(sample, kind), effort="quick", seed=2)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--record", action="store_true")
    recording = parser.parse_args().record
    recorded: dict[str, Any] = {} if recording else json.loads(RECORDED.read_text(encoding="utf-8"))
    changed = 0
    for name, result in solves():
        found = {"loss": round(result.turnaround_loss or 0), "schedule": result.to_dict()["schedule"]}
        same = recorded.setdefault(name, found)["schedule"] == found["schedule"]
        changed += not same
        verdict = "same plan" if same else f"CHANGED from {recorded[name]['loss']:,}"
        print(f"{name:<22}{found['loss']:>16,}  {result.seconds:5.1f} s  {verdict}", flush=True)
    if recording:
        lines = (f" {json.dumps(name)}: {json.dumps(found)}" for name, found in recorded.items())
        RECORDED.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    return 1 if changed else 0


if __name__ == "__main__":
    sys.exit(main())
