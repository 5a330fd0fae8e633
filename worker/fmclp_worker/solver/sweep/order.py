"""An order of the sites in which few rows have some sites before a place and others after it."""

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from fmclp_worker.model.arrays import Indices

_SMOOTHING = 12  # rounds


def narrow_order(members: csr_array) -> Indices:
    """`members` is sites × rows. Each connected part runs from one far end to the other.

    A site's place is first its number of hops from one end less that from the other. Taking the mean over its
    rows a few times then turns that towards the Fiedler vector.
    """
    from scipy.sparse.csgraph import connected_components, dijkstra  # slow to import

    sites, links = members.shape[0], members.astype(float)
    graph = sparse.block_array([[None, links], [links.T, None]], format="csr")
    part = connected_components(graph, connection="strong")[1][:sites]
    hops = [np.zeros(sites)]
    for _ in range(3):
        order = np.lexsort((-hops[-1], part))
        ends = order[np.unique(part[order], return_index=True)[1]]
        hops.append(dijkstra(graph, indices=ends, min_only=True)[:sites])
    place, per_site, per_row = hops[2] - hops[3], links.sum(axis=1), links.sum(axis=0)
    for _ in range(_SMOOTHING):
        place = links @ (place @ links / np.maximum(per_row, 1)) / np.maximum(per_site, 1)
    return np.lexsort((place, part, -np.bincount(part)[part]))
