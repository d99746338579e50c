"""The slides on the plan itself: the decision, its loss, the largest jobs, spending and crews."""

import numpy as np
from pptx.enum.chart import XL_LEGEND_POSITION

from ....domain.case import Case, Pool
from ....domain.descriptions import describe_scenario
from ....domain.display import duration_unit
from ....domain.measures import peak_crew, total_workers
from ....domain.time_wording import duration_text, span_text, start_text
from ....studies.changes.approved import APPROVED
from ....studies.changes.baseline import PlanChange
from ....studies.changes.headline import HeadlineFigure, headline_figures
from ....studies.integration import Integration
from ....studies.review import what_would_matter
from ....wording import count, listing, money, percent, quantity
from ...figures import certainty
from ...pack.contents import Pack
from ...pack.periods import TOTAL
from ...style import AMBER, BLUE, GREEN, RED, SPENDING_COLOURS
from ...tables import pool_label
from ..text import shortened
from .charts import column_chart, money_scale
from .slides import BODY, LETTER_WIDTH, MUTED, TINT, Box, Deck, Slide

MOST_ROWS = 12
MOST_POOLS = 4
MOST_YEARS = 8
MOST_WEEKS = 30
MOST_DAYS = 92


def horizon_text(case: Case) -> str:
    """The plan's first and last day or, without a Start date, its length."""
    if case.horizon.settings.start_date:
        return span_text(case.horizon, 1, case.periods)
    return count(case.weeks, "week")


def add_cover(deck: Deck, pack: Pack) -> None:
    """Adds the title slide."""
    settings = describe_scenario(pack.result.scenario, pack.result.network)
    deck.cover([horizon_text(pack.case), f"With {listing(settings, 4)}" if settings else ""])


def add_decision(deck: Deck, pack: Pack) -> None:
    """Adds what is to be approved, with the headline figures and the main findings."""
    result = pack.result
    change = pack.changes[0] if pack.changes else None
    slide = deck.slide(_decision(pack, change))
    cards, rest = BODY.split(108, gap=4)
    figures = (change.figures if change else ()) or headline_figures(result)
    boxes = cards.columns(max(len(figures), 3), 10)
    longest = max(len(figure.text) for figure in figures)
    size = min(26, int((boxes[0].width - 16) / (longest * LETTER_WIDTH * 1.2)))
    for figure, box in zip(figures, boxes, strict=False):
        _draw_card(slide, box, figure, size)
    if change and any(figure.difference for figure in figures):
        slide.label(rest._replace(height=14), f"Differences are from {change.name}.", 10, MUTED)
    points = [f"{each.sentence} {each.horizon_notice}" for each in pack.changes]
    if change and change.name == APPROVED and not change.moves:
        points += [f"What would matter: {each}" for each in what_would_matter(pack.case)[:1]]
    points += pack.illustrative
    points += [study.sentence for study in pack.studies if isinstance(study, Integration)]
    points += [each.sentence for each in (pack.revision, pack.due_dates) if each]
    points.append(pack.left_out.sentence if pack.left_out.jobs else "")
    points.append(pack.loss.sentence if pack.loss and pack.impacts else "")
    points += [_first_sentence(pack), (change and change.proof) or certainty(result)]
    doubts = [count(len(pack.warnings), "open warning")] if pack.warnings else []
    doubts += ["rows of the list that are not in this plan"] if pack.set_aside else []
    if doubts:
        points.append(f"See the end of the deck for {listing(doubts)}.")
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
        return f"{text}, at a turnaround loss of {money(loss, currency)}"
    return text


def _draw_card(slide: Slide, box: Box, figure: HeadlineFigure, size: int) -> None:
    slide.shape(box, TINT)
    inner = Box(box.left + 10, box.top + 8, box.width - 16, 16)
    slide.label(inner, figure.label, 12, MUTED)
    slide.label(inner._replace(top=box.top + 26, height=34), figure.text, size, BLUE, bold=True)
    slide.paragraphs(inner._replace(top=box.top + 61, height=24), [figure.note], 9, MUTED)
    if figure.difference:
        colour = MUTED if figure.within_noise or figure.better is None else GREEN if figure.better else RED
        text = f"{figure.difference}, within noise" if figure.within_noise else figure.difference
        slide.label(
            inner._replace(top=box.top + 87), text, 9 if figure.within_noise else 11, colour, bold=True
        )


