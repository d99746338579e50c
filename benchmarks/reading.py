"""How reading grows with the workbook: python -m benchmarks.reading [--times 10] [--repeats 3]"""

import argparse
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from io import BytesIO
from typing import Any

from openpyxl import load_workbook

from turnaround.core.domain.network import Network
from turnaround.core.samples import sample_path
from turnaround.core.workbook import read_workbook, write_workbook
from turnaround.core.workbook.schema import TABLES

MOST_GROWTH = 1.3  # Of the cost of each copy, for growth to count as linear.


def copies(network: Network, times: int) -> Network:
    """So many separate regions, which share only materials and crews."""

    def renamed(value: Any, region: int) -> Any:
        if isinstance(value, tuple):
            return tuple(renamed(name, region) for name in value)
        return value and f"{value} {region}"

    tables: dict[str, Any] = {}
    for sheet in TABLES:
        if fields := [column.field for column in sheet.columns if column.names in ("node", "quota")]:
            tables[sheet.field] = tuple(
                replace(row, **{field: renamed(getattr(row, field), region) for field in fields})
                for region in range(1, times + 1)
                for row in getattr(network, sheet.field)
            )
    return replace(network, **tables)


def bare_cells(data: bytes) -> None:
    """The baseline: openpyxl's fastest way to the values, with no interpretation or checks."""
    for page in load_workbook(BytesIO(data), read_only=True, data_only=True):
        list(page.values)


def seconds(read: Callable[[bytes], object], data: bytes, repeats: int) -> float:
    timings = []
    for _ in range(repeats):
        started = time.process_time()
        read(data)
        timings.append(time.process_time() - started)
    return min(timings)


def peak_megabytes(data: bytes) -> float:
    tracemalloc.start()
    read_workbook(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--times", type=int, default=10)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    sample = read_workbook(sample_path()).network
    costs = []
    for times in (1, options.times):
        network = copies(sample, times)
        data = write_workbook(network)
        ours, baseline = (seconds(read, data, options.repeats) for read in (read_workbook, bare_cells))
        costs.append((ours, peak_megabytes(data)))
        print(
            f"{len(network.plants)} plants, {len(network.demand):,} demand rows: {ours:.2f} s, "
            f"{costs[-1][1]:.0f} MB; {ours / baseline:.2f} times openpyxl's time for the bare cells"
        )
    slower, larger = (large / small for small, large in zip(*costs, strict=True))
    print(
        f"{options.times} times the size takes {slower:.1f} times the time and {larger:.1f} times the memory"
    )
    return int(max(slower, larger) > MOST_GROWTH * options.times)


if __name__ == "__main__":
    raise SystemExit(main())
