"""A server on loopback that can be killed and started again on its port and data, and ways to drive it."""

import os
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

ROOT = Path(__file__).parents[2]
RUNNING = '[data-test-script-state="running"], [data-test-script-state="rerunRequested"]'
CONNECTED = '[data-test-connection-state="CONNECTED"]'
DISCONNECTED = f"[data-test-connection-state]:not({CONNECTED})"


class RestartableApp:
    def __init__(self, data, workbook=None):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self.settings = {"TURNAROUND_DATA": str(data), "TURNAROUND_WORKBOOK": str(workbook or "")}
        self.process = None
        self.seen = set()  # Every process that it has been seen to start.

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *error):
        self.stop()

    def start(self):
        options = ["--server.address=127.0.0.1", f"--server.port={self.port}", "--server.headless=true"]
        command = [sys.executable, "-m", "streamlit", "run", "app.py", *options]
        self.process = subprocess.Popen(
            command, cwd=ROOT, env=os.environ | self.settings, stdout=subprocess.DEVNULL
        )
        deadline = time.monotonic() + 90
        while self.process.poll() is None and time.monotonic() < deadline:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self.port)) == 0:
                    return
            time.sleep(0.05)
        self.stop()
        raise RuntimeError("The app did not start.")

    def family(self):
        """The server, then its workers and theirs."""
        with suppress(psutil.Error):
            server = psutil.Process(self.process.pid)
            members = [server, *server.children(recursive=True)]
            self.seen.update(members)
            return members
        return []

    def stop(self, abruptly=False):
        """Gives the processes that outlived it by ten seconds, which are then killed."""
        if self.process.poll() is None:
            self.family()
            self.process.kill() if abruptly else self.process.terminate()
            try:
                self.process.wait(20)
            except subprocess.TimeoutExpired:
                self.process.kill()
                self.process.wait()
        deadline = time.monotonic() + 10
        while (left := list(filter(_alive, self.seen))) and time.monotonic() < deadline:
            time.sleep(0.1)
        for process in left:
            with suppress(psutil.Error):
                process.kill()
        return left


def _alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def slider(tab, label):
    return tab.get_by_test_id("stSidebar").get_by_role("slider", name=label).first


def slider_value(tab, label):
    control = slider(tab, label)
    return float(control.get_attribute("aria-valuenow") or control.input_value())


def headline(tab):
    figures = tab.locator(".st-key-headline")
    figures.get_by_test_id("stMetricValue").first.wait_for()  # Their code loads after the captions'.
    return figures.inner_text()


def await_run(tab):
    """Waits for the script to end, though a solve may go on."""
    tab.wait_for_function("busy => !document.querySelector(busy)", arg=RUNNING, polling=20)


def menu_link(tab, page):
    """The link to the page at this address, with its part of the menu opened."""
    link = tab.locator(f'a[data-testid^="stTopNav"][href$="/{page}"]').filter(visible=True)
    for section in tab.get_by_test_id("stTopNavSection").filter(visible=True).all():
        if link.count():
            break
        section.click()
        tab.wait_for_timeout(250)
    return link.first
