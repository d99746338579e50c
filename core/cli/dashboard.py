"""`turnaround app`. The settings that keep it private are in .streamlit/config.toml, beside app.py."""

import ipaddress
import os
import runpy
import socket
import sys
from argparse import Namespace
from pathlib import Path

from ..errors import PlannerError
from .terminal import SUCCESS, say, tell

SCRIPT = Path(__file__).resolve().parents[2] / "app.py"
USUAL_PORTS = range(8501, 8601)


def app(options: Namespace) -> int:
    """Runs the dashboard until it is stopped, and returns the exit status."""
    host = options.host
    address, port = _free_port(host, options.port)
    if options.scheduler:
        os.environ["TURNAROUND_SCHEDULER"] = options.scheduler
    # Streamlit's own welcome would look up this machine's public address.
    settings = [f"--server.address={host}", f"--server.port={port}", "--logger.hideWelcomeMessage=true"]
    if options.no_browser:
        settings.append("--server.headless=true")
    names = [*options.allow_host, host, "localhost", "127.0.0.1"]
    if not address.is_loopback:
        tell(f"Warning: anyone who can reach {host} can use the dashboard. Put a login in front of it.")
        names = names if options.allow_host else ["*"]
    settings += [f"--server.allowedHosts={name}" for name in dict.fromkeys(names)]
    shown = "localhost" if address.is_unspecified else f"[{host}]" if ":" in host else host
    say(f"Turnaround Planner is starting at http://{shown}:{port} (Ctrl-C stops it).")

    sys.argv = ["streamlit", "run", str(SCRIPT), *settings]
    runpy.run_module("streamlit", run_name="__main__")
    return SUCCESS


def _free_port(host: str, wanted: int | None) -> tuple[ipaddress.IPv4Address | ipaddress.IPv6Address, int]:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in [wanted] if wanted else USUAL_PORTS:
        try:
            with socket.create_server((host, port), family=family) as trial:
                return ipaddress.ip_address(trial.getsockname()[0]), port
        except OSError as error:
            reason = str(error.strerror).split(" (")[0]
    raise PlannerError(f"Cannot listen on {host}, port {port}: {reason}. Choose another --port or --host.")
