"""Keeps users' text as text wherever Streamlit reads Markdown."""

import re

_MARKUP = re.compile(r"[\\`*_\[\]<>$~|#&]|^[-+=]")
_LIST_NUMBER = re.compile(r"^(\d+)([.)])(?= |$)")
# Emoji codes, links and arrows are found after backslashes are dropped, so an invisible joiner splits them.
_SHORTHAND = re.compile(r"(?<=:)(?=\S)|(?=@)|(?<=www)(?=\.)|(?<=[-<])(?=[->])|(?<=[<>~])(?==)", re.IGNORECASE)


def escape(text: object) -> str:
    """The text on one line, safe in a label, a caption or a message."""
    line = _SHORTHAND.sub("\u2060", " ".join(str(text).split()))
    return _LIST_NUMBER.sub(r"\1\\\2", _MARKUP.sub(r"\\\g<0>", line))


def file_stem(name: str) -> str:
    """An uploaded file's name without its ending, fit for naming a download."""
    return re.sub(r"[^\w\- ]+", "_", name.rsplit(".", 1)[0]).strip()[:80] or "network"
