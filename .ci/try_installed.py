"""Uses the installed package as a new user would. Run it with that Python, in an empty folder."""

import json
import os
import socket
import subprocess
import sys
import time
from importlib import metadata
from pathlib import Path
from xml.etree import ElementTree

from pptx import Presentation
from streamlit.testing.v1 import AppTest

import turnaround

COMMAND = str(Path(sys.executable).with_name("turnaround"))
PACKAGE = Path(turnaround.__file__).parent


def run(*arguments: str) -> str:
    return subprocess.run(
        [COMMAND, *arguments], check=True, stdout=subprocess.PIPE, text=True, timeout=300
    ).stdout


def check_layout() -> None:
    assert PACKAGE.is_relative_to(sys.prefix), PACKAGE
    tops = {file.parts[0] for file in metadata.files("turnaround-planner") or ()} - {".."}
    assert {top for top in tops if not top.endswith(".dist-info")} == {"turnaround"}, tops
    assert (PACKAGE / ".streamlit" / "config.toml").is_file()
    for name in turnaround.__all__:
        getattr(turnaround, name)


def check_commands() -> None:
    run("sample", "sample.xlsx")
    assert "31 plants" in run("check", "sample.xlsx")
    run("template", "template.xlsx")
    solved = json.loads(run("solve", "template.xlsx", "--json", "--out", "result.xlsx"))
    reading = turnaround.read_workbook("result.xlsx")
    priced = turnaround.evaluate(reading.network, reading.scenario, reading.schedule)
    assert abs(priced.profit - solved["profit"]) <= 1e-6 * abs(solved["profit"])
    assert (
        len(json.loads(run("sweep", "template.xlsx", "--vary", "price", "--values", "90,110", "--json"))) == 2
    )
    assert json.loads(run("risk", "result.xlsx", "--runs", "10", "--json"))["runs"] == 10


def check_programmes() -> None:
    run("sample", "refiner.xlsx", "--refiner")
    assert "Converted:" in run("check", "refiner.xlsx")  # So the wheel's definitions of units load.
    run("template", "jobs.xlsx", "--job-list")
    printed = run("solve", "jobs.xlsx", "--out", "plan.xlsx", "--deck", "plan.pptx", "--project", "plan.xml")
    names = {name for name, starts in turnaround.read_workbook("plan.xlsx").schedule.items() if starts}
    assert names and all(name in printed for name in names)
    assert len(Presentation("plan.pptx").slides) > 1
    assert names <= {name.text for name in ElementTree.parse("plan.xml").findall(".//{*}Task/{*}Name")}


def check_server() -> None:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    server = subprocess.Popen([COMMAND, "app", "--port", str(port), "--no-browser"])
    try:
        for _ in range(300):
            assert server.poll() is None, "The dashboard stopped."
            with socket.socket() as visitor:
                if visitor.connect_ex(("127.0.0.1", port)) == 0:
                    return
            time.sleep(0.2)
        raise TimeoutError("The dashboard did not answer.")
    finally:
        server.terminate()
        server.wait(30)


def check_first_page() -> None:
    sys.path.insert(0, str(PACKAGE))  # As Streamlit's server does.
    page = AppTest.from_file(str(PACKAGE / "app.py"), default_timeout=120).run()
    deadline = time.monotonic() + 180
    while not page.exception and not page.metric and time.monotonic() < deadline:
        time.sleep(1)
        page.run()
    assert not page.exception, page.exception
    assert page.metric, "The first page shows no plan."


os.environ["TURNAROUND_DATA"] = str(Path("data").resolve())  # Not the user's own, with its stored work.
for check in (check_layout, check_commands, check_programmes, check_server, check_first_page):
    check()
    print(f"ok: {check.__name__}", flush=True)
