"""Demand summed into squares, piece by piece, so that the points need not all exist at once."""

import math
from typing import NamedTuple

import numpy as np

from fmclp_service.inputs.joining.open_data.lattice import Lattice
from fmclp_worker.model.arrays import Floats, Indices


class Points(NamedTuple):
    spots: Floats
    demand: Floats  # a column for each component
    region: Indices  # -1 for none


class Summed(NamedTuple):
    points: Points
    of_point: Indices  # the square of each point that was added
    moved: float  # the root of the mean square of how far, by likely demand


class Squares:
    """Each stands at the centre of its likely demand, and none reaches across regions."""

    def __init__(self, lattice: Lattice) -> None:
        self._lattice, self._parts, self._count = lattice, list[tuple[Indices, Indices, Floats]](), 0
        self._part_of: list[Indices] = []

    def __len__(self) -> int:
        """A square that lies in several pieces counts for each."""
        return self._count

    def add(self, points: Points) -> None:
        keys = self._lattice.keys(points.spots)
        weight = points.demand[:, (points.demand.shape[1] - 1) // 2]
        far = (self._lattice.offsets(points.spots, keys) ** 2).sum(axis=1)
        terms = [
            np.ones(len(keys)),
            *points.spots.T,
            weight,
            *(points.spots.T * weight),
            far * weight,
            *points.demand.T,
        ]
        part, part_of = _sums(keys, points.region, terms)
        self._parts.append(part)
        self._part_of.append((part_of + self._count).astype(np.int32))
        self._count += len(part[0])

    def finish(self) -> Summed:
        keys, region, sums = (np.concatenate(column) for column in zip(*self._parts, strict=True))
        (keys, region, sums), square_of = _sums(keys, region, list(sums.T))
        count, plain, weight, weighted, far, demand = np.split(sums, [1, 3, 4, 6, 7], axis=1)
        spots = np.divide(weighted, weight, out=plain / count, where=weight > 0)
        spread = far.sum() - (weight * self._lattice.offsets(spots, keys) ** 2).sum()
        moved = math.sqrt(max(spread, 0) / (weight.sum() or 1))
        of_point: Indices = np.asarray(square_of.astype(np.int32)[np.concatenate(self._part_of)])
        return Summed(Points(spots, demand, region), of_point, moved)


def _sums(
    keys: Indices, region: Indices, terms: list[Floats]
) -> tuple[tuple[Indices, Indices, Floats], Indices]:
    order = np.lexsort((region, keys))
    is_first = np.ones(len(keys), dtype=bool)
    is_first[1:] = (np.diff(keys[order]) != 0) | (np.diff(region[order]) != 0)
    group, first = np.empty(len(keys), dtype=np.intp), order[is_first]
    group[order] = np.cumsum(is_first) - 1
    return (
        keys[first],
        region[first],
        np.column_stack([np.bincount(group, it, len(first)) for it in terms]),
    ), group
