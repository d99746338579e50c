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
from ..style import GREY, INK, Chart, chart_name, key, type_colours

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
        """The whole network."""
        links = defaultdict(set)
        for leg in case.legs:
            if leg.route.origin != leg.route.destination:
                links[leg.route.origin, leg.route.destination].add(leg.material)
        kinds = dict.fromkeys(
            [*(end for link in links for end in link), *(t.node for t in case.tanks)], "Depot"
        )
        kinds |= {supply.node: "Source" for supply in case.supplies}
        kinds |= {demand.market: "Market" for demand in case.demands}
        kinds |= {plant.name: plant.type for plant in case.plants}
        return cls(dict(sorted(kinds.items())), dict(links))

    def by_kind(self) -> "Graph":
        """The network with all places of a kind merged into one."""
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
        """The routes of one material, with the places at their ends."""
        return self._part({link: {material} for link, carried in self.links.items() if material in carried})

    def _part(self, links: dict[tuple[str, str], set[str]], also: Iterable[str] = ()) -> "Graph":
        places = {*also, *(end for link in links for end in link)}
        return Graph({place: kind for place, kind in self.kinds.items() if place in places}, links)


def _columns(graph: Graph) -> dict[str, int]:
    """Linked places never share a column. Each stands right of those that feed it, unless routes loop."""
    linked = {place: set[str]() for place in graph.kinds}
    waiting = {place: set[str]() for place in graph.kinds}
    for origin, destination in graph.links:
        linked[origin].add(destination)
        linked[destination].add(origin)
        waiting[destination].add(origin)
    origins = {origin for origin, _ in graph.links}
    ends = {place for place, kind in graph.kinds.items() if kind == "Market" and place not in origins}
    columns: dict[str, int] = {}
    while waiting:
        place = min(waiting, key=lambda name: (name in ends, len(waiting[name])))
        del waiting[place]
        columns[place] = max((columns[other] + 1 for other in linked[place] if other in columns), default=0)
        for feeders in waiting.values():
            feeders.discard(place)
    columns |= dict.fromkeys(ends, max(columns.values(), default=0))
    # A plant that exchanges material with one depot stands next to it, which spares long lines.
    for place, others in linked.items():
        if len(others) == 1 and graph.kinds[place] != "Source" and columns[place] == 0:
            columns[place] = columns[min(others)] - 1
    return columns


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

    @cached_property
    def pairs(self) -> dict[tuple[str, str], list[tuple[str, str]]]:
        """By two linked places, the left one first, the one or two links between them."""
        pairs = defaultdict(list)
        for link in self.graph.links:
            left, right = sorted(link, key=self.columns.__getitem__)
            pairs[left, right].append(link)
        return dict(pairs)

    def path(self, left: str, right: str) -> list[_Slot]:
        """A line that skips a column crosses it in a lane of its own, between the boxes."""
        skipped = range(self.columns[left] + 1, self.columns[right])
        lanes = [(column, f"{self.graph.kinds[left]} lane", "") for column in skipped]
        return [self.slot(left), *lanes, self.slot(right)]

    @cached_property
    def heights(self) -> dict[_Slot, float]:
        """Places of one kind stand together, and each near its neighbours so that few lines cross."""
        neighbours: dict[_Slot, list[_Slot]] = {self.slot(place): [] for place in self.graph.kinds}
        for pair in self.pairs:
            for left, right in pairwise(self.path(*pair)):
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
        """Each place's box."""
        slots = map(self.slot, self.graph.kinds)
        rows = [(slot[0], chart_name(slot[1]), slot[2], self.heights[slot]) for slot in slots]
        frame = pd.DataFrame(rows, columns=["x", "series", "place", "y"])
        return frame.assign(left=frame["x"] - self.half_box, right=frame["x"] + self.half_box)

    def curves(self) -> pd.DataFrame:
        """The points of one line for each pair. A line climbs or falls only in the gaps between columns."""
        rows = []
        half = self.half_box
        level = (1 - 2 * half) / 8  # A line leaves and meets a box on the level.
        for number, (pair, links) in enumerate(self.pairs.items()):
            points = []
            for left, right in pairwise(self.path(*pair)):
                points += [(left[0] + half + run, self.heights[left]) for run in (0, level)]
                points += [(right[0] - half - run, self.heights[right]) for run in (level, 0)]
            carried = [
                f"{origin} → {destination}: {listing(sorted(self.graph.links[origin, destination]), 12)}"
                for origin, destination in links
            ]
            kind = self.graph.kinds[links[0][0] if len(links) == 1 else pair[0]]
            rows += [(number, *pair, chart_name(kind), ". ".join(carried), *point) for point in points]
        return pd.DataFrame(rows, columns=["link", "one", "other", "series", "carries", "x", "y"])

    def arrowheads(self) -> pd.DataFrame:
        """A head on each side of a box at which material arrives."""
        heads = set()
        for origin, destination in self.graph.links:
            side = -1 if self.columns[origin] < self.columns[destination] else 1
            slot = self.slot(destination)
            heads.add((slot[0] + side * self.half_box, self.heights[slot], side))
        return pd.DataFrame(sorted(heads), columns=["x", "y", "side"])


def network_chart(case: Case, graph: Graph) -> Chart:
    """Places as labelled boxes and routes as lines with arrows. Pointing at a place picks out its routes."""
    layout = _Layout(graph, _columns(graph))
    half = layout.half_box
    width = layout.span - 1 + 2 * layout.half_box
    scale = alt.Scale(domain=[-half, width - half], nice=False)
    x, left = (alt.X(field, axis=None, scale=scale) for field in ("x:Q", "left:Q"))
    y = alt.Y("y:Q", axis=None, scale=alt.Scale(domain=[1, 0]))
    colours = _OTHER_KINDS | type_colours(case)
    colour = key({kind: shade for kind, shade in colours.items() if kind in graph.kinds.values()})
    pointed = alt.selection_point(name="pointed", fields=["place"], on="pointerover", clear="pointerout")
    touches = "indexof(pointed.place, datum.one) >= 0 || indexof(pointed.place, datum.other) >= 0"
    curves = alt.Chart(layout.curves()).mark_line(
        interpolate="monotone",
        strokeWidth=1.3 if len(graph.links) > 30 else 2.2,
        opacity=alt.ExprRef(f"!isValid(pointed.place) ? 0.5 : {touches} ? 1 : 0.06"),
        aria=False,
    )
    heads = alt.Chart(layout.arrowheads()).mark_point(
        shape=alt.ExprRef("datum.side < 0 ? 'triangle-right' : 'triangle-left'"),
        xOffset=alt.ExprRef("4 * datum.side"),
        filled=True,
        color=INK,
        opacity=1,
        size=70,
        aria=False,
    )
    place = [alt.Tooltip("place:N", title="Name"), alt.Tooltip("series:N", title="Kind")]
    places = alt.Chart(layout.places()).encode(y=y, tooltip=place)
    boxes = places.mark_bar(height=22, cornerRadius=4, orient="horizontal", fillOpacity=0.3)
    names = places.mark_text(color=INK, fontSize=12, limit=alt.ExprRef(f"width * {2 * half / width} - 8"))
    tallest = max(Counter(column for column, _, _ in layout.heights).values(), default=1)
    route = [alt.Tooltip("carries:N", title="Carries")]
    return alt.layer(
        curves.encode(x=x, y=y, detail="link:N", color=colour, tooltip=route),
        heads.encode(x=x, y=y),
        names.encode(x=x, text="place:N"),
        boxes.encode(x=left, x2="right:Q", color=colour).add_params(pointed),
    ).properties(height=max(220, 32 * tallest) + 60)
