"""Fewer sites."""

import numpy as np
from scipy.sparse import csr_array

from fmclp_worker.solver.compiled import Flags, Int64s, RealTable, compiled, inner, signed
from fmclp_worker.solver.problem.cover import Lines
from fmclp_worker.solver.problem.domain import Domain

_MOST_RIVALS = 60_000_000


def drop_dominated(domain: Domain) -> Domain:
    """A site can give way to one that covers all its rows, costs no more and suits every count as well.

    If that one is open already the site can just close, unless a count needs it: so it takes as many such
    rivals as the count needs sites.
    """
    if not domain.objective.is_additive or not len(domain):
        return domain
    capped = needed = Lines.of(csr_array((len(domain), 0)))
    rivals_needed = np.ones(len(domain), dtype=np.int64)
    if counts := domain.counts:
        sizes = np.minimum(counts.members.sum(axis=0), domain.max_sites)
        capped, needed = (
            Lines.of(counts.members[:, np.flatnonzero(kind)].sorted_indices())
            for kind in (counts.most < sizes, counts.fewest > 0)
        )
        rivals_needed = np.maximum((counts.members * counts.fewest).max(axis=1).toarray(), 1).astype(np.int64)
    # A strict order, so that of two equal sites exactly one stays: the cheaper, or else the earlier.
    order = np.lexsort((domain.cost.sum(axis=1), -domain.cover.sizes)).astype(np.int64)
    kept, cover, cost = np.zeros(len(domain), dtype=bool), domain.cover, np.ascontiguousarray(domain.cost)
    _keep_undominated(cover.by_site, cover.by_row, cost, capped, needed, rivals_needed, order, kept)
    return domain.keeping(kept)


@compiled
def _keep_undominated(
    by_site: Lines,
    by_row: Lines,
    cost: RealTable,
    capped: Lines,
    needed: Lines,
    rivals_needed: Int64s,
    order: Int64s,
    kept: Flags,
) -> None:
    effort = 0
    for site in order:
        # Whatever dominates a site covers its rarest row too, so only those few rivals are compared.
        first, last = signed(0), signed(-1)
        for entry in range(by_site.starts[site], by_site.starts[site + 1]):
            row = by_site.columns[entry]
            if last < 0 or by_row.starts[row + 1] - by_row.starts[row] < last - first:
                first, last = signed(by_row.starts[row]), signed(by_row.starts[row + 1])
        found, telling = 0, signed(-1)
        effort += last - first
        for entry in range(first, last if effort < _MOST_RIVALS else first):
            rival = signed(by_row.columns[entry])
            possible = kept[rival]
            for column in range(cost.shape[1]):
                possible &= cost[rival, column] <= cost[site, column]
            # The row that the last rival lacked is likely to tell against this one too.
            if not possible or (telling >= 0 and not _has(by_site, rival, telling)):
                continue
            telling = _first_beyond(by_site, site, rival)
            if (
                telling < 0
                and _first_beyond(capped, rival, site) < 0
                and _first_beyond(needed, site, rival) < 0
            ):
                found += 1
                if found == rivals_needed[site]:
                    break
        kept[site] = found < rivals_needed[site]


@inner
def _has(lines: Lines, line: int, column: int) -> bool:
    low, high = signed(lines.starts[line]), signed(lines.starts[line + 1])
    while high - low > 1:
        middle = (low + high) >> 1
        if lines.columns[middle] <= column:
            low = middle
        else:
            high = middle
    return bool(lines.columns[low] == column)


@inner
def _first_beyond(lines: Lines, line: int, other: int) -> int:
    """The first column of a line that the other lacks, or -1."""
    at, end = signed(lines.starts[other]), signed(lines.starts[other + 1])
    for entry in range(lines.starts[line], lines.starts[line + 1]):
        while at < end and lines.columns[at] < lines.columns[entry]:
            at += 1
        if at == end or lines.columns[at] != lines.columns[entry]:
            return signed(lines.columns[entry])
    return -1
