"""The slides on the stress test."""

import numpy as np

from ....studies.risk.statistics import Estimate
from ....studies.risk.stress_findings import TROUBLE, StressTest
from ....wording import count
from .charts import column_chart, money_scale
from .slides import BODY, MUTED, Deck, Slide

MOST_COLUMNS = 8
MOST_NOTES = 3  # The speaker's notes have them all.


def add_stress_test(deck: Deck, test: StressTest) -> None:
    """Add a slide on what overruns and shutdowns cost, and another on market risk if there is any."""
    slide = deck.slide(f"Risk: overruns and shutdowns in {count(test.runs, 'future')}")
    exposure = [test.turnaround_sentence, test.budget_sentence or test.crew_sentence]
    breach = test.breach_sentence if test.breached else ""
    points = [test.sentence, test.approved_sentence, *exposure, breach]
    _fill(slide, test, TROUBLE, test.bridge(), points, test.notes[:MOST_NOTES])
    slide.note(" ".join(test.notes))
    if test.market_sentence:
        slide = deck.slide("Market risk, shown apart")
        _fill(slide, test, "Profit", test.spread(), [test.market_sentence], [test.assumptions.caveat])


def _fill(
    slide: Slide,
    test: StressTest,
    column: str,
    figures: list[tuple[str, Estimate]],
    points: list[str],
    notes: list[str],
) -> None:
    """Draw a histogram of one column of the futures beside a table of figures, with sentences below."""
    amounts = test.futures[column].to_numpy()
    size, unit = money_scale(amounts, test.currency)
    futures, edges = np.histogram(amounts / size, bins=min(max(test.runs // 5, 1), MOST_COLUMNS))
    width = edges[1] - edges[0]
    decimals = 0 if width >= 2 else 1 if width >= 0.2 else 2
    labels = [f"{middle:,.{decimals}f}".replace("-", "−") for middle in (edges[:-1] + edges[1:]) / 2]
    upper, lower = BODY.split(200)
    left, right = upper.columns(2)
    subject = "profit" if column == "Profit" else "cost"
    column_chart(slide, left, f"Futures, by {subject} ({unit})", labels, {"Futures": futures}, gap=8)
    slide.table(
        right, [["Figure", "Amount"], *([label, each.text(test.currency)] for label, each in figures)]
    )
    text, foot = lower.split(lower.height - 48, gap=4)
    slide.paragraphs(text, list(filter(None, points)), 14, bullets=True)
    slide.paragraphs(foot, [" ".join(["± is the sampling error, at 95% confidence.", *notes])], 11, MUTED)
