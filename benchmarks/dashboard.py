"""How soon the dashboard answers in a real browser, against one cold solve of the sample in the same run.

python -m benchmarks.dashboard. It exits with 1 if a target is missed.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from tests.ui.browser import chromium, idle, new_tab
from tests.ui.restartable import ROOT, RestartableApp, headline, menu_link, slider
from turnaround.core.domain.scenario import Scenario
from turnaround.core.samples import sample_path
from turnaround.core.store.work import WorkStore
from turnaround.core.workbook import read_workbook, write_workbook
from turnaround.ui.state.snapshot import restored
from turnaround.ui.state.visitor import COOKIE

# A slider's label, and where it is let go, as a share of its length.
MOVES = {"crew": ("Crew size", 0.5), "price": ("Price", 0.55), "demand": ("Demand", 0.45)}
OPENING = 1 / 6
FIRST_FIGURE = 1 / 15
SETTLED = 1 / 4
NEARBY_WEEKS = 1 / 15
EXTRA_LOSS = 0.01
READING_SECONDS = 5  # A visitor looks at a page before they do anything on it.
_CHANGED = "text => (document.querySelector('.st-key-headline')?.innerText ?? text) != text"
_NOT_SOLVING = "() => !document.querySelector('.st-key-solving')"
_FRESH_CHART = '[data-stale="false"] [data-testid="stVegaLiteChart"] :is(canvas, svg.marks)'


def cold_solve(workbook: Path) -> dict[str, Any]:
    """Solves in a new process. The seconds that it reports leave out imports and reading."""
    command = [sys.executable, "-m", "turnaround.core.cli", "solve", str(workbook), "--json", "--quiet"]
    return json.loads(subprocess.run(command, cwd=ROOT, capture_output=True, check=True, timeout=900).stdout)


def drag(tab: Any, label: str, share: float) -> None:
    """Drags a slider to a share of its length, and returns as it is let go."""
    thumb = slider(tab, label)
    thumb.scroll_into_view_if_needed()
    start = thumb.bounding_box()
    track = thumb.locator('xpath=ancestor::*[@data-testid="stSlider"]').bounding_box()
    level = start["y"] + start["height"] / 2
    tab.mouse.move(start["x"] + start["width"] / 2, level)
    tab.mouse.down()
    tab.mouse.move(track["x"] + share * track["width"], level)
    tab.mouse.up()


def stored_plan(tab: Any, data: Path) -> tuple[Scenario, float]:
    """The page rounds its figures, so the exact loss is taken from the stored work."""
    token = next(cookie["value"] for cookie in tab.context.cookies() if cookie["name"] == COOKIE)
    store = WorkStore(f"browser {token}", data / "work")
    session = restored(store, store.read_tab(next(iter(store.tabs()))))
    result = session.result
    if result is None or result.turnaround_loss is None or result.scenario != session.scenario:
        raise SystemExit("The moved slider has no plan.")
    return result.scenario, result.turnaround_loss


def visit(
    workbook: Path, data: Path, moves: list[str]
) -> tuple[list[Any], dict[str, tuple[Scenario, float]]]:
    """Returns each timing with its target, and the settings and settled loss after each move."""
    timings = []
    plans = {}
    with chromium() as browser:
        tab = new_tab(browser)
        with RestartableApp(data, workbook) as app:
            began = time.perf_counter()
            tab.goto(app.url)
            tab.locator(".st-key-headline [data-testid=stMetricValue]").first.wait_for()
            timings.append(("First opening, on a server just started", time.perf_counter() - began, OPENING))
            idle(tab)
            for name in moves:
                time.sleep(READING_SECONDS)
                before = headline(tab)
                drag(tab, *MOVES[name])
                began = time.perf_counter()
                tab.wait_for_function(_CHANGED, arg=before, polling=20)
                timings.append((f"First figure after {name}", time.perf_counter() - began, FIRST_FIGURE))
                tab.wait_for_function(_NOT_SOLVING, polling=50, timeout=600_000)
                timings.append((f"Settled after {name}", time.perf_counter() - began, SETTLED))
                idle(tab)
                plans[name] = stored_plan(tab, data)
                tab.get_by_role("button", name="Reset").filter(visible=True).first.click()
                idle(tab)
            time.sleep(READING_SECONDS)
            link = menu_link(tab, "why_this_plan")
            began = time.perf_counter()
            link.click()
            tab.get_by_role("heading", name="Why this plan").wait_for()
            tab.get_by_role("tabpanel").locator(_FRESH_CHART).first.wait_for()
            timings.append(("Why this week, nearby weeks", time.perf_counter() - began, NEARBY_WEEKS))
    return timings, plans


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workbook", type=Path, default=sample_path())
    parser.add_argument("--moves", nargs="+", choices=list(MOVES), default=list(MOVES))
    options = parser.parse_args()
    workbook = options.workbook.resolve()
    cold = cold_solve(workbook)["seconds"]
    print(f"A cold solve of {workbook.name}: {cold:.1f} s", flush=True)
    met = []
    with tempfile.TemporaryDirectory() as folder:
        timings, plans = visit(workbook, Path(folder), options.moves)
        for what, seconds, target in timings:
            met.append(seconds <= target * cold)
            share = f"1/{cold / seconds:.1f} of it (target 1/{1 / target:.0f})"
            print(f"{what:42}{seconds:6.1f} s  {share}{'' if met[-1] else '  MISSED'}", flush=True)
        network = read_workbook(workbook).network
        for name, (scenario, loss) in plans.items():
            moved = Path(folder) / f"{name}.xlsx"
            moved.write_bytes(write_workbook(network, scenario))
            cold_loss = cold_solve(moved)["turnaround_loss"]
            extra = (loss - cold_loss) / abs(cold_loss)
            met.append(extra <= EXTRA_LOSS)
            what = f"Loss after {name} = {getattr(scenario, name):g}"
            share = f"against a cold solve's (target {EXTRA_LOSS:+.0%})"
            print(f"{what:42}{extra:+8.2%}  {share}{'' if met[-1] else '  MISSED'}", flush=True)
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
