"""Whose saved scenarios these are: the logged-in user's, or else this browser's.

The address a request comes from is never used, since behind a proxy every visitor comes from loopback.
"""

import json
import re
import secrets
from collections.abc import Mapping

import streamlit as st

COOKIE = "turnaround_visitor"
_TOKEN = re.compile(r"[0-9a-f]{64}")
# The browser has the last word: another tab may have set the cookie since this one connected.
_KEEP_COOKIE = """
export default function ({ data, setStateValue }) {
  const held = document.cookie.match(new RegExp(`(?:^|; )${data.name}=([0-9a-f]{64})(?:;|$)`));
  const token = held ? held[1] : data.token;
  const secure = location.protocol === "https:" ? "; Secure" : "";
  document.cookie = `${data.name}=${token}; Max-Age=34560000; Path=/; SameSite=Lax${secure}`;
  if (token !== data.token) setStateValue("token", token);
}
"""


def owner() -> str:
    """Call it once in a run."""
    return signed_in(st.user.to_dict()) or f"browser {_browser_token()}"


def signed_in(user: Mapping[str, object]) -> str | None:
    """The identity from Streamlit's login, or from a proxy's header that `server.trustedUserHeaders` maps."""
    if user.get("sub"):
        return f"user {json.dumps([user.get('iss'), user['sub']])}"
    return next((f"{field} {user[field]}" for field in ("email", "user") if user.get(field)), None)


def _browser_token() -> str:
    state = st.session_state
    reported = (state.get("visitor cookie") or {}).get("token")
    known = (reported, state.get("visitor"), st.context.cookies.get(COOKIE))
    valid = (token for token in known if isinstance(token, str) and _TOKEN.fullmatch(token))
    state["visitor"] = next(valid, None) or secrets.token_hex(32)
    keep_cookie = st.components.v2.component("visitor_cookie", js=_KEEP_COOKIE)
    keep_cookie(
        key="visitor cookie", data={"name": COOKIE, "token": state["visitor"]}, on_token_change=lambda: None
    )
    return state["visitor"]
