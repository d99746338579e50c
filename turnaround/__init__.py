"""Turnaround Planner's Python API: the names in `__all__`, described in docs/python.md."""

from pathlib import Path

import lazy_loader

# Installed, `core` is inside this package; in a checkout it stands beside it.
if not Path(__file__).with_name("core").is_dir():
    __path__.append(str(Path(__file__).parents[1]))

# The names are listed in __init__.pyi, and each is imported when it is first used.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
