"""What a header in the user's own words probably means. A guess from here is only ever offered."""

from collections.abc import Iterable

from ..columns import Column
from .contents import Content
from .headers import alias_list, terms

# fmt: off
# By field, words that suggest it. Earlier fields win a tie.
SUGGESTIVE = {
    "plants": "unit; process unit; asset; equipment; facility; train; tag; system; item; area",
    "plant": "unit; process unit; asset; equipment; train",
    "name": "title; task; activity; event; scope; work; project; description; shutdown; outage",
    "kind": "type; category; class",
    "margin": "lost profit; lost revenue; lost production; loss; opportunity; lpo; profit; "
              "ebitda; downtime cost",
    "duration": "day; week; hour; downtime; outage; down; elapsed; span",
    "last_turnaround": "last; previous; prior; last done; last start; last start date",
    "latest_start": "due; due date; deadline; no later; expiry; expire; must; limit date; by; window close; "
                    "window end; required",
    "earliest_start": "no earlier; ready; available from; from; window open; window start; release",
    "approved_start": "start; planned; approved; agreed; baseline; scheduled; date; when",
    "longest_interval": "every; frequency; run length; statutory interval; inspection interval",
    "cost": "budget; capex; estimate; spend; expense; rate; fee; price",
    "turnaround_cost": "budget; capex; spend",
    "crew": "labour; labor; men; people; staff; personnel; fte; resource; man",
    "capacity_lost": "derate; reduction; rate cut; impact",
    "capacity": "rate; nameplate; rating; size",
    "size": "available; maximum; limit; people; number",
    "price": "netback; value; revenue; realisation; realization",
    "quantity": "sale; offtake; forecast; nomination; requirement",
    "available": "production; output; rate",
    "material": "grade; stream; fuel; item",
    "market": "buyer; region; destination; client",
    "node": "tank; terminal; depot; field; supplier",
    "density": "api; gravity; sg",
    "weeks": "duration; length; period; year; month",
    "start_date": "begin; from; first",
    "frozen_until": "frozen; freeze; locked",
    "discount_rate": "hurdle; cost capital",
}
TRADES = frozenset(terms(
    "fitter pipefitter welder boilermaker scaffolder scaffolding electrician electrical mechanical mechanic "
    "millwright rigger crane inspector instrument instrumentation technician insulator painter labourer "
    "laborer contractor operator engineer piping civil cleaner"
))
# fmt: on
TAKES: dict[Content, tuple[str, ...]] = {
    "figures": ("number", "share", "whole", "crew", "week", "month", "year", "month length"),
    "dates": ("week", "month", "date", "months"),
    "ranges": ("months",),
    "flags": (),
    "names": ("name", "names", "choice"),
    "text": ("name", "names", "choice"),
}


def takes(column: Column, content: Content) -> bool:
    """Whether a column can hold this kind of content."""
    return column.kind in TAKES[content]


def likeness(label: str, column: Column) -> float:
    """Score a label by the longest of the column's names that it contains. Hints count less."""
    said = set(terms(label))
    names = [(column.header, 0.4), *((alias, 0.2) for alias in alias_list(column.aliases))]
    hints = ((phrase, 0.0) for phrase in alias_list(SUGGESTIVE.get(column.field, "")))
    scores = (
        len(words) + bonus
        for phrase, bonus in (*names, *hints)
        if (words := set(terms(phrase))) and words <= said
    )
    return max(scores, default=0)


def likely_column(label: str, content: Content, columns: Iterable[Column]) -> Column | None:
    """Guess which of these columns a header means, from its words and its content."""
    order = {field: position for position, field in enumerate(SUGGESTIVE)}
    scored = [(likeness(label, column), column) for column in columns if takes(column, content)]
    # Figures are a length of time or an amount sooner than a week's number.
    ranked = sorted(
        (each for each in scored if each[0]),
        key=lambda each: (
            -int(each[0]),
            content == "figures" and each[1].kind == "week",
            -each[0],
            order.get(each[1].field, len(order)),
        ),
    )
    return ranked[0][1] if ranked else None


def names_trade(label: str) -> bool:
    """Whether a header names a trade, such as Welders."""
    return not TRADES.isdisjoint(terms(label))
