"""The slides on the plan itself: the decision, the moves, the largest jobs, spending and crews."""

import numpy as np
from pptx.enum.chart import XL_LEGEND_POSITION

from ....domain.case import Case, Pool
from ....domain.descriptions import describe_scenario
from ....domain.display import duration_unit
from ....studies.changes.baseline import PlanChange
from ....studies.changes.headline import HeadlineFigure, headline_figures
from ....studies.changes.moves import MovedTurnaround, start_text
from ....studies.integration import Integration
from ....wording import count, listing, money, percent, quantity
from ...figures import certainty
from ...pack.contents import Pack
from ...pack.periods import TOTAL
from ...style import AMBER, BLUE, GREEN, GREY, RED
from ..text import shortened
from .charts import column_chart, money_scale
from .slides import BODY, LETTER_WIDTH, MUTED, TINT, Box, Deck, Slide

MOST_ROWS = 12
MOST_POOLS = 4
MOST_YEARS = 8


def horizon_text(case: Case) -> str:
    months = case.horizon.months
    return " to ".join(dict.fromkeys([months[0].label, months[-1].label]))


def add_cover(deck: Deck, pack: Pack) -> None:
    settings = describe_scenario(pack.result.scenario)
    span = f"{horizon_text(pack.case)} · {count(pack.case.periods, 'week')}"
    deck.cover([span, f"With {listing(settings, 4)}" if settings else ""])


def add_decision(deck: Deck, pack: Pack) -> None:
    result = pack.result
    change = pack.changes[0] if pack.changes else None
    slide = deck.slide(_decision(pack, change))
    cards, rest = BODY.split(100, gap=8)
    figures = (change.figures if change else ()) or headline_figures(result)
    boxes = cards.columns(max(len(figures), 3), 10)
    longest = max(len(figure.text) for figure in figures)
    size = min(26, int((boxes[0].width - 16) / (longest * LETTER_WIDTH * 1.2)))
    for figure, box in zip(figures, boxes, strict=False):
        _draw_card(slide, box, figure, size)
    if change and any(figure.difference for figure in figures):
        slide.label(rest._replace(height=14), f"Differences are from {change.name}.", 10, MUTED)
    points = [each.sentence for each in pack.changes]
    points += [study.sentence for study in pack.studies if isinstance(study, Integration)]
    points += [pack.loss_sentence, _first_sentence(pack), certainty(result)]
    if pack.warnings:
        points.append(f"{count(len(pack.warnings), 'warning')} about the inputs: see the last slide.")
    slide.paragraphs(rest.split(18)[1], points, 18, bullets=True)


def _decision(pack: Pack, change: PlanChange | None) -> str:
    currency = pack.case.currency
    planned = int(pack.years.starts[-1])
    if not planned:
        return (
            f"No turnaround is to be started, and the plan earns {money(pack.result.profit or 0.0, currency)}"
        )
    text = f"Decision: approve {count(planned, 'turnaround')}"
    if change and change.change:
        amount = change.change.amount
        if not amount:
            return f"{text}, earning the same as {change.name}"
        if change.change.within_noise:
            return f"{text}, with no clear difference in profit from {change.name}"
        side = "more" if amount > 0 else "less"
        return f"{text}, earning {money(abs(amount), currency)} {side} than {change.name}"
    if (loss := pack.result.turnaround_loss or 0.0) > 0:
        return f"{text}, at {money(loss, currency)} in spending and lost margin"
    return text


def _draw_card(slide: Slide, box: Box, figure: HeadlineFigure, size: int) -> None:
    slide.shape(box, TINT)
    inner = Box(box.left + 10, box.top + 8, box.width - 16, 16)
    slide.label(inner, figure.label, 12, MUTED)
    slide.label(inner._replace(top=box.top + 26, height=34), figure.text, size, BLUE, bold=True)
    slide.label(inner._replace(top=box.top + 60), figure.note, 9, MUTED)
    if figure.difference:
        colour = MUTED if figure.within_noise or figure.better is None else GREEN if figure.better else RED
        text = figure.difference + ", within noise" * figure.within_noise
        slide.label(
            inner._replace(top=box.top + 77), text, 9 if figure.within_noise else 11, colour, bold=True
        )


def _first_sentence(pack: Pack) -> str:
    firsts = [each for each in pack.impacts if each.number][:3]
    starts = [f"{shortened(each.name, 45)} ({start_text(pack.case.horizon, each.start)})" for each in firsts]
    return f"First to start: {listing(starts)}." if starts else ""


