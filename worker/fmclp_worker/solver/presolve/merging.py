"""Fewer rows."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from fmclp_worker.solver.compiled import Int64s, compiled, signed
from fmclp_worker.solver.problem.cover import Cover, Lines
from fmclp_worker.solver.problem.domain import Domain


def merge_rows(domain: Domain) -> Domain:
    """Rows that the same sites cover are covered together, and those that none covers never are.

    Each floor has its own weights, which add up too. So rows of two regions may merge.
    """
    rows = len(domain.demand)
    twin = np.arange(rows, dtype=np.int64)
    _find_twins(domain.cover.by_row, np.full(2 * rows + 1, -1, dtype=np.int64), twin)
    reached = np.flatnonzero(domain.cover.reached)
    kept = reached[twin[reached] == reached]
    if len(kept) == rows:
        return domain
    group, floors = np.searchsorted(kept, twin[reached]), domain.floors
    sums = [np.bincount(group, component[reached], len(kept)) for component in domain.demand.T]
    if floors:
        merger = csr_array((np.ones(len(reached)), (group, reached)), shape=(len(kept), rows))
        floors = replace(floors, weights=merger @ floors.weights)
    cover = Cover(domain.cover.transposed[kept].T.tocsr())
    return replace(domain, cover=cover, demand=np.column_stack(sums).astype(float), floors=floors)


@compiled
def _find_twins(lines: Lines, table: Int64s, twin: Int64s) -> None:
    """For each line, the first that equals it. `table` is an empty hash table."""
    starts, columns = lines.starts, lines.columns
    for line in range(len(twin)):
        start, size, code = signed(starts[line]), signed(starts[line + 1] - starts[line]), 0
        for entry in range(start, start + size):
            code = (code + columns[entry] + 1) * 0x2545F4914F6CDD1D
        slot = (code >> 20) % len(table)
        while table[slot] >= 0:
            other, same = table[slot], 0
            if starts[other + 1] - starts[other] == size:
                while same < size and columns[start + same] == columns[starts[other] + same]:
                    same += 1
                if same == size:
                    break
            slot = (slot + 1) % len(table)
        if table[slot] < 0:
            table[slot] = line
        twin[line] = table[slot]
