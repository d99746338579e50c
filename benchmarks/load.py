"""Eight browsers on different workbooks, with a worker killed and the server killed and restarted midway.

python -m benchmarks.load [--minutes 10]. It starts its own server on 127.0.0.1, and exits with 1 if a check
fails. 95% of pages must answer within a fifth of a cold solve of the sample, which is timed first.
"""

import argparse
import random
import re
import statistics
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import psutil
from playwright.sync_api import Error as BrowserError

from benchmarks.dashboard import cold_solve
from tests.ui.browser import chromium, new_tab
from tests.ui.restartable import (
    CONNECTED,
    RUNNING,
    RestartableApp,
    await_run,
    menu_link,
    slider,
    slider_value,
)
from turnaround.core import samples
from turnaround.core.workbook import read_workbook, write_workbook

PAGES = ("", "profit", "operations", "network", "edit_inputs", "compare_scenarios")
PAUSE_SECONDS = (5, 15)  # Between one visitor's actions.
ANSWER_SHARE = 1 / 5  # Of a cold solve.
GROWTH = 1.15  # The most that memory may grow from the run's eighth tenth to its last.
SETTLE_SECONDS = 420
OWNER = re.compile(r"Visitor (\d+) works")
_SITUATION = """() => [
  document.querySelector("[data-test-connection-state]")?.dataset.testConnectionState,
  document.body.innerText.slice(0, 200),
]"""
# Timed inside the browser, from the click until the script has ended on a page with another heading.
_TIME_CLICK = """(link, busy) => new Promise(done => {
  const heading = () => document.querySelector("h1")?.innerText;
  const before = heading(), began = performance.now();
  link.click();
  const timer = setInterval(() => {
    const seconds = (performance.now() - began) / 1000;
    if (seconds > 60 || (heading() && heading() != before && !document.querySelector(busy))) {
      clearInterval(timer);
      done(seconds);
    }
  }, 25);
})"""


@dataclass
class LoadTrial:
    """What the visitors and the main thread share."""

    app: RestartableApp
    arrived: threading.Semaphore = field(default_factory=lambda: threading.Semaphore(0))
    over: threading.Event = field(default_factory=threading.Event)
    phase: int = 0  # Odd while the server is away.
    answers: list[tuple[float, str]] = field(default_factory=list)
    lost: list[str] = field(default_factory=list)
    leaked: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    retries: list[int] = field(default_factory=list)
    finished: list[int] = field(default_factory=list)


