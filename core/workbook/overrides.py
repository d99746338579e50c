"""Answers that replace a setting. With them the same file is read again, from its own dates and lengths."""

from typing import NamedTuple

STEP = "step"
AFTER_HORIZON = "after the horizon"


class SettingOverride(NamedTuple):
    """The field of Settings that an answer replaces, and the question that it answers."""

    field: str
    question: str
    choices: dict[str, str]


# By question id.
OVERRIDES = {
    STEP: SettingOverride(
        "step", "Plan by the day or by the week?", {"day": "By the day", "week": "By the week"}
    ),
    AFTER_HORIZON: SettingOverride(
        "after_horizon",
        "What happens after the horizon?",
        {"goes on": "The business goes on, so run length counts", "ends": "Nothing counts after it"},
    ),
}