def add_moves(deck: Deck, pack: Pack) -> None:
    for change in (change for change in pack.changes if change.moves):
        slide = deck.slide(f"{count(len(change.moves), 'move')} from {change.name}")
        by_name: dict[str, list[MovedTurnaround]] = {}
        for move in change.moves:
            by_name.setdefault(move.name, []).append(move)
        listed = list(by_name.values())[:MOST_ROWS]
        shown = [move for own in listed for move in own]
        rows = [["Turnaround", "Was", "Now", "Move", *["Worth"] * change.priced]]
        rows += [_move_row(pack.case, own)[: len(rows[0])] for own in listed]
        notes = []
        if len(change.moves) > len(shown):
            notes.append(f"{len(change.moves) - len(shown)} more moves are in the result workbook.")
        if change.priced:
            notes.append(
                "Worth is the profit lost by putting that job back alone, so the worths need not add up."
            )
        if change.broken:
            notes.append(f"It breaks {count(len(change.broken), 'rule')}: {' '.join(change.broken)}")
        table, foot = BODY.split(BODY.height - 60)
        slide.table(table, rows, left_columns=4)
        slide.paragraphs(foot, [" ".join(notes)], 12, MUTED)
        for move in (move for move in shown if move.remark):
            slide.note(f"{move.name}: {move.remark}")


def _move_row(case: Case, moves: list[MovedTurnaround]) -> list[str]:
    """One job's first move. Its later ones mostly follow from that."""
    move, *later = moves
    weeks = ("–" if week is None else start_text(case.horizon, week) for week in (move.before, move.after))
    unpriced = "with the above" if move.remark.startswith("Priced with") else "–"
    worth = unpriced if move.worth is None else money(move.worth, case.currency, signed=True)
    return [move.name, *weeks, move.shift + f", and {len(later)} more" * bool(later), worth]


def add_largest(deck: Deck, pack: Pack) -> None:
    case = pack.case
    shown = pack.largest()[:MOST_ROWS]
    title = "Each turnaround's cost and lost margin"
    if len(shown) < len(pack.impacts):
        title = f"The {len(shown)} largest of {len(pack.impacts):,} stops"
        total = pack.result.turnaround_loss or 0.0
        if 0 < (part := sum(each.loss or 0.0 for each in shown)) <= total:
            title += f" make up {part / total:.0%} of the turnaround loss"
    unit = duration_unit(case)
    rows = [["Turnaround", "Starts", unit.label.capitalize(), "Spending", "Lost margin", "Slack to due date"]]
    rows += [
        [
            each.name,
            start_text(case.horizon, each.start),
            f"{round(each.length / unit.size, 1):g}",
            money(each.spending, case.currency),
            "–" if each.lost_margin is None else money(each.lost_margin, case.currency),
            "–" if each.slack is None else count(each.slack, "week"),
        ]
        for each in shown
    ]
    if all(each.slack is None for each in shown):
        rows = [row[:-1] for row in rows]
    slide = deck.slide(title)
    table, foot = BODY.split(BODY.height - 60)
    slide.table(table, rows, left_columns=2)
    slide.paragraphs(foot, [pack.losses.impacts.method], 12, MUTED)


def add_spending(deck: Deck, pack: Pack) -> None:
    years = pack.years
    quarters = pack.quarters
    currency = pack.case.currency
    slide = deck.slide(_spending_title(pack))
    rows = _year_rows(pack)
    charts, table = BODY.split(BODY.height - 19 * len(rows) - 6, gap=6)
    has_spending = bool(years.spending.any())
    margin = quarters.margin_lost
    boxes = charts.columns(2) if has_spending and margin is not None else [charts]
    if has_spending:
        periods = years if years.budget or len(years.labels) > 1 else quarters
        limit = years.budget[0][:-1] if years.budget else np.array([])
        size, unit = money_scale([*periods.spending[:-1], *limit], currency)
        parts = {name: amounts[:-1] / size for name, amounts in periods.spending_parts.items()}
        limits = {"Budget": limit / size} if limit.size else None
        column_chart(
            slide, boxes[0], f"Spending ({unit})", periods.labels, parts, limits, (BLUE, AMBER, GREY)
        )
    if margin is not None:
        size, unit = money_scale(margin[:-1], currency)
        column_chart(
            slide, boxes[-1], f"Margin lost ({unit})", quarters.labels, {"Margin lost": margin[:-1] / size}
        )
    slide.table(table, rows, total=True)
    slide.note("Money on this slide is undiscounted.")


