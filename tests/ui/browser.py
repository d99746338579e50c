"""A real server on loopback, and the system's Chromium to visit it."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from turnaround.ui.shell import MENU

ROOT = Path(__file__).parents[2]
SMALL = ROOT / "tests" / "workbooks" / "messy" / "clean.xlsx"
PATIENCE = 90_000
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "microsoft-edge")
FLAGS = [
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
]  # fmt: skip


class Address(str):
    """A server's URL, with its process."""

    process: subprocess.Popen


@contextmanager
def serve(workbook=SMALL, **environment):
    """A newly started app that opens on `workbook` (None: the sample)."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    options = {
        "server.address": "127.0.0.1",
        "server.port": port,
        "server.headless": "true",
        "server.fileWatcherType": "none",
        "browser.gatherUsageStats": "false",
    }
    command = [
        sys.executable,
        "-m",
        "streamlit",
        "run",
        "app.py",
        *(f"--{k}={v}" for k, v in options.items()),
    ]
    with tempfile.TemporaryDirectory() as data:
        settings = {"TURNAROUND_WORKBOOK": str(workbook or ""), "TURNAROUND_DATA": data, **environment}
        process = subprocess.Popen(command, cwd=ROOT, env=os.environ | settings, stdout=subprocess.DEVNULL)
        try:
            _await_port(port, process)
            address = Address(f"http://127.0.0.1:{port}")
            address.process = process
            yield address
        finally:
            process.terminate()
            try:
                process.wait(15)
            except subprocess.TimeoutExpired:
                process.kill()


def _await_port(port, process):
    deadline = time.monotonic() + PATIENCE / 1000
    while process.poll() is None and time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)
    raise RuntimeError("The app did not start.")


@contextmanager
def chromium():
    playwright = pytest.importorskip("playwright.sync_api", reason="the browser tests need Playwright")
    path = os.environ.get("TURNAROUND_BROWSER") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        pytest.skip("no Chromium on the PATH; install it or set TURNAROUND_BROWSER")
    playwright.expect.set_options(timeout=PATIENCE)
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=path, args=FLAGS)
        try:
            yield browser
        finally:
            browser.close()


def new_tab(browser, width=1440, height=900):
    """A visitor of their own, west of UTC, where a chart would show a shifted date."""
    context = browser.new_context(
        viewport={"width": width, "height": height}, timezone_id="America/Los_Angeles"
    )
    context.set_default_timeout(PATIENCE)
    return context.new_page()


@pytest.fixture(scope="module")
def server():
    with serve() as address:
        yield address


@pytest.fixture
def tab():
    with chromium() as browser:
        yield new_tab(browser)


def visit(tab, server, page=""):
    """Opens a page by its address, as a new visitor."""
    tab.goto(f"{server}/{page}")
    tab.locator("h1").wait_for()
    idle(tab)


def go_to(tab, title):
    """Changes page through the menu, keeping the session."""
    section = next(doing for doing, pages in MENU.items() if title in pages.values())
    tab.get_by_test_id("stTopNavSection").filter(has_text=section, visible=True).click()
    tab.get_by_test_id("stTopNavDropdownLink").get_by_text(title, exact=True).click()
    idle(tab)


def idle(tab):
    """Waits until no script, solve or analysis has been running for a moment, and nothing has crashed."""
    busy = (
        '[data-test-script-state="running"], [data-test-script-state="rerunRequested"], '
        '[data-stale="true"], .st-key-solving, [class*="st-key-running"]'
    )
    tab.evaluate("window.busyAt = Date.now()")
    tab.wait_for_function(
        "busy => { if (document.querySelector(busy)) window.busyAt = Date.now();"
        " return Date.now() - window.busyAt > 700 }",
        arg=busy,
        polling=50,
    )
    crashes = tab.get_by_test_id("stException")
    assert not crashes.count(), crashes.first.inner_text()


def upload(tab, path):
    tab.get_by_test_id("stSidebar").locator("input[type=file]").set_input_files(path)
    tab.get_by_test_id("stMain").get_by_text(Path(path).name).first.wait_for()
    idle(tab)
