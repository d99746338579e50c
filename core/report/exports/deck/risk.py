"""The slide on the stress test."""

import numpy as np

from ....studies.risk.statistics import LABELS
from ....studies.risk.stress import StressTest
from ....wording import count, money
from .charts import column_chart, money_scale
from .slides import BODY, MUTED, Deck


def add_stress_test(deck: Deck, test: StressTest) -> None:
    """Adds a slide with the spread of profit over the futures, and the test's findings."""
    currency = test.currency
    slide = deck.slide(f"Risk: the schedule in {count(test.runs, 'future')}")
    changes = test.futures["Profit"].to_numpy() - test.planned_profit
    size, unit = money_scale(changes, currency)
    futures, edges = np.histogram(changes / size, bins=min(max(test.runs // 5, 1), 8))
    decimals = 0 if edges[1] - edges[0] >= 2 else 1 if edges[1] - edges[0] >= 0.2 else 2
    labels = [f"{middle:+,.{decimals}f}".replace("-", "−") for middle in (edges[:-1] + edges[1:]) / 2]
    upper, lower = BODY.split(225)
    left, right = upper.columns(2)
    column_chart(
        slide, left, f"Futures, by profit against plan ({unit})", labels, {"Futures": futures}, gap=8
    )
    rows = [["Figure", "Profit"], ["As planned", money(test.planned_profit, currency)]]
    slide.table(right, [*rows, *([LABELS[name], each.text(currency)] for name, each in test.figures.items())])
    points = [test.sentence, test.turnaround_sentence, test.crew_sentence]
    points += [test.breach_sentence] * bool(test.breached)
    text, foot = lower.split(lower.height - 48, gap=4)
    slide.paragraphs(text, points, 14, bullets=True)
    slide.paragraphs(
        foot, [" ".join(["± is the sampling error, at 95% confidence.", *test.notes])], 11, MUTED
    )