def _spending_title(pack: Pack) -> str:
    years = pack.years
    if not years.spending.any():
        return f"Plants are available {percent(years.availability[-1])} of the time"
    text = f"Spending is {money(years.spending[-1], pack.case.currency)}"
    if len(years.labels) > 1:
        peak = int(years.spending[:-1].argmax())
        text += f", and peaks at {money(years.spending[peak], pack.case.currency)} in {years.labels[peak]}"
    return text + "; every budget is kept" * bool(pack.case.budgets)


def _year_rows(pack: Pack) -> list[list[str]]:
    """Over a long horizon, the first years and the total."""
    years = pack.years
    currency = pack.case.currency

    def amounts(values: np.ndarray) -> list[str]:
        return ["–" if np.isnan(value) else money(value, currency) for value in values]

    columns = {"Year": [*years.labels, TOTAL], "Starts": [f"{number:,.0f}" for number in years.starts]}
    if years.spending.any():
        columns["Spending"] = amounts(years.spending)
    if years.budget:
        columns["Budget"] = amounts(years.budget[0])
    if years.margin_lost is not None:
        columns["Margin lost"] = amounts(years.margin_lost)
    columns["Days down"] = [f"{days:,.0f}" for days in years.days_down]
    columns["Availability"] = [percent(share) for share in years.availability]
    for heading, volumes in list(years.volume_columns.items())[:1]:
        columns[shortened(heading, 36)] = [quantity(round(amount)) for amount in volumes]
    columns["Peak workers"] = [f"{workers:,g}" for workers in years.peak_workers]
    *rows, total = map(list, zip(*columns.values(), strict=True))
    if len(rows) > MOST_YEARS:
        rows[MOST_YEARS - 1 :] = [[f"{len(rows) - MOST_YEARS + 1} more", *["…"] * (len(total) - 1)]]
    return [list(columns), *rows, total]


def add_crews(deck: Deck, pack: Pack) -> None:
    case = pack.case
    load = pack.schedule.crew_load
    used = sorted(
        (pool for pool in case.pools if load[pool.name].any()), key=lambda pool: -load[pool.name].sum()
    )
    if not used:
        return
    busy = np.sum(list(load.values()), axis=0)
    month = case.horizon.month_of(int(busy.argmax()) + 1).label
    title = f"Crews peak at {count(float(busy.max()), 'worker')}, first in {month}"
    if premiums := float(pack.schedule.spending["Premiums"].sum()):
        title += f"; extra hires add {money(premiums, case.currency)}"
    slide = deck.slide(title)
    shown = used[:MOST_POOLS]
    area = BODY
    if len(used) > len(shown):
        area, foot = BODY.split(BODY.height - 18, gap=2)
        slide.label(
            foot, f"The {len(shown)} busiest of {len(used)} pools. The result workbook has all.", 11, MUTED
        )
    if len(shown) == MOST_POOLS:
        boxes = [box for half in area.split(area.height / 2, gap=0) for box in half.columns(2)]
    else:
        height = area.height / len(shown)
        boxes = [area._replace(top=area.top + index * height, height=height) for index in range(len(shown))]
    for pool, box in zip(shown, boxes, strict=True):
        _draw_pool(slide, box, pack, pool)


def _draw_pool(slide: Slide, box: Box, pack: Pack, pool: Pool) -> None:
    """The busiest week of each month, since a slide has no room for years of weeks."""
    months = pack.case.horizon.months
    load = pack.schedule.crew_load[pool.name]
    hired = pack.schedule.extra_hires[pool.name]
    if by_month := pack.case.periods > 30:
        weeks = [max(month.positions, key=lambda at: (load[at], hired[at])) for month in months]
        labels = [month.label for month in months]
    else:
        weeks = list(range(pack.case.periods))
        labels = [f"Week {position + 1}" for position in weeks]
    series = {"Own workers": (load - hired)[weeks], **({"Extra hires": hired[weeks]} if hired.any() else {})}
    limits = {"Size of the pool": pool.size[weeks]} if np.isfinite(pool.size).any() else None
    title = f"{shortened(pool.name, 30)}: workers" + (" in each month's busiest week" if by_month else "")
    chart = column_chart(slide, box, title, labels, series, limits, (BLUE, AMBER), gap=20)
    if chart.has_legend and box.height < 150:
        chart.legend.position = XL_LEGEND_POSITION.RIGHT
