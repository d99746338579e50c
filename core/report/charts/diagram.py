"""The network as a diagram that reads from left to right: sources, plants, markets."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import fmean

import altair as alt
import pandas as pd

from ...domain.case import Case
from ...wording import listing
from ..style import GREY, INK, Chart, key, type_colours

MOST_PLACES = 90
_OTHER_KINDS = {"Source": "#6b5b45", "Depot": GREY, "Market": INK}
_Slot = tuple[int, str, str]  # Column, kind and place; a lane has no place.


@dataclass(frozen=True)
class Graph:
    """A network's places and the links between them."""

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
        links: dict[tuple[str, str], set[str]] = defaultdict(set)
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
    last = max(columns.values(), default=0)
    origins = {origin for origin, _ in graph.links}
    ends = {place for place, kind in graph.kinds.items() if kind == "Market" and place not in origins}
    return {place: last if place in ends else column for place, column in columns.items()}


@dataclass(frozen=True)
class _Layout:
    """Columns are 1 apart and heights run from 0 to 1."""

    graph: Graph
    columns: dict[str, int]

    @property
    def span(self) -> int:
        return max(self.columns.values(), default=0) + 1

    @property
    def half_box(self) -> float:
        return min(0.3, 0.06 + 0.055 * self.span)

    def slot(self, place: str) -> _Slot:
        return self.columns[place], self.graph.kinds[place], place

    def path(self, origin: str, destination: str) -> list[_Slot]:
        """A link that skips a column crosses it in a free lane, so that it does not seem to call there."""
        skipped = range(self.columns[origin] + 1, self.columns[destination])
        lanes = [(column, f"{self.graph.kinds[origin]} lane", "") for column in skipped]
        return [self.slot(origin), *lanes, self.slot(destination)]

    @cached_property
    def heights(self) -> dict[_Slot, float]:
        """A kind stays together, each place near its neighbours to spare crossings."""
        neighbours: dict[_Slot, list[_Slot]] = {self.slot(place): [] for place in self.graph.kinds}
        for link in self.graph.links:
            for left, right in pairwise(self.path(*link)):
                neighbours.setdefault(left, []).append(right)
                neighbours.setdefault(right, []).append(left)
        stacks = [sorted(slot for slot in neighbours if slot[0] == column) for column in range(self.span)]
        heights = {slot: (rank + 0.5) / len(stack) for stack in stacks for rank, slot in enumerate(stack)}
        for stack in stacks[1:] + stacks * 4:
            pull = {slot: fmean(heights[other] for other in neighbours[slot] or [slot]) for slot in stack}
            kind_pull = {kind: fmean(pull[slot] for slot in stack if slot[1] == kind) for _, kind, _ in stack}
            order = sorted(stack, key=lambda slot: (kind_pull[slot[1]], slot[1], pull[slot]))
            heights |= {slot: (rank + 0.5) / len(order) for rank, slot in enumerate(order)}
        return heights

    def places(self) -> pd.DataFrame:
        slots = map(self.slot, self.graph.kinds)
        frame = pd.DataFrame(
            [(*slot, self.heights[slot]) for slot in slots], columns=["x", "series", "place", "y"]
        )
        return frame.assign(left=frame["x"] - self.half_box, right=frame["x"] + self.half_box)

    def curves(self) -> pd.DataFrame:
        """Control points for each link, from the right of one box to the left of the next."""
        rows = []
        half = self.half_box
        for number, ((origin, destination), materials) in enumerate(self.graph.links.items()):
            points = []
            for left, right in pairwise(self.path(origin, destination)):
                start = self.heights[left]
                end = self.heights[right]
                points += [
                    (left[0] + half, start),
                    (left[0] + 0.45, start),
                    (right[0] - 0.45, end),
                    (right[0] - half, end),
                ]
            about = (number, origin, destination, self.graph.kinds[origin], listing(sorted(materials), 12))
            rows += [(*about, step, *point) for step, point in enumerate(points)]
        return pd.DataFrame(
            rows, columns=["link", "origin", "destination", "series", "carries", "step", "x", "y"]
        )


def network_chart(case: Case, graph: Graph) -> Chart:
    """Places as labelled boxes and routes as curves. Pointing at a place picks out its routes."""
    layout = _Layout(graph, _columns(graph))
    half = layout.half_box
    width = layout.span - 1 + 2 * layout.half_box
    scale = alt.Scale(domain=[-half, width - half], nice=False)
    x, left = (alt.X(field, axis=None, scale=scale) for field in ("x:Q", "left:Q"))
    y = alt.Y("y:Q", axis=None, scale=alt.Scale(domain=[1, 0]))
    colours = _OTHER_KINDS | type_colours(case)
    colour = key({kind: shade for kind, shade in colours.items() if kind in graph.kinds.values()})
    pointed = alt.selection_point(name="pointed", fields=["place"], on="pointerover", clear="pointerout")
    touches = "indexof(pointed.place, datum.origin) >= 0 || indexof(pointed.place, datum.destination) >= 0"
    curves = alt.Chart(layout.curves()).mark_line(
        interpolate="basis",
        strokeWidth=1.3 if len(graph.links) > 30 else 2.5,
        opacity=alt.ExprRef(f"!isValid(pointed.place) ? 0.45 : {touches} ? 1 : 0.06"),
        aria=False,
    )
    route = [
        alt.Tooltip("origin:N", title="From"),
        alt.Tooltip("destination:N", title="To"),
        alt.Tooltip("carries:N", title="Carries"),
    ]
    place = [alt.Tooltip("place:N", title="Name"), alt.Tooltip("series:N", title="Kind")]
    places = alt.Chart(layout.places()).encode(y=y, tooltip=place)
    boxes = places.mark_bar(height=22, cornerRadius=4, orient="horizontal", fillOpacity=0.35)
    names = places.mark_text(color=INK, fontSize=12, limit=alt.ExprRef(f"width * {2 * half / width} - 8"))
    tallest = max(Counter(column for column, _, _ in layout.heights).values(), default=1)
    return alt.layer(
        curves.encode(x=x, y=y, detail="link:N", order="step:Q", color=colour, tooltip=route),
        names.encode(x=x, text="place:N"),
        boxes.encode(x=left, x2="right:Q", color=colour).add_params(pointed),
    ).properties(height=max(220, 32 * tallest) + 60)
