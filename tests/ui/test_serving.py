"""The gate in front of Streamlit, driven in this process: no socket is opened."""

import re
from pathlib import Path

import pytest
from starlette.responses import HTMLResponse
from streamlit import net_util
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.web.server.starlette.starlette_websocket import _is_origin_allowed

from turnaround.ui.serving import Gate

MINE, THEIRS = "a" * 64, "b" * 64
EXPORT = "/media/0123456789abcdef0123456789abcdef.xlsx"


def message(typed):
    """A download button or, if the visitor typed something, a button with that as its label."""
    sent = ForwardMsg()
    button = sent.delta.new_element.download_button
    button.label, button.url = (typed, "") if typed else ("Export", EXPORT)
    return sent.SerializeToString()


async def streamlit(scope, receive, send):
    """Answers every request, and offers a download on each WebSocket that Streamlit's own check lets in."""
    headers = {name.decode(): value.decode() for name, value in scope["headers"]}
    if scope["type"] == "http":
        await HTMLResponse("page")(scope, receive, send)
    elif _is_origin_allowed(headers.get("origin"), headers["host"]):
        await send({"type": "websocket.send", "bytes": message(headers.get("typed"))})


def ask(gate, path="/", token=None, kind="http", method="GET", **headers):
    """The first message of the answer."""
    headers = {"host": "localhost:8501", "cookie": f"turnaround_visitor={token}" if token else "", **headers}
    listed = [(name.replace("_", "-").encode(), value.encode()) for name, value in headers.items()]
    sent = []

    async def send(message):
        sent.append(message)

    asking = gate(
        {"type": kind, "path": path, "method": method, "scheme": "http", "headers": listed}, None, send
    )
    with pytest.raises(StopIteration):  # Nothing in it waits, so it needs no event loop.
        asking.send(None)
    return sent[0] if sent else None


def cookie(answer):
    return dict(answer["headers"]).get(b"set-cookie", b"").decode()


def test_the_server_sets_the_cookie_and_takes_over_one_that_a_script_wrote():
    gate = Gate(streamlit)
    assert cookie(ask(gate)) != cookie(ask(gate))
    renewed = cookie(ask(gate, token=MINE))
    assert renewed == f"turnaround_visitor={MINE}; Max-Age=34560000; Path=/; HttpOnly; SameSite=Lax"
    assert cookie(ask(gate, x_forwarded_proto="https")).endswith("; Secure")
    assert "chosen" not in cookie(ask(gate, token="chosen"))
    assert not cookie(ask(gate, method="POST"))


def test_a_download_is_served_only_to_the_browser_that_it_was_offered_to():
    gate = Gate(streamlit)
    assert ask(gate, EXPORT, MINE)["status"] == 404
    ask(gate, token=MINE, kind="websocket")
    assert [ask(gate, EXPORT, token)["status"] for token in (MINE, THEIRS, None)] == [200, 404, 404]
    assert ask(gate, "/static/media/icons.woff2")["status"] == 200


def test_typing_the_address_of_a_download_does_not_grant_it():
    gate = Gate(streamlit)
    assert EXPORT.encode() in ask(gate, token=THEIRS, kind="websocket", typed=EXPORT)["bytes"]
    assert ask(gate, EXPORT, THEIRS)["status"] == 404


def test_the_guides_proxy_sends_the_header_that_makes_the_cookie_secure():
    guide = (Path(__file__).parents[2] / "docs" / "guides" / "serving.md").read_text(encoding="utf-8")
    headers = dict(re.findall(r"proxy_set_header (X-\S+) (\S+);", guide))
    sent = {name.lower(): value.replace("$scheme", "https") for name, value in headers.items()}
    assert cookie(ask(Gate(streamlit), **sent)).endswith("; Secure")


def test_another_site_is_turned_away_before_streamlit_looks_up_this_machines_address(monkeypatch):
    looked_up = []
    for name in ("get_internal_ip", "get_external_ip"):
        monkeypatch.setattr(net_util, name, lambda name=name: looked_up.append(name))
    gate = Gate(streamlit)
    for origin in ("https://elsewhere.example", "null", "http://[broken"):
        assert ask(gate, kind="websocket", origin=origin)["type"] == "websocket.close"
    assert ask(gate, kind="websocket", origin="http://localhost:8501")["type"] == "websocket.send"
    assert not looked_up
    assert ask(streamlit, kind="websocket", origin="https://elsewhere.example") is None
    assert "get_external_ip" in looked_up