class Visitor:
    """Uploads a workbook, then changes page, moves a slider and refreshes, checking the screen after each."""

    def __init__(self, number: int, workbook: Path, trial: LoadTrial) -> None:
        self.number = number
        self.workbook = workbook
        self.trial = trial
        self.random = random.Random(number)
        self.prices = {100.0}  # What the slider may show: two values only if the server died during a move.
        self.page = ""
        self.done: list[str] = []
        self.tab: Any = None

    def run(self) -> None:
        trial = self.trial
        try:
            with chromium() as browser:
                self.tab = new_tab(browser)
                self.tab.on("pageerror", lambda error: trial.faults.append(f"Visitor {self.number}: {error}"))
                try:
                    self.tab.goto(trial.app.url)
                    self.tab.get_by_test_id("stSidebar").locator("input[type=file]").set_input_files(
                        self.workbook
                    )
                    self.tab.get_by_text(f"Visitor {self.number} works").first.wait_for()
                finally:
                    trial.arrived.release()
                try:
                    while not trial.over.wait(self.random.uniform(*PAUSE_SECONDS)):
                        self.step()
                    self.finish()
                except BrowserError:
                    trial.faults.append(f"Visitor {self.number} was stuck: {self.situation()}")
                    raise
        except Exception as error:
            trial.faults.append(f"Visitor {self.number}: {str(error)[:300]}")

    def step(self) -> None:
        phase = self.trial.phase
        if phase % 2:
            return
        try:
            self.tab.locator(CONNECTED).wait_for()
            await_run(self.tab)
            self.check()
            self.retry()
            (action,) = self.random.choices((self.change_page, self.move_slider, self.refresh), (6, 2, 1))
            self.done.append(f"{action.__name__} in phase {phase}")
            action(phase)
        except BrowserError:
            if self.trial.phase == phase:
                raise
            while self.trial.phase % 2 and not self.trial.over.wait(0.5):
                pass
            self.tab.goto(f"{self.trial.app.url}/{self.page}")

    def change_page(self, phase: int) -> None:
        page = self.random.choice([page for page in PAGES if page != self.here()])
        seconds = menu_link(self.tab, page).evaluate(_TIME_CLICK, RUNNING)
        self.page = page
        if self.trial.phase == phase:
            self.trial.answers.append((seconds, f"{page or 'schedule'} of visitor {self.number}"))

    def move_slider(self, phase: int) -> None:
        step = self.random.choice((-1, 1, 1))
        moved = {price + step for price in self.prices}
        self.prices |= moved
        slider(self.tab, "Price").press("ArrowRight" if step > 0 else "ArrowLeft")
        self.tab.wait_for_timeout(1000)
        await_run(self.tab)
        if self.trial.phase == phase:
            self.prices = moved

    def refresh(self, phase: int) -> None:
        self.tab.reload()
        self.tab.locator("h1").wait_for()

    def retry(self) -> None:
        button = self.tab.get_by_role("button", name="Try again")
        if button.count():
            self.trial.retries.append(self.number)
            button.first.click()
            await_run(self.tab)

    def check(self) -> None:
        trial = self.trial
        price = slider_value(self.tab, "Price")
        text = self.tab.locator("body").inner_text()
        owners = set(map(int, OWNER.findall(text)))
        if owners - {self.number}:
            trial.leaked.append(f"Visitor {self.number} saw the work of {sorted(owners)}.")
        if self.number not in owners or price not in self.prices:
            trial.lost.append(
                f"Visitor {self.number} found the work of {sorted(owners)} at a price of {price:g}, not "
                f"{sorted(self.prices)}, after: {', '.join(self.done[-5:])}."
            )
        if self.tab.get_by_test_id("stException").count() or "not being kept" in text:
            trial.faults.append(f"Visitor {self.number} met an error on /{self.here()}.")
        self.prices = {price}

    def finish(self) -> None:
        """The last settings must get their plan, which a refresh must leave as it is."""
        profits = []
        for _ in range(2):
            self.tab.goto(f"{self.trial.app.url}/profit")
            self.tab.locator("h1").wait_for()
            await_run(self.tab)
            self.retry()
            self.tab.locator(".st-key-solving").wait_for(state="detached", timeout=SETTLE_SECONDS * 1000)
            self.tab.locator(".st-key-running-references").wait_for(
                state="detached", timeout=SETTLE_SECONDS * 1000
            )
            self.tab.locator(".st-key-solving").wait_for(state="detached", timeout=SETTLE_SECONDS * 1000)
            await_run(self.tab)
            self.check()
            profits.append(self.tab.get_by_test_id("stMetricValue").first.inner_text())
        if profits[0] != profits[1] or self.tab.get_by_text("The plan on screen is for").count():
            self.trial.lost.append(f"Visitor {self.number} ended without their plan: {profits}.")
        self.trial.finished.append(self.number)

    def situation(self) -> str:
        """What the tab shows, and what the visitor last did."""
        state = self.tab.evaluate(_SITUATION)
        return f"{self.tab.url} shows {state} in phase {self.trial.phase}, after {', '.join(self.done[-3:])}."

    def here(self) -> str:
        """The page that the browser is on."""
        return str(self.tab.url.split("?")[0].rpartition("/")[2])


def workbooks(folder: Path, count: int, large: int) -> list[Path]:
    """The samples, each under its own name and with its own capacities."""
    others = sorted(set(samples.FOLDER.glob("*.xlsx")) - {samples.sample_path(small=True)}, reverse=True)
    paths = []
    for number in range(count):
        source = others[number % len(others)] if number < large else samples.sample_path(small=True)
        network = read_workbook(source).network
        plants = (
            replace(row, capacity=row.capacity and row.capacity * (1 + number / 500))
            for row in network.plants
        )
        settings = replace(network.settings, name=f"Visitor {number} works")
        paths.append(folder / f"visitor_{number}.xlsx")
        paths[-1].write_bytes(write_workbook(replace(network, settings=settings, plants=tuple(plants))))
    return paths


def megabytes(processes: list[psutil.Process]) -> float:
    """The memory that these processes hold."""
    held = 0
    for process in processes:
        with suppress(psutil.Error):
            held += process.memory_info().rss
    return held / 1e6