def _first_sentence(pack: Pack) -> str:
    firsts = [each for each in pack.impacts if each.number][:3]
    starts = [f"{shortened(each.name, 45)} ({start_text(pack.case.horizon, each.start)})" for each in firsts]
    return f"First to start: {listing(starts)}." if starts else ""


def add_loss(deck: Deck, pack: Pack) -> None:
    """Adds the sum that makes the turnaround loss, where there is more to it than spending and margin."""
    loss = pack.loss
    if loss is None or len(loss.parts) <= 2:
        return
    currency = pack.case.currency
    slide = deck.slide(f"What the turnaround loss of {money(loss.total, currency)} is made of")
    amounts = {**loss.parts, "Turnaround loss": loss.total}
    rows = [["Part", "Amount"], *([name, money(amount, currency)] for name, amount in amounts.items())]
    slide.table(BODY, rows, total=True, remarks=[loss.meaning(name) for name in loss.parts])


def add_largest(deck: Deck, pack: Pack) -> None:
    """Adds a table of the largest turnarounds, with their spending, lost margin and slack."""
    case = pack.case
    shown = pack.largest()[:MOST_ROWS]
    title = f"Each turnaround, by {pack.ranked_by}"
    if len(shown) < len(pack.impacts):
        title = f"The {len(shown)} largest turnarounds, by {pack.ranked_by}"
    unit = duration_unit(case)
    rows = [
        [
            "Turnaround",
            "Starts",
            unit.label.capitalize(),
            "Spending",
            pack.lost_margin_heading,
            "Slack to due date",
        ]
    ]
    rows += [
        [
            each.name,
            start_text(case.horizon, each.start),
            f"{round(each.length / unit.size, 1):g}",
            money(each.spending, case.currency),
            "not priced" if each.lost_margin is None else money(each.lost_margin, case.currency),
            "–" if each.slack is None else duration_text(case.horizon, each.slack),
        ]
        for each in shown
    ]
    if all(each.slack is None for each in shown):
        rows = [row[:-1] for row in rows]
    if not any(each.spending for each in pack.impacts):
        rows = [[*row[:3], *row[4:]] for row in rows]
    slide = deck.slide(title)
    table, foot = BODY.split(BODY.height - 60)
    slide.table(table, rows, left_columns=2)
    slide.paragraphs(foot, [f"{pack.losses.impacts.caveat} {pack.losses.impacts.method}"], 12, MUTED)


def add_spending(deck: Deck, pack: Pack) -> None:
    """Adds spending and lost margin through time, as charts and as a table by year."""
    years = pack.years
    quarters = pack.quarters
    currency = pack.case.currency
    slide = deck.slide(_spending_title(pack))
    rows = _year_rows(pack)
    charts, table = BODY.split(BODY.height - 19 * len(rows) - 6, gap=6)
    has_spending = bool(years.spending.any())
    margin = quarters.lost_margin
    boxes = charts.columns(2) if has_spending and margin is not None else [charts]
    remark = ", undiscounted" if pack.case.horizon.settings.discount_rate else ""
    if has_spending:
        limit = np.array([]) if years.budget is None else years.budget[:-1]
        periods = years if limit.size or len(years.labels) > 1 else quarters
        size, unit = money_scale([*periods.spending[:-1], *limit], currency)
        parts = {name: amounts[:-1] / size for name, amounts in periods.spending_parts.items()}
        limits = {"Budget": limit / size} if limit.size else None
        colours = [SPENDING_COLOURS[name] for name in parts]
        column_chart(slide, boxes[0], f"Spending ({unit}{remark})", periods.labels, parts, limits, colours)
    if margin is not None:
        size, unit = money_scale(margin[:-1], currency)
        series = {"Lost margin": margin[:-1] / size}
        column_chart(slide, boxes[-1], f"Lost margin ({unit}{remark})", quarters.labels, series)
    slide.table(table, rows, total=True)


