"""The slides on how far the plan can be trusted: the studies that were run, assumptions and open warnings."""

import numpy as np

from ....domain.descriptions import describe_scenario
from ....domain.time_wording import start_text
from ....studies.integration import Integration
from ....studies.risk import StressTest
from ....studies.sweep import Sweep
from ....studies.tornado import Tornado
from ....wording import count, listing, money
from ...figures import sample_notice
from ...pack.contents import Pack
from ...profit import discount_sentence
from ...style import AMBER, BLUE
from ..text import shortened
from .charts import bar_chart, column_chart, money_scale
from .plan import horizon_text
from .risk import add_stress_test
from .slides import BODY, MUTED, Deck

MOST_CONTROLS = 8
MOST_FINDINGS = 6
MOST_WARNINGS = 6
MOST_SET_ASIDE = 10


def add_studies(deck: Deck, pack: Pack) -> None:
    """Adds a slide for each tornado, sweep and stress test, and a list of what other studies found."""
    others = []
    for study in pack.studies:
        if isinstance(study, Tornado) and study.arms:
            _add_tornado(deck, study, pack.case.currency)
        elif isinstance(study, Sweep) and study.profits:
            _add_sweep(deck, study, pack.case.currency)
        elif isinstance(study, StressTest):
            add_stress_test(deck, study)
        elif not isinstance(study, Integration):  # That one stands beside the decision.
            others.append(study.sentence)
    for first in range(0, len(others), MOST_FINDINGS):
        slide = deck.slide("What the other studies found")
        slide.paragraphs(BODY, others[first : first + MOST_FINDINGS], 18, bullets=True)


def _add_tornado(deck: Deck, tornado: Tornado, currency: str) -> None:
    slide = deck.slide("Sensitivity: which setting matters most")
    table = tornado.table().astype({"Change in profit": float})
    size, unit = money_scale(table["Change in profit"], currency)
    controls = list(table.groupby("Control", sort=False))[:MOST_CONTROLS]
    labels = [f"{shortened(control, 30)} ({' / '.join(arms['Setting'])})" for control, arms in controls]
    series = {
        side: [
            arms.loc[arms["Side"] == side, "Change in profit"].sum(min_count=1) / size for _, arms in controls
        ]
        for side in ("Lower", "Higher")
    }
    remarks = []
    for lead, rows in (
        ("Within the search's noise:", table[table["Within search noise"]]),
        ("No plan with", table[table["Change in profit"].isna()]),
    ):
        if settings := [f"{row.Control} at {row.Setting}" for row in rows.itertuples()]:
            remarks.append(f"{lead} {listing(settings, 4)}.")
    lead_box, rest = BODY.split(42, gap=0)
    chart, foot = rest.split(rest.height - 34, gap=2)
    slide.paragraphs(lead_box, [tornado.sentence])
    bar_chart(slide, chart, f"Change in profit ({unit})", labels, series, (AMBER, BLUE))
    slide.paragraphs(foot, [" ".join(remarks)], 12, MUTED)


def _add_sweep(deck: Deck, sweep: Sweep, currency: str) -> None:
    table = sweep.table().astype({"Change in profit": float})
    control = str(table.columns[0])
    slide = deck.slide(f"Sensitivity: profit against {control[:1].lower()}{control[1:]}")
    size, unit = money_scale(table["Change in profit"], currency)
    labels = [
        f"{value:,g}" + (" (no plan)" if np.isnan(change) else "*" if noisy else "")
        for value, change, noisy in table[[control, "Change in profit", "Within search noise"]].to_numpy()
    ]
    notes = [*sweep.notes, *(["* Within the search's noise."] if table["Within search noise"].any() else [])]
    lead, rest = BODY.split(42, gap=0)
    chart, foot = rest.split(rest.height - 46, gap=2)
    slide.paragraphs(lead, [sweep.sentence])
    title = f"Change in profit from that at {sweep.reference.value if sweep.reference else 0:,g} ({unit})"
    column_chart(slide, chart, title, labels, {"Change in profit": table["Change in profit"] / size})
    slide.paragraphs(foot, [" ".join(notes)], 12, MUTED)


def add_set_aside(deck: Deck, pack: Pack) -> None:
    """Adds a slide with the rows that an import could not use, if there are any."""
    if not pack.set_aside:
        return
    points = list(pack.set_aside[:MOST_SET_ASIDE])
    if more := pack.set_aside[MOST_SET_ASIDE:]:
        points.append(f"{len(more):,} more are in the result workbook.")
    deck.slide("Rows that were set aside, and are not in this plan").paragraphs(BODY, points, bullets=True)


def add_assumptions(deck: Deck, pack: Pack) -> None:
    """Adds the last slide: what the plan takes for granted, beside the open warnings."""
    slide = deck.slide("Assumptions and open warnings")
    shown = list(pack.warnings[:MOST_WARNINGS])
    if more := pack.warnings[MOST_WARNINGS:]:
        shown.append(f"{len(more):,} more are in the result workbook's Summary.")
    sections = {
        "Assumptions": _assumptions(pack),
        count(len(pack.warnings), "open warning") if shown else "Open warnings": shown or ["None."],
    }
    for (heading, points), box in zip(sections.items(), BODY.columns(2, 36), strict=True):
        head, body = box.split(22, gap=6)
        slide.label(head, heading, 16, bold=True)
        slide.paragraphs(body, points, 15, bullets=True)


def _assumptions(pack: Pack) -> list[str]:
    case = pack.case
    settings = case.horizon.settings
    changed = describe_scenario(pack.result.scenario, pack.result.network)
    limits = [(len(case.rules), "rule"), (len(case.budgets), "yearly budget")]
    limits.append((sum(bool(np.isfinite(pool.size).any()) for pool in case.pools), "crew limit"))
    kept = listing([count(number, noun) for number, noun in limits if number])
    discounting = discount_sentence(pack.result)
    points = [
        sample_notice(pack.result.network),
        f"{count(len(case.plants), 'plant')}, planned by the {settings.step}: {horizon_text(case)}.",
        f"Changed from the workbook: {listing(changed, 8)}." if changed else "The workbook's own settings.",
        f"{discounting} Spending and yearly figures are not." if discounting else "Profit is not discounted.",
        _after_horizon(pack),
        f"The plan passed an independent check of every limit{f', including {kept}' if kept else ''}.",
    ]
    if (settings.frozen_until or 0) > 0:
        points.append(
            f"Starts before {start_text(case.horizon, (settings.frozen_until or 0) + 1)} are frozen."
        )
    if case.demands:
        points.append("Durations, costs, prices and demand are taken as known.")
    else:
        points.append(
            "Each stop loses its plants' stated margins. Stocks and other plants do not cover for it."
        )
    untested = [
        name
        for name, kinds in (("sensitivity", (Tornado, Sweep)), ("risk", StressTest))
        if not any(isinstance(study, kinds) for study in pack.studies)
    ]
    return [*points, f"No {' or '.join(untested)} study was run on this plan."] if untested else points


def _after_horizon(pack: Pack) -> str:
    case = pack.case
    if case.horizon.settings.after_horizon != "goes on":
        return "Nothing after the end of the plan is counted."
    ranked = sorted(case.repeat_costs.items(), key=lambda item: -item[1])
    costs = listing([f"{shortened(name, 30)} {money(cost, case.currency)}" for name, cost in ranked], 2)
    rests = f" Carried forward rests on Repeat costs, which the workbook lists: {costs}." if ranked else ""
    return f"The business goes on after the plan.{rests}"
