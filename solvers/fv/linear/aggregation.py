"""Coarse levels for multigrid, by joining each cell to its most strongly coupled neighbour."""

from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.kernel import kernel
from hxflow.solvers.fv import ordering
from hxflow.solvers.fv.grid import SINGLE
from hxflow.solvers.fv.linear.matrix import Matrix
from hxflow.solvers.fv.ordering import INDEX, Graph
from hxflow.solvers.fv.thread_pool import ThreadPool, spans

# A neighbour coupled more weakly than this share of the strongest is no partner.
_STRONG = 0.4


class Coarsening(NamedTuple):
    """Coarse cell C holds the cells `members[start[C]:start[C + 1]]`.

    Of their couplings, those from `first[C]` to `first[C + 1]` in `source` reach other coarse
    cells, and add to the coarse couplings at the same places in `target`.
    """

    parent: Ints
    start: Ints
    members: Ints
    first: Ints
    source: Ints
    target: Ints


def coarsen(fine: Matrix, pool: ThreadPool) -> tuple[Coarsening, Matrix, Ints]:
    """Pair the cells twice. Returns the coarse matrix too, and the bounds of its threads' spans."""
    parent, count = _pair(fine.graph, fine.coupling)
    halfway = _merged(fine, parent, count)[1]
    second, count = _pair(halfway.graph, halfway.coupling)
    bounds = np.array([0, count])
    if (parts := pool.parts_for(count)) > 1:
        graph = _merged(halfway, second, count)[1].graph
        order, bounds = ordering.split(graph, np.arange(count, dtype=INDEX), parts)
        second = ordering.rank(order)[second]
    return *_merged(fine, second[parent], count), bounds


def _merged(fine: Matrix, parent: Ints, count: int) -> tuple[Coarsening, Matrix]:
    members, start = ordering.sorted_by(parent, count)
    graph, *links = _coarse_graph(fine.graph, parent, start, members)
    coarsening = Coarsening(parent, start, members, *links)
    coupling = np.empty(len(graph.column), SINGLE)
    coarse = Matrix(graph, coupling, np.empty(count, SINGLE), np.empty(count, SINGLE))
    add_up(*spans([0, count])[0], coarsening, fine, coarse)
    return coarsening, coarse


@kernel
def _pair(graph: Graph, coupling: Floats) -> tuple[Ints, int]:
    n_cells = len(graph.upper)
    free = INDEX(n_cells)
    parent, count = np.full(n_cells, free, INDEX), 0
    for c in range(n_cells):
        if parent[c] != free:
            continue
        strongest = strongest_free = -1.0
        closest = partner = free
        for j in range(graph.start[c], graph.start[c + 1]):
            other = graph.column[j]
            strength = coupling[j] if coupling[j] > 0 else 0.0  # even a NaN must find a partner
            if strength > strongest:
                strongest, closest = strength, other
            # The margin keeps round-off from scrambling the pairs on a regular grid.
            if parent[other] == free and strength > 1.001 * strongest_free:
                strongest_free, partner = strength, other
        if closest != free and strongest_free < _STRONG * strongest:
            parent[c] = parent[closest]
        else:
            parent[c] = count
            if partner != free:
                parent[partner] = count
            count += 1
    return parent, count


@kernel
def _coarse_graph(
    fine: Graph, parent: Ints, member_start: Ints, members: Ints
) -> tuple[Graph, Ints, Ints, Ints]:
    """With a coarsening's `first`, `source` and `target`."""
    count = len(member_start) - 1
    start, first = np.zeros(count + 1, INDEX), np.zeros(count + 1, INDEX)
    upper, column = np.empty(count, INDEX), np.empty(len(fine.column), INDEX)
    source, target = np.empty(len(column) + 1, INDEX), np.empty(len(column) + 1, INDEX)
    seen_by, place = np.full(count, count, INDEX), np.empty(count, INDEX)
    above = np.empty(count + 1, INDEX)
    # Each list takes every candidate, and keeps it by growing: branches would be mispredicted.
    links = end = 0
    for big in range(count):
        for m in range(member_start[big], member_start[big + 1]):
            for j in range(fine.start[members[m]], fine.start[members[m] + 1]):
                source[links], target[links] = j, parent[fine.column[j]]
                links += target[links] != big
        first[big + 1], n_above = links, 0
        for i in range(first[big], links):
            column[end] = above[n_above] = other = target[i]
            new, seen_by[other] = seen_by[other] != big, big
            end += new & (other < big)
            n_above += new & (other > big)
        upper[big] = end
        for i in range(n_above):
            column[end + i] = above[i]
        end += n_above
        start[big + 1] = end
        for j in range(start[big], end):
            place[column[j]] = j
        for i in range(first[big], links):
            target[i] = place[target[i]]
    return (
        Graph(start, upper, column[:end].copy()),
        first,
        source[:links].copy(),
        target[:links].copy(),
    )


@kernel
def add_up(lo: int, hi: int, coarsening: Coarsening, fine: Matrix, coarse: Matrix) -> None:
    """The Galerkin product, which for aggregates only sums coefficients."""
    parent, start, members, first, source, target = coarsening
    coarse.coupling[coarse.graph.start[lo] : coarse.graph.start[hi]] = 0
    coarse.excess[lo:hi] = 0
    for i in range(first[lo], first[hi]):
        coarse.coupling[target[i]] += fine.coupling[source[i]]
    for m in range(start[lo], start[hi]):
        coarse.excess[parent[members[m]]] += fine.excess[members[m]]
