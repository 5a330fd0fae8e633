"""Fewer sites."""

import numpy as np
from numpy.typing import NDArray

from fmclp_worker.solver.domain import Domain, entries_of

_MOST_WORDS_HELD = 30_000_000
_MOST_WORDS_COMPARED = 300_000_000
_BATCH_WORDS = 1_000_000


def drop_dominated(domain: Domain) -> Domain:
    """A site can give way to one that covers all its points and costs no more, in any plan."""
    sizes = np.diff(domain.cover.indptr)
    words = -(-len(domain.demand) // 64)
    if not sizes.all() or not 0 < len(domain) * words <= _MOST_WORDS_HELD:
        return domain

    # Whatever dominates a site covers its rarest point too, so only those few rivals are compared.
    points, coverers = len(domain.demand), np.diff(domain.covered_by.indptr).astype(np.int64)
    rarity = coverers * points + np.arange(points)
    rarest = np.minimum.reduceat(rarity[domain.cover.indices], domain.cover.indptr[:-1]) % points
    if coverers[rarest].sum() * (words + 10) > _MOST_WORDS_COMPARED:
        return domain
    site, rival = entries_of(domain.covered_by, rarest)

    # A strict order, so that of two equal sites exactly one stays: the cheaper, or else the earlier.
    rank = np.argsort(np.lexsort((domain.cost.sum(axis=1), -sizes)))
    possible = rank[rival] < rank[site]
    for cost in domain.cost.T:
        possible &= cost[rival] <= cost[site]
    site, rival = site[possible], rival[possible]

    bits = _as_bits(domain, words)
    dominated = np.zeros(len(domain), dtype=bool)
    step = 1 + _BATCH_WORDS // words
    for start in range(0, len(site), step):
        sites, rivals = site[start : start + step], rival[start : start + step]
        beyond = bits.take(sites, axis=0) & ~bits.take(rivals, axis=0)
        dominated[sites[~beyond.any(axis=1)]] = True
    return domain.keeping(~dominated)


def _as_bits(domain: Domain, words: int) -> NDArray[np.uint64]:
    columns = domain.cover.indices
    cells = np.repeat(np.arange(len(domain)) * words, np.diff(domain.cover.indptr)) + (columns >> 6)
    bits = np.zeros(len(domain) * words, dtype=np.uint64)
    np.add.at(bits, cells, np.uint64(1) << (columns & 63).astype(np.uint64))
    return bits.reshape(len(domain), words)
