"""From rows as typed to weekly arrays, with defaults, dated rows and controls applied."""

from .whole import DEFAULT_POOL, DEFAULT_TYPE, resolve

__all__ = ["DEFAULT_POOL", "DEFAULT_TYPE", "resolve"]
