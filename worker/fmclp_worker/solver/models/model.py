"""A MILP as sparse matrices, for any solver."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fmclp_worker.model.arrays import Floats, Indices


class Ladders(NamedTuple):
    """Runs of y that never rise, and of which only the sum matters. Any other y is a run of its own."""

    first: Indices  # per y, of its run
    rank: Indices


@dataclass(frozen=True, eq=False)
class Model:
    """Maximise objective·x + offset, with row_lower ≤ matrix·x ≤ row_upper and lower ≤ x ≤ upper.

    x is y, then z, then all other variables. Only y is integer. The first rows are those of z, and the one
    after them counts the open sites.
    """

    name: str
    objective: Floats
    offset: float
    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    sites: int
    point_demand: Floats  # of each z, summed over the components: a guide for branching
    ladders: Ladders | None = None

    def filled_in_order(self, x: Floats) -> Floats:
        """An LP may spread two vehicles over three bays. That is as whole as filling the first two."""
        if not (ladders := self.ladders):
            return x
        sums = np.bincount(ladders.first, x[: self.sites])[ladders.first]
        return np.append(np.clip(sums - ladders.rank, 0, 1), x[self.sites :])

    def sites_covering(self, point: int) -> Indices:
        sites: Indices = self.matrix.indices[self.matrix.indptr[point] : self.matrix.indptr[point + 1]]
        return sites[sites < self.sites]

    @property
    def count_row(self) -> int:
        return len(self.point_demand)

    def without(self, plan: Indices, *, and_larger: bool) -> "Model":
        """Cut off a plan, together with all that contain it or else all that it contains."""
        inside = np.isin(np.arange(len(self.upper)), plan)
        outside = ~inside & (np.arange(len(self.upper)) < self.sites)
        row, most = (1.0 * inside, len(plan) - 1.0) if and_larger else (-1.0 * outside, -1.0)
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, sparse.csr_array([row])], format="csr"),
            row_lower=np.append(self.row_lower, -np.inf),
            row_upper=np.append(self.row_upper, most),
        )


class Draft:
    """Collects a model's variables and rows."""

    def __init__(self) -> None:
        self.columns = self.rows = 0
        self._variables: list[Floats] = []
        self._sides: list[Floats] = []
        self._entries: list[tuple[Indices, Indices, Floats]] = []

    def add_variables(self, count: int, lower: float = 0.0, upper: float = 1.0) -> Indices:
        self._variables.append(np.tile([lower, upper], (count, 1)))
        self.columns += count
        return np.arange(self.columns - count, self.columns)

    def add_rows(
        self, count: int, lower: Floats | float = -np.inf, upper: Floats | float = np.inf
    ) -> Indices:
        sides = np.empty((count, 2))
        sides[:, 0], sides[:, 1] = lower, upper
        self._sides.append(sides)
        self.rows += count
        return np.arange(self.rows - count, self.rows)

    def put(self, rows: Indices, columns: Indices, values: Floats | float) -> None:
        """The three broadcast against each other. Entries in one place add up."""
        row, column, value = (part.ravel() for part in np.broadcast_arrays(rows, columns, values))
        self._entries.append((row, column, value))

    def finish(self, name: str, objective: Floats, offset: float, sites: int, point_demand: Floats) -> Model:
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        matrix = sparse.csr_array((values, (rows, columns)), shape=(self.rows, self.columns))
        matrix.eliminate_zeros()
        (row_lower, row_upper), (lower, upper) = (
            np.vstack(p).T.copy() for p in (self._sides, self._variables)
        )
        return Model(
            name, objective, float(offset), matrix, row_lower, row_upper, lower, upper, sites, point_demand
        )
