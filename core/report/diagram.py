"""The network as a diagram that reads from left to right: sources, plants, markets."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean

import altair as alt
import numpy as np
import pandas as pd

from ..case import Case
from ..wording import listing
from .style import GREY, INK, Chart, key, type_colours

MOST_PLACES = 90
_OTHER_KINDS = {"Source": "#6b5b45", "Depot": GREY, "Market": INK}


@dataclass(frozen=True)
class Graph:
    kinds: dict[str, str]  # By place: its plant type, or what else it is.
    links: dict[tuple[str, str], set[str]]  # The materials carried from one place to another.

    @classmethod
    def of(cls, case: Case) -> "Graph":
        links = defaultdict(set)
        for leg in case.legs:
            links[leg.route.origin, leg.route.destination].add(leg.material)
        kinds = dict.fromkeys(
            [*(end for link in links for end in link), *(t.node for t in case.tanks)], "Depot"
        )
        kinds |= {supply.node: "Source" for supply in case.supplies}
        kinds |= {demand.market: "Market" for demand in case.demands}
        kinds |= {plant.name: plant.type for plant in case.plants}
        return cls(dict(sorted(kinds.items())), dict(links))

    def by_kind(self) -> "Graph":
        """One place for all of each kind."""
        sizes = Counter(self.kinds.values())
        names = {kind: f"{kind} ({size})" for kind, size in sizes.items()}
        links = defaultdict(set)
        for (origin, destination), materials in self.links.items():
            if self.kinds[origin] != self.kinds[destination]:
                links[names[self.kinds[origin]], names[self.kinds[destination]]] |= materials
        return Graph({name: kind for kind, name in names.items()}, dict(links))

    def around(self, place: str) -> "Graph":
        """A place with those it is linked to."""
        return self._part({link: carried for link, carried in self.links.items() if place in link}, [place])

    def carrying(self, material: str) -> "Graph":
        return self._part({link: {material} for link, carried in self.links.items() if material in carried})

    def _part(self, links: dict[tuple[str, str], set[str]], also: Iterable[str] = ()) -> "Graph":
        places = {*also, *(end for link in links for end in link)}
        return Graph({place: kind for place, kind in self.kinds.items() if place in places}, links)


def _columns(graph: Graph) -> dict[str, int]:
    """Each place stands right of all that feed it, except where routes form a loop."""
    feeders = {place: set[str]() for place in graph.kinds}
    for origin, destination in graph.links:
        feeders[destination].add(origin)
    columns: dict[str, int] = {}
    waiting = {place: set(origins) for place, origins in feeders.items()}
    while waiting:
        place = min(waiting, key=lambda name: len(waiting[name]))
        del waiting[place]
        columns[place] = max(
            (columns[origin] + 1 for origin in feeders[place] if origin in columns), default=0
        )
        for origins in waiting.values():
            origins.discard(place)
    last, origins = max(columns.values(), default=0), {origin for origin, _ in graph.links}
    ends = {place for place, kind in graph.kinds.items() if kind == "Market" and place not in origins}
    return {place: last if place in ends else column for place, column in columns.items()}


def _heights(graph: Graph, columns: dict[str, int]) -> dict[str, float]:
    """From 0 to 1. A kind stays together, each place near its neighbours to spare crossings."""
    neighbours = defaultdict(list)
    for origin, destination in graph.links:
        neighbours[origin].append(destination)
        neighbours[destination].append(origin)
    kinds = sorted(set(graph.kinds.values()))
    heights = {place: (kinds.index(kind) + 0.5) / len(kinds) for place, kind in graph.kinds.items()}
    stacks = [
        [place for place in graph.kinds if columns[place] == at] for at in sorted(set(columns.values()))
    ]
    for stack in stacks * 4:
        pull = {place: fmean(heights[other] for other in neighbours[place] or [place]) for place in stack}
        kind_pull = {
            kind: fmean(pull[place] for place in stack if graph.kinds[place] == kind)
            for kind in {graph.kinds[place] for place in stack}
        }
        order = sorted(
            stack, key=lambda place: (kind_pull[graph.kinds[place]], graph.kinds[place], pull[place])
        )
        heights |= {place: (rank + 0.5) / len(order) for rank, place in enumerate(order)}
    return heights


def network_chart(case: Case, graph: Graph) -> Chart:
    """Places as labelled boxes and routes as curves. Pointing at a place picks out its routes."""
    columns = _columns(graph)
    heights = _heights(graph, columns)
    span, tallest = max(columns.values(), default=0) + 1, max(Counter(columns.values()).values(), default=1)
    half = min(0.29, 0.095 * span)
    places = pd.DataFrame(
        [(place, kind, columns[place], heights[place]) for place, kind in graph.kinds.items()],
        columns=["place", "series", "x", "y"],
    )
    places = places.assign(left=places["x"] - half, right=places["x"] + half)
    x_scale = alt.Scale(domain=[-half - 0.01, span - 1 + half + 0.01], nice=False)
    y = alt.Y("y:Q", axis=None, scale=alt.Scale(domain=[1, 0]))

    def x(field: str) -> alt.X:
        return alt.X(field, type="quantitative", axis=None, scale=x_scale)

    colours = {
        kind: colour
        for kind, colour in (_OTHER_KINDS | type_colours(case)).items()
        if kind in graph.kinds.values()
    }
    pointed = alt.selection_point(name="pointed", fields=["place"], on="pointerover", clear="pointerout")
    touches = "indexof(pointed.place, datum.origin) >= 0 || indexof(pointed.place, datum.destination) >= 0"
    curves = (
        alt.Chart(_curves(graph, columns, heights, half))
        .mark_line(interpolate="basis", strokeWidth=1.3 if len(graph.links) > 30 else 2.5, aria=False)
        .encode(
            x=x("x"),
            y=y,
            detail="link:N",
            order="step:Q",
            color=key(colours),
            opacity=alt.value(alt.ExprRef(f"!isValid(pointed.place) ? 0.4 : {touches} ? 1 : 0.07")),
            tooltip=[
                alt.Tooltip("origin:N", title="From"),
                alt.Tooltip("destination:N", title="To"),
                alt.Tooltip("carries:N", title="Carries"),
            ],
        )
    )
    details = [alt.Tooltip("place:N", title="Name"), alt.Tooltip("series:N", title="Kind")]
    boxes = alt.Chart(places).mark_bar(height=22, cornerRadius=4, orient="horizontal")
    names = alt.Chart(places).mark_text(
        color="white",
        fontSize=11,
        fontWeight=600,
        limit=alt.ExprRef(f"width * {2 * half / (span - 1 + 2 * half)} - 8"),
    )
    return alt.layer(
        curves,
        boxes.encode(x=x("left"), x2="right:Q", y=y, color=key(colours), tooltip=details).add_params(pointed),
        names.encode(x=x("x"), y=y, text="place:N"),
    ).properties(height=max(220, 32 * tallest) + 40)


def _curves(graph: Graph, columns: dict[str, int], heights: dict[str, float], half: float) -> pd.DataFrame:
    """Four control points for each link, from the right of one box to the left of the next."""
    rows = []
    for number, ((origin, destination), materials) in enumerate(graph.links.items()):
        start, end = columns[origin] + half, columns[destination] - half
        reach = 0.5 - half
        xs = np.array([start, start + reach, end - reach, end])
        ys = [heights[origin]] * 2 + [heights[destination]] * 2
        about = (number, origin, destination, graph.kinds[origin], listing(sorted(materials), 12))
        rows += [(*about, step, *point) for step, point in enumerate(zip(xs, ys, strict=True))]
    return pd.DataFrame(
        rows, columns=["link", "origin", "destination", "series", "carries", "step", "x", "y"]
    )
