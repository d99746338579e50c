"""Whose work this is: the logged-in user's, or else this browser's.

The address a request comes from is never used, since behind a proxy every visitor comes from loopback.
"""

import json
import re
import secrets
from collections.abc import Mapping

import streamlit as st

from turnaround.core.store.folder import BROWSER_OWNER

COOKIE = "turnaround_visitor"
_TOKEN = re.compile(r"[0-9a-f]{64}")


def owner() -> str:
    """The name under which this visitor's work is stored."""
    return signed_in(st.user.to_dict()) or BROWSER_OWNER + _browser_token()


def recognised() -> bool:
    """Whether the same visitor will be known again after a refresh."""
    return bool(signed_in(st.user.to_dict()) or token_in(st.context.cookies))


def signed_in(user: Mapping[str, object]) -> str | None:
    """The identity from Streamlit's login, or from a proxy's header that `server.trustedUserHeaders` maps."""
    if user.get("sub"):
        return f"user {json.dumps([user.get('iss'), user['sub']])}"
    return next((f"{field} {user[field]}" for field in ("email", "user") if user.get(field)), None)


def token_in(cookies: Mapping[str, str]) -> str | None:
    """The visitor's token, if the cookies hold a well-formed one."""
    token = cookies.get(COOKIE)
    return token if isinstance(token, str) and _TOKEN.fullmatch(token) else None


def new_token() -> str:
    """A random token for a new browser."""
    return secrets.token_hex(32)


def _browser_token() -> str:
    """The server sets the cookie with the page. A browser that refuses it is a new visitor every time."""
    if "visitor" not in st.session_state:
        st.session_state["visitor"] = token_in(st.context.cookies) or new_token()
    return str(st.session_state["visitor"])