def _spending_title(pack: Pack) -> str:
    years = pack.years
    if not years.spending.any():
        return f"Plants are available {percent(years.availability[-1])} of the time"
    text = f"Spending is {money(years.spending[-1], pack.case.currency)}"
    if len(years.labels) > 1:
        peak = int(years.spending[:-1].argmax())
        text += f", and peaks at {money(years.spending[peak], pack.case.currency)} in {years.labels[peak]}"
    return f"{text}; every budget is kept" if pack.case.budgets else text


def _year_rows(pack: Pack) -> list[list[str]]:
    """Over a long horizon, only the first years and the total fit."""
    years = pack.years
    columns = {"Year": [*years.labels, TOTAL], "Starts": [f"{number:,.0f}" for number in years.starts]}
    amounts = {
        "Spending": years.spending if years.spending.any() else None,
        "Budget": years.budget,
        "Left": years.left,
        "Lost margin": years.lost_margin,
    }
    for heading, values in amounts.items():
        if values is not None:
            columns[heading] = ["–" if np.isnan(each) else money(each, pack.case.currency) for each in values]
    columns["Days down"] = [f"{days:,.0f}" for days in years.days_down]
    columns["Availability"] = [percent(share) for share in years.availability]
    for heading, volumes in list(years.volume_columns.items())[:1]:
        columns[shortened(heading, 36)] = [quantity(round(amount)) for amount in volumes]
    if years.peak_workers.any():
        columns["Peak workers"] = [f"{workers:,g}" for workers in years.peak_workers]
    *rows, total = map(list, zip(*columns.values(), strict=True))
    if len(rows) > MOST_YEARS:
        rows[MOST_YEARS - 1 :] = [[f"{len(rows) - MOST_YEARS + 1} more", *["…"] * (len(total) - 1)]]
    return [list(columns), *rows, total]


def add_crews(deck: Deck, pack: Pack) -> None:
    """Adds a chart for each of the busiest pools."""
    case = pack.case
    load = pack.schedule.crew_load
    used = sorted(
        (pool for pool in case.pools if load[pool.name].any()), key=lambda pool: -load[pool.name].sum()
    )
    if not used:
        return
    slide = deck.slide(_crew_title(pack, used))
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


def _crew_title(pack: Pack, used: list[Pool]) -> str:
    """Workers are added up over their pools. Cranes and the like are told apart."""
    case = pack.case
    load = pack.schedule.crew_load
    busy = np.zeros(case.periods) + total_workers(case, load)
    peaks = []
    if busy.any():
        month = case.horizon.month_of(int(busy.argmax()) + 1).label
        peaks.append(f"{count(float(busy.max()), 'worker')} ({month})")
    for unit in dict.fromkeys(pool.unit for pool in used if pool.unit != "workers"):
        most = peak_crew(pack.result, unit)[0]
        peaks.append(f"{most:,g} {unit.removesuffix('s') if most == 1 else unit}")
    title = (
        f"Crews peak at {listing(peaks, 3)}" if busy.any() else f"The most at one time is {listing(peaks, 3)}"
    )
    premiums = float(pack.schedule.spending["Premiums"].sum())
    return f"{title}; extra hires add {money(premiums, case.currency)}" if premiums else title


def _draw_pool(slide: Slide, box: Box, pack: Pack, pool: Pool) -> None:
    """A slide has no room for years of weeks or days, so a long plan shows each month's busiest."""
    horizon = pack.case.horizon
    load = pack.schedule.crew_load[pool.name]
    hired = pack.schedule.extra_hires[pool.name]
    title = shortened(pool_label(pool), 44)
    if horizon.periods > (MOST_DAYS if horizon.by_day else MOST_WEEKS):
        shown = [max(month.positions, key=lambda at: (load[at], hired[at])) for month in horizon.months]
        labels = [month.label for month in horizon.months]
        title += f" in each month's busiest {horizon.settings.step}"
    else:
        shown = list(range(horizon.periods))
        labels = [start_text(horizon, position + 1).replace("week", "Week") for position in shown]
    series = {f"Own {pool.unit}": (load - hired)[shown]}
    if hired.any():
        series["Extra hires"] = hired[shown]
    limits = {"Size of the pool": pool.size[shown]} if np.isfinite(pool.size).any() else None
    chart = column_chart(slide, box, title, labels, series, limits, (BLUE, AMBER), gap=20)
    if chart.has_legend and box.height < 150:
        chart.legend.position = XL_LEGEND_POSITION.RIGHT
