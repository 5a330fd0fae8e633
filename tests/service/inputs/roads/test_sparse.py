import numpy as np
from scipy.sparse.csgraph import dijkstra

from fmclp_service.inputs.roads.graph.sparse import between, bypassed, graph_of, without_detours


def test_bypassing_nodes_keeps_the_costs_between_the_needed_ones():
    rng, before, after = np.random.default_rng(3), 0, 0
    for size in range(2, 60):
        arcs = np.nonzero((rng.random((size, size)) < 3 / size) & ~np.eye(size, dtype=bool))
        graph = graph_of(*arcs, rng.integers(0, 4, len(arcs[0])).astype(float), size)
        needed = rng.integers(0, size, 4)
        smaller = bypassed(without_detours(between(graph, needed, needed)), needed, 3 + size % 3)
        assert np.array_equal(*(dijkstra(each, indices=needed)[:, needed] for each in (graph, smaller)))
        before, after = before + graph.nnz, after + smaller.nnz
    assert after < before
