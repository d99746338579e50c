"""Starts the dashboard under Wine by its double-click file, and uses it in this system's Chromium.

`.ci/windows` runs this, with Wine's settings in the environment.
"""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Thread
from typing import IO

import psutil

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

import turnaround  # noqa: E402
from tests.ui import browser  # noqa: E402


@contextmanager
def dashboard(data: Path) -> Iterator[str]:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    folder = "Z:" + str(data).replace("/", "\\")
    window = subprocess.Popen(
        ["wine", "cmd", "/c", "run-dashboard.cmd", "--port", str(port), "--no-browser"],
        cwd=ROOT,
        env=os.environ | {"TURNAROUND_DATA": folder},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    said: list[str] = []
    Thread(target=echo, args=(window.stdout, said), daemon=True).start()
    try:
        deadline = time.monotonic() + 180
        while not answers(port):
            assert window.poll() is None and time.monotonic() < deadline, "The dashboard did not start."
            time.sleep(0.5)
        yield f"http://127.0.0.1:{port}"
        assert not any("Traceback" in line for line in said), "The server logged a traceback."
    finally:
        # Wine detaches each process from its parent, so ours are known by their data folder.
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                own = process.environ().get("TURNAROUND_DATA") == folder
                if own and process.name().lower() in ("cmd.exe", "start.exe", "python.exe"):
                    process.kill()
        window.kill()
        window.wait()


def echo(stream: IO[bytes], said: list[str]) -> None:
    for line in stream:
        said.append(line.decode("cp1252", "replace").rstrip())
        print(f"  {said[-1]}", flush=True)


def answers(port: int) -> bool:
    with socket.socket() as visitor:
        return visitor.connect_ex(("127.0.0.1", port)) == 0


def main() -> None:
    expected = turnaround.solve(turnaround.read_workbook(browser.SMALL).network).profit
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as data,
        dashboard(Path(data)) as address,
        browser.chromium() as chromium,
    ):
        tab = browser.new_tab(chromium)
        browser.visit(tab, address)
        tab.get_by_test_id("stMetric").first.wait_for()
        print("ok: the sample opens on a plan", flush=True)

        browser.upload(tab, browser.SMALL)
        with tab.expect_download() as download:
            tab.get_by_role("button", name="Export to Excel").first.click()
        reading = turnaround.read_workbook(download.value.path().read_bytes())
        profit = turnaround.evaluate(reading.network, reading.scenario, reading.schedule).profit
        assert abs(profit - expected) <= 1e-6 * abs(expected), (profit, expected)
        print("ok: an upload is solved, and its result workbook holds the best plan", flush=True)

        for page in sorted(path.stem for path in (ROOT / "pages").glob("[!_]*.py")):
            browser.visit(tab, address, "" if page == "schedule" else page)
            tab.get_by_test_id("stMain").get_by_text(browser.SMALL.name).first.wait_for()
        print("ok: every page opens, and the upload outlasts each reload", flush=True)


main()
