"""Puts a chart on a page, with a button that saves it as a picture."""

import html
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

from ..text import file_stem


def chart(figure: Any, name: str = "", **options: Any) -> None:
    """`name` is the picture's, by default the page's title. `options` go to `st.altair_chart`."""
    stem = html.escape(file_stem(f"{name}.png")) if name else ""
    with st.container(gap=None):
        st.altair_chart(figure, width="stretch", **options)
        st.html(
            f'<button class="save-picture" data-name="{stem}" title="Save as a picture" '
            'aria-label="Save as a picture"></button>'
        )


def enable_pictures() -> None:
    """Once on each page. Streamlit's own download is off, as its CSV would turn names into formulas."""
    st.html(_script(), unsafe_allow_javascript=True)


@cache
def _script() -> str:
    code = (Path(__file__).parents[1] / "save_picture.js").read_text(encoding="utf-8")
    return f'<span class="page-script"></span><script>{code}</script>'
