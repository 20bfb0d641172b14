"""The graph of cells, and an order for them that suits the cache, the sweeps and the threads."""

from typing import NamedTuple

import numpy as np

from hxflow.arrays import Ints
from hxflow.kernel import kernel

INDEX = np.uint32


class Graph(NamedTuple):
    """Cell c's neighbours are `column[start[c]:start[c + 1]]`: those below c, then from `upper`."""

    start: Ints
    upper: Ints
    column: Ints


@kernel
def graph_of(owner: Ints, neighbour: Ints, n_cells: int) -> tuple[Graph, Ints, Ints]:
    """The graph, and each face's place in its owner's row and in its neighbour's.

    A periodic face can join a cell to itself. Its places lie beyond the last row.
    """
    below, above = np.zeros(n_cells, INDEX), np.zeros(n_cells, INDEX)
    for f in range(len(owner)):
        if owner[f] != neighbour[f]:
            above[min(owner[f], neighbour[f])] += 1
            below[max(owner[f], neighbour[f])] += 1
    start, upper = np.zeros(n_cells + 1, INDEX), np.empty(n_cells, INDEX)
    for c in range(n_cells):
        upper[c] = start[c] + below[c]
        start[c + 1] = upper[c] + above[c]
        below[c], above[c] = start[c], upper[c]

    column = np.empty(2 * len(owner), INDEX)
    in_owner, in_neighbour = np.empty(len(owner), INDEX), np.empty(len(owner), INDEX)
    spare = np.int64(start[n_cells])
    for f in range(len(owner)):
        o, n = owner[f], neighbour[f]
        if o == n:
            in_owner[f], in_neighbour[f] = spare, spare + 1
            spare += 2
        else:
            for_owner, for_neighbour = (above, below) if o < n else (below, above)
            in_owner[f], in_neighbour[f] = for_owner[o], for_neighbour[n]
            for_owner[o] += 1
            for_neighbour[n] += 1
        column[in_owner[f]], column[in_neighbour[f]] = n, o
    return Graph(start, upper, column), in_owner, in_neighbour


@kernel
def cuthill_mckee(graph: Graph, seeds: Ints) -> Ints:
    """The cells front by front from the seeds (Cuthill-McKee), as far as they are connected.

    Seeded at the inlet, a forward sweep follows the flow.
    """
    n_cells = len(graph.upper)
    order, seen = np.empty(n_cells, INDEX), np.zeros(n_cells, np.bool_)
    head = tail = 0
    for c in seeds:
        if not seen[c]:
            order[tail], seen[c] = c, True
            tail += 1
    while head < tail:
        c = order[head]
        head += 1
        for j in range(graph.start[c], graph.start[c + 1]):
            if not seen[graph.column[j]]:
                order[tail], seen[graph.column[j]] = graph.column[j], True
                tail += 1
    return order[:tail]


def split(graph: Graph, order: Ints, parts: int) -> tuple[Ints, Ints]:
    """Cut the order into parts, and move each cell that touches another part to a separator.

    Then no face of one part touches a cell that a face of another does. Returns the new order and
    the bounds of the parts and of the separator, which comes last.
    """
    if parts == 1:
        return order, np.array([0, len(order)])
    part = (rank(order).astype(np.int64) * parts // len(order)).astype(INDEX)
    moved, bounds = sorted_by(_with_separator(graph, part, parts)[order], parts + 1)
    return order[moved], bounds


def rank(order: Ints) -> Ints:
    """Each item's position in the order."""
    position = np.empty(len(order), INDEX)
    position[order] = np.arange(len(order), dtype=INDEX)
    return position


@kernel
def _with_separator(graph: Graph, part: Ints, separator: int) -> Ints:
    marked = part.copy()
    for c in range(len(part)):
        for j in range(graph.start[c], graph.start[c + 1]):
            if part[graph.column[j]] != part[c]:
                marked[c] = separator
    return marked


@kernel
def sorted_by(keys: Ints, n_keys: int) -> tuple[Ints, Ints]:
    """A stable counting sort: the order, and where each key's run starts."""
    start = np.zeros(n_keys + 1, INDEX)
    for key in keys:
        start[key + 1] += 1
    for key in range(n_keys):
        start[key + 1] += start[key]
    order, cursor = np.empty(len(keys), INDEX), start.copy()
    for i, key in enumerate(keys):
        order[cursor[key]] = i
        cursor[key] += 1
    return order, start
