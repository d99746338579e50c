"""The blocks of a very large connected network, as subproblems of their own.

What crosses a border is bought and sold at its price without turnarounds.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...model.program import Index
from .subproblem import Subproblem, SubproblemSolution
from .sums import weighted_sum


@dataclass(frozen=True, eq=False)
class NetworkBlock:
    """One block, as the bound and the search each need it."""

    relaxed: Subproblem  # Border trade is free within its real limits, so bounds from it are valid.
    searched: Subproblem  # Border trade cannot grow, or a neighbour would seem to cover any outage.
    solution: SubproblemSolution


def divide(
    subproblem: Subproblem, labels: Index | None, solution: SubproblemSolution, groups: Index
) -> list[NetworkBlock]:
    """`groups` labels the assets that must stay in one block."""
    if labels is None or len(np.unique(labels)) < 2:
        return [NetworkBlock(subproblem, subproblem, solution)]
    parts = [subproblem.restricted(np.flatnonzero(labels == label)) for label in np.unique(labels)]
    parts[0] = _with_loose_columns(subproblem, parts[0])
    copies = np.bincount(np.concatenate([part.slots for part in parts]), minlength=len(subproblem.cost))
    home = _homes(parts, groups)
    blocks = []
    for index, part in enumerate(parts):
        slots = part.slots
        values = solution.values[part.slots]
        cost = solution.duals[slots] / copies[slots]
        own = part.links.where(home[part.links.asset] == index)
        relaxed = replace(part, cost=cost, links=own)
        capped = np.where(copies[slots] > 1, np.clip(values, part.lower, part.upper), part.upper)
        searched = replace(relaxed, upper=capped)
        down = solution.down[np.searchsorted(subproblem.assets, searched.assets)]
        prices = searched.outage_prices(cost, searched.assets, searched.among_all(down))
        solved = SubproblemSolution(
            down, weighted_sum(cost, values), values, cost, solution.basic[slots], prices
        )
        blocks.append(NetworkBlock(relaxed, searched, solved))
    return blocks


def _with_loose_columns(subproblem: Subproblem, part: Subproblem) -> Subproblem:
    """A column in no row falls in no part, but its cost must count somewhere."""
    width = subproblem.rows.shape[1]
    columns = np.union1d(
        part.slots[part.slots < width], np.setdiff1d(np.arange(width), subproblem.rows.indices)
    )
    rows = part.slots[part.slots >= width]
    return subproblem.select(np.concatenate([columns, rows]), subproblem.rows[rows - width][:, columns])


def _homes(parts: list[Subproblem], groups: Index) -> Index:
    """Each asset belongs to the block that holds most limits of its group."""
    counts = [np.bincount(groups[part.links.asset], minlength=len(groups)) for part in parts]
    return np.asarray(np.argmax(counts, axis=0)[groups])
