"""Keeps users' text as text wherever Streamlit reads Markdown."""

import re
import unicodedata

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
    stem = unicodedata.normalize("NFC", name.rsplit(".", 1)[0])
    kept = "".join(letter if _fits_a_file_name(letter) else "\0" for letter in stem)
    return re.sub("\0+", "_", kept).strip()[:80] or "network"


def _fits_a_file_name(letter: str) -> bool:
    """Letters and digits, with the combining marks and joiners that many scripts need."""
    return unicodedata.category(letter)[0] in "LMN" or letter in "-_ \u200c\u200d"
