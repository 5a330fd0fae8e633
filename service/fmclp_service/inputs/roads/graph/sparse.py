"""Sparse graphs from their arcs, and smaller graphs with the same costs."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from fmclp_worker.model.arrays import Floats, Indices, Mask

_WORTH_A_ROUND = 0.05  # of the nodes


def graph_of(tails: Indices, heads: Indices, costs: Floats, size: int) -> csr_array:
    """Of parallel arcs the cheapest is kept, where SciPy would add them up."""
    keys = tails.astype(np.int64) * size + heads
    order = np.flatnonzero(tails != heads)
    order = order[np.argsort(keys[order], kind="stable")]
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    kept = order[firsts]
    starts = np.append(0, np.cumsum(np.bincount(tails[kept], minlength=size)))
    least = np.minimum.reduceat(costs[order], firsts)
    return csr_array((least, heads[kept].astype(np.int32), starts.astype(np.int32)), shape=(size, size))


def between(graph: csr_array, sources: Indices, targets: Indices) -> csr_array:
    """Without the arcs that lie on no way from a source to a target, such as most private streets."""
    useful = reached_from(graph, sources) & reached_from(graph.T, targets)
    arcs = graph.tocoo()
    kept = useful[arcs.row] & useful[arcs.col]
    return graph if kept.all() else graph_of(arcs.row[kept], arcs.col[kept], arcs.data[kept], graph.shape[0])


def reached_from(graph: csr_array, sources: Indices) -> Mask:
    """SciPy's breadth-first search takes one source, so a new node leads to them all."""
    graph = graph.tocsr()
    size, heads = graph.shape[0], np.append(graph.indices, sources.astype(np.int32))
    starts = np.append(graph.indptr, np.int32(len(heads)))
    rooted = csr_array((np.ones(len(heads)), heads, starts), shape=(size + 1, size + 1))
    reached = np.zeros(size + 1, dtype=bool)
    reached[breadth_first_order(rooted, size, return_predecessors=False)] = True
    return reached[:-1]


def bypassed(graph: csr_array, needed: Indices, most_neighbours: int = 3) -> csr_array:
    """A graph with the same costs between the needed nodes, in which most bends and forks have no arcs.

    A node can give way to arcs between its neighbours. With up to three neighbours, or with few arcs in
    or out, the arcs get no more by that.
    """
    turn = np.random.default_rng(0).permutation(graph.shape[0])
    while True:
        tails, heads = graph.tocoo().coords
        pattern = csr_array((np.ones(graph.nnz, dtype=bool), graph.indices, graph.indptr), shape=graph.shape)
        neighbours = np.diff((pattern + pattern.T).indptr)
        out, into = np.diff(graph.indptr), np.bincount(heads, minlength=graph.shape[0])
        spare = (neighbours > 0) & ((neighbours <= most_neighbours) | (out * into <= out + into))
        spare[needed] = False
        # Of two neighbours, one waits for a later round.
        both = spare[tails] & spare[heads]
        spare[np.where(turn[tails[both]] < turn[heads[both]], tails[both], heads[both])] = False
        if spare.sum() <= _WORTH_A_ROUND * np.count_nonzero(neighbours):
            return graph
        kept, entering = ~(spare[tails] | spare[heads]), np.flatnonzero(spare[heads])
        leaving = graph[heads[entering]].tocoo()
        entering = entering[leaving.row]
        tails, heads = np.append(tails[kept], tails[entering]), np.append(heads[kept], leaving.col)
        costs = np.append(graph.data[kept], graph.data[entering] + leaving.data)
        graph = graph_of(tails, heads, costs, graph.shape[0])


def without_detours(graph: csr_array) -> csr_array:
    """Without the arcs that cost more than two others in a row. The graph is one from `graph_of`."""
    size, (tails, heads) = graph.shape[0], graph.tocoo().coords
    keys, onward = tails.astype(np.int64) * size + heads, graph[heads].tocoo()
    in_a_row = tails[onward.row].astype(np.int64) * size + onward.col
    direct = np.minimum(np.searchsorted(keys, in_a_row), len(keys) - 1)
    is_dearer = (keys[direct] == in_a_row) & (graph.data[direct] > graph.data[onward.row] + onward.data)
    kept = np.ones(len(keys), dtype=bool)
    kept[direct[is_dearer]] = False
    return graph_of(tails[kept], heads[kept], graph.data[kept], size)