def kill_a_worker(app: RestartableApp, even_if_idle: bool) -> bool:
    """Kills one of this server's own workers, in the middle of a job if possible."""
    with suppress(psutil.Error, IndexError):
        for worker in app.family()[0].children():
            if even_if_idle or worker.cpu_percent(0.2) > 0:
                worker.kill()
                return True
    return False


def watch(trial: LoadTrial, seconds: float) -> tuple[list[tuple[float, float, float]], bool, int]:
    """Kills a worker and later the server.

    Returns the memory through the run, whether a worker was killed, and how many processes the server left.
    """
    app = trial.app
    began = time.monotonic()
    memory = []
    killed = False
    left = 0
    while (share := (time.monotonic() - began) / seconds) < 1:
        family = app.family()
        memory.append((share, megabytes(family[:1]), megabytes(family)))
        if share > 0.3 and not killed:
            killed = kill_a_worker(app, even_if_idle=share > 0.42)
        if share > 0.45 and trial.phase == 0:
            trial.phase = 1
            left = len(app.stop(abruptly=True))
            app.start()
            trial.phase = 2
        time.sleep(min(1, seconds / 100))
    return memory, killed, left


def report(trial: LoadTrial, visitors: int, memory: list[Any], killed: bool, left: int, cold: float) -> bool:
    """Prints each check, and returns whether all passed."""

    def level(low: float, high: float, column: int) -> float:
        return statistics.fmean([row[column] for row in memory if low <= row[0] < high] or [float("nan")])

    times = sorted(seconds for seconds, _ in trial.answers) or [float("nan")]
    slowest = ", ".join(f"{page} {seconds:.1f} s" for seconds, page in sorted(trial.answers)[:-4:-1])
    usual = times[int(0.95 * (len(times) - 1))]
    pages = (
        f"{len(trial.answers)} pages: median {statistics.median(times):.2f} s, 95% within {usual:.2f} s, "
        f"which is 1/{cold / usual:.1f} of a cold solve (target 1/{1 / ANSWER_SHARE:.0f}). Slowest: {slowest}"
    )
    checks = {
        f"A worker was killed, and {len(trial.retries)} solves were tried again": killed,
        f"{len(trial.finished)} of {visitors} visitors ended on their plan": len(trial.finished) == visitors,
        f"Work was lost {len(trial.lost)} times": not trial.lost,
        f"Another's work was seen {len(trial.leaked)} times": not trial.leaked,
        f"There were {len(trial.faults)} errors": not trial.faults,
        pages: usual <= ANSWER_SHARE * cold,
        f"{left} processes were left behind": not left,
    }
    for column, whose in ((1, "the server"), (2, "the server and its workers")):
        tenths = [level(tenth / 10, (tenth + 1) / 10, column) for tenth in range(10)]
        listed = " ".join(f"{size:.0f}" for size in tenths)
        checks[f"MB of {whose}, by tenth of the run: {listed}"] = tenths[9] <= GROWTH * tenths[7]
    for line, passed in checks.items():
        print(f"{'ok    ' if passed else 'FAILED'} {line}")
    for line in [*trial.lost, *trial.leaked, *trial.faults][:20]:
        print(line)
    return all(checks.values())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=10)
    parser.add_argument("--browsers", type=int, default=8)
    parser.add_argument("--large", type=int, default=2, help="how many work on the large samples")
    options = parser.parse_args()
    cold = cold_solve(samples.sample_path())["seconds"]
    print(f"A cold solve of the sample: {cold:.1f} s", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        paths = workbooks(Path(folder), options.browsers, options.large)
        with RestartableApp(Path(folder) / "data") as app:
            trial = LoadTrial(app)
            visitors = [Visitor(number, path, trial) for number, path in enumerate(paths)]
            threads = [threading.Thread(target=visitor.run, daemon=True) for visitor in visitors]
            try:
                for thread in threads:
                    thread.start()
                    trial.arrived.acquire(timeout=120)
                memory, killed, left = watch(trial, options.minutes * 60)
            finally:
                trial.over.set()
            deadline = time.monotonic() + SETTLE_SECONDS + 120
            for thread in threads:
                thread.join(max(deadline - time.monotonic(), 0))
            left += len(app.stop())
    return int(not report(trial, options.browsers, memory, killed, left, cold))


if __name__ == "__main__":
    sys.exit(main())
