"""Fewer points."""

from dataclasses import replace

import numpy as np

from fmclp_worker.solver.domain import Domain

_BATCH_ENTRIES = 2_000_000


def merge_points(domain: Domain) -> Domain:
    """Points that the same sites cover are covered together, and those that none covers never are."""
    covered_by = domain.covered_by
    lengths = np.diff(covered_by.indptr)
    reachable = np.flatnonzero(lengths)
    fingerprints = covered_by @ np.random.default_rng(0).random(len(domain))
    _, first, group = np.unique(fingerprints[reachable], return_index=True, return_inverse=True)
    if len(first) == len(lengths):
        return domain
    twin = np.arange(len(lengths))
    twin[reachable] = reachable[first][group]

    # Equal fingerprints are only a hint: a point that differs from its twin stays on its own.
    hinted = np.flatnonzero(twin != np.arange(len(twin)))
    for batch in np.array_split(hinted, 1 + covered_by.nnz // _BATCH_ENTRIES):
        differing = batch[np.diff((covered_by[batch] != covered_by[twin[batch]]).indptr) > 0]
        twin[differing] = differing

    kept = np.flatnonzero((twin == np.arange(len(twin))) & (lengths > 0))
    sums = [np.bincount(twin, component, len(twin))[kept] for component in domain.demand.T]
    return replace(domain, cover=covered_by[kept].T.tocsr(), demand=np.column_stack(sums))
