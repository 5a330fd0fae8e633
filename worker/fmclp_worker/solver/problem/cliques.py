"""Conflicts as cliques: "at most one of these" bounds far more tightly than a row for each pair."""

import numpy as np
from scipy.sparse import csr_array

from fmclp_worker.model.arrays import Indices
from fmclp_worker.solver.compiled import Flags, Int32s, Positions, compiled, inner, signed
from fmclp_worker.solver.problem.cover import Lines

_BATCH_ENTRIES = 1_000_000


def cliques_of(pairs: Indices, sites: int) -> csr_array:
    """cliques × sites. Every pair lies in one, and none can grow."""
    both_ways = np.vstack([pairs, pairs[:, ::-1]])
    graph = Lines.of(
        csr_array((np.ones(len(both_ways), dtype=bool), tuple(both_ways.T)), shape=(sites, sites))
    )
    settled, marks = np.zeros(len(graph.columns), dtype=bool), np.zeros(sites, dtype=np.int32)
    members, sizes, site = [np.empty(0, dtype=np.uint32)], [np.zeros(1, dtype=np.uint32)], 0
    while site < sites:
        found, lengths = np.zeros((2, _BATCH_ENTRIES + sites), dtype=np.uint32)
        site, cliques = _cover_edges(graph, site, settled, marks, found, lengths)
        sizes.append(lengths[:cliques])
        members.append(found[: sizes[-1].sum()])
    starts = np.cumsum(np.concatenate(sizes), dtype=np.int64)
    return csr_array(
        (np.ones(starts[-1], dtype=bool), np.concatenate(members), starts), shape=(len(starts) - 1, sites)
    )


@compiled
def _cover_edges(
    graph: Lines, first: int, settled: Flags, marks: Int32s, members: Positions, sizes: Positions
) -> tuple[int, int]:
    """Grow a clique from each edge that is in none yet, until `members` is full."""
    cliques = filled = 0
    for site in range(first, len(marks)):
        start, end = signed(graph.starts[site]), signed(graph.starts[site + 1])
        for edge in range(start, end):
            if settled[edge]:
                continue
            if filled + len(marks) > len(members):
                return site, cliques
            # A site's mark counts the members that it conflicts with.
            members[filled], size = site, 1
            _mark(graph, site, marks)
            for wanted in range(2):  # the edges that are still open come first
                for offset in range(end - start):
                    entry = start + (edge - start + offset) % (end - start)
                    other = signed(graph.columns[entry])
                    if settled[entry] == wanted and marks[other] == size:
                        members[filled + size] = other
                        size += 1
                        _mark(graph, other, marks)
            _settle(graph, members[filled : filled + size], marks, settled)
            sizes[cliques] = size
            cliques, filled = cliques + 1, filled + size
    return len(marks), cliques


@inner
def _mark(graph: Lines, site: int, marks: Int32s) -> None:
    for entry in range(graph.starts[site], graph.starts[site + 1]):
        marks[graph.columns[entry]] += 1


@inner
def _settle(graph: Lines, clique: Positions, marks: Int32s, settled: Flags) -> None:
    """Note the edges within a clique, and wipe the marks."""
    for member in clique:
        marks[member] = -1
    for member in clique:
        for entry in range(graph.starts[member], graph.starts[member + 1]):
            other = graph.columns[entry]
            settled[entry] |= marks[other] < 0
            marks[other] = min(marks[other], 0)
    for member in clique:
        marks[member] = 0
