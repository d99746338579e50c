"""The gate in front of Streamlit: it recognises browsers, guards downloads and refuses other sites."""

import re
from collections.abc import Iterator
from typing import Any
from urllib.parse import urlsplit

import streamlit as st
from starlette.datastructures import Headers, MutableHeaders
from starlette.middleware import Middleware
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from turnaround.core.store.folder import COOKIE_DAYS

from .state import visitor
from .state.recent import remember

COOKIE_SECONDS = COOKIE_DAYS * 86_400
MOST_DOWNLOADS = 20_000
_SENT_ADDRESS = re.compile(r"/media/([0-9a-f]{16,})")
_ASKED_ADDRESS = re.compile(r"/media/+([^/.]*)")


class Gate:
    """Sets the visitor's cookie, gives a download only to its own browser, and turns other sites away.

    Safari deletes a cookie that a script wrote after a week, but not one that the server set.
    """

    def __init__(self, app: ASGIApp) -> None:
        self.app = app
        self._offered: dict[tuple[str | None, str], None] = {}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] not in ("http", "websocket"):
            return await self.app(scope, receive, send)
        connection = HTTPConnection(scope)
        token = visitor.token_in(connection.cookies)
        if scope["type"] == "websocket":
            if _foreign(connection.headers):
                return await send({"type": "websocket.close", "code": 1008})
            return await self.app(scope, receive, self._noting_downloads(send, token))
        path = scope["path"]
        asked = None if "/static/media/" in path else _ASKED_ADDRESS.search(path)
        if asked and (token, asked[1]) not in self._offered:
            return await PlainTextResponse("Not found", 404)(scope, receive, send)
        # A form posted from another site comes without the cookie, and must not replace it.
        await self.app(
            scope, receive, _with_cookie(send, connection, token) if scope["method"] == "GET" else send
        )

    def _noting_downloads(self, send: Send, token: str | None) -> Send:
        async def noting(message: Message) -> None:
            for name in _downloads_in(message.get("bytes") or b""):
                remember(self._offered, (token, name), None, MOST_DOWNLOADS)
            await send(message)

        return noting


def _downloads_in(data: bytes) -> list[str]:
    """The names of the files that one of Streamlit's messages offers. A visitor's own text offers none."""
    if b"/media/" not in data:
        return []
    try:
        from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
    except ImportError:  # It is not Streamlit's public API. Without it, downloads must still work.
        return _SENT_ADDRESS.findall(data.decode("latin-1"))
    return [name for url in _urls(ForwardMsg.FromString(data)) for name in _SENT_ADDRESS.findall(url)]


def _urls(message: Any) -> Iterator[str]:
    """The values of all fields called "url" in a protobuf message, at any depth."""
    for field, value in message.ListFields():
        if field.name == "url":
            yield value
        elif field.message_type is not None:
            for part in [value] if hasattr(value, "ListFields") else value:
                if hasattr(part, "ListFields"):
                    yield from _urls(part)


def _with_cookie(send: Send, connection: HTTPConnection, token: str | None) -> Send:
    async def setting(message: Message) -> None:
        if message["type"] == "http.response.start":
            headers = MutableHeaders(scope=message)
            page = headers.get("content-type", "").startswith("text/html")
            # A page from the browser's cache still asks for the host's settings before it connects.
            if page or connection.scope["path"].endswith("/_stcore/host-config"):
                secure = "https" in (connection.scope["scheme"], connection.headers.get("x-forwarded-proto"))
                cookie = f"{visitor.COOKIE}={token or visitor.new_token()}; Max-Age={COOKIE_SECONDS}; Path=/"
                headers.append(
                    "set-cookie", f"{cookie}; HttpOnly; SameSite=Lax" + ("; Secure" if secure else "")
                )
                headers["cache-control"] = "private, no-cache"
        await send(message)

    return setting


def _foreign(headers: Headers) -> bool:
    """Streamlit would refuse these too, but only after asking the internet for this machine's address."""
    origin = headers.get("origin")
    if origin is None or not st.get_option("server.enableCORS"):
        return False
    named = [*st.get_option("server.corsAllowedOrigins"), st.get_option("browser.serverAddress"), "127.0.0.1"]
    try:
        allowed = {"localhost", *(urlsplit(name if "//" in name else f"//{name}").hostname for name in named)}
        parts = urlsplit(origin)
        return parts.netloc != headers.get("host") and (parts.hostname or "") not in allowed
    except ValueError:
        return True


MIDDLEWARE = [Middleware(Gate)]
