from datetime import date

import pytest

from turnaround.core.importer.building import timing


@pytest.fixture(autouse=True)
def before_the_plans_begin(monkeypatch):
    monkeypatch.setattr(timing, "today", lambda: date(2026, 11, 2))
