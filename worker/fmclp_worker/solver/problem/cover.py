"""Sparse matrices in the form that compiled loops read."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.solver.compiled import Int32s, Int64s, Positions, Reals, RealTable, compiled


class Lines(NamedTuple):
    """Line n has the entries from starts[n] up to starts[n + 1]."""

    starts: Positions
    columns: Positions
    values: Reals  # empty where all are 1

    @classmethod
    def of(cls, matrix: csr_array, with_values: bool = False) -> "Lines":
        starts, columns = (np.asarray(a, np.int32).view(np.uint32) for a in (matrix.indptr, matrix.indices))
        return cls(starts, columns, np.asarray(matrix.data if with_values else (), dtype=float))


@dataclass(frozen=True, eq=False)
class Cover:
    """Which site covers which row. Domains that differ only in their limits share one."""

    matrix: csr_array  # sites × rows, with rising indices

    @cached_property
    def transposed(self) -> csr_array:
        return self.matrix.T.tocsr()

    @cached_property
    def by_site(self) -> Lines:
        return Lines.of(self.matrix)

    @cached_property
    def by_row(self) -> Lines:
        return Lines.of(self.transposed)

    @cached_property
    def sizes(self) -> Indices:
        sizes: Indices = np.diff(self.matrix.indptr)
        return sizes

    @cached_property
    def reached(self) -> Mask:
        return self.times_covered(np.arange(self.matrix.shape[0])) > 0

    def rows_of(self, site: int) -> Indices:
        rows: Indices = self.matrix.indices[self.matrix.indptr[site] : self.matrix.indptr[site + 1]]
        return rows

    def times_covered(self, plan: Indices) -> Int32s:
        times = np.zeros(self.matrix.shape[1], dtype=np.int32)
        _count(self.by_site, np.ascontiguousarray(plan, dtype=np.int64), times)
        return times

    def covers_alone(self, plan: Indices) -> Mask:
        """Per site of the plan, whether it has a row that no other of them covers."""
        return self.add_up(1.0 * (self.times_covered(plan) == 1)[:, None], plan)[:, 0] > 0

    def add_up(self, per_row: Floats, sites: Indices | None = None) -> Floats:
        """rows × n to sites × n: the sums over each site's rows."""
        chosen = np.array(np.arange(self.matrix.shape[0]) if sites is None else sites, dtype=np.int64)
        sums = np.zeros((per_row.shape[1], len(chosen)))
        _add_up(self.by_site, np.array(per_row.T, dtype=float, order="C"), chosen, sums)
        return sums.T


@compiled
def _count(lines: Lines, chosen: Int64s, times: Int32s) -> None:
    for line in chosen:
        for entry in range(lines.starts[line], lines.starts[line + 1]):
            times[lines.columns[entry]] += 1


@compiled
def _add_up(lines: Lines, values: RealTable, chosen: Int64s, sums: RealTable) -> None:
    for k in range(len(values)):
        for n, line in enumerate(chosen):
            total = 0.0
            for entry in range(lines.starts[line], lines.starts[line + 1]):
                total += values[k, lines.columns[entry]]
            sums[k, n] = total
