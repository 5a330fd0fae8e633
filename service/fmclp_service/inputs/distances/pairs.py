"""Distances as pairs of a point and a site, whichever form their table had."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from fmclp_service.columns.numbers import Numbers
from fmclp_service.inputs.columns.origins import Locator
from fmclp_service.inputs.columns.spellings import folded
from fmclp_service.inputs.units import Unit
from fmclp_worker.model.arrays import Floats, Indices

_LARGEST_CHART = 5_000  # places


@dataclass(frozen=True, eq=False)
class End:
    """The points or the sites of the pairs, as the table spells them."""

    labels: list[str]  # each once, in the table's order
    index: Indices  # of each pair's label
    header: str
    place: Callable[[str], str]  # where a label first stands

    @classmethod
    def of(cls, cells: Sequence[str], header: str, cell_place: Callable[[int], str]) -> "End":
        """From the label of each pair."""
        position = {label: at for at, label in enumerate(dict.fromkeys(cells))}
        index = np.fromiter(map(position.__getitem__, cells), np.intp, len(cells))
        return cls(
            list(position), index, header, lambda label: cell_place(int((index == position[label]).argmax()))
        )

    def label_of(self, pair: int) -> str:
        return self.labels[int(self.index[pair])]

    def positions_in(self, labels: Sequence[str]) -> Indices:
        """For each of its own labels; -1 for one that is not there."""
        position = {label: at for at, label in enumerate(labels)}
        found = np.array([position.get(label, -1) for label in self.labels], dtype=np.intp)
        if (found >= 0).all() or max(len(labels), len(found)) > _LARGEST_CHART:
            return found
        # The top of a chart may be spelt otherwise than its side, as in capitals.
        taken, respelt = set(found.tolist()), found.copy()
        free = {folded(label): at for at, label in enumerate(labels) if at not in taken}
        respelt[found < 0] = [free.pop(folded(label), -1) for label in compress(self.labels, found < 0)]
        return respelt if (respelt >= 0).mean() > 0.5 else found


@dataclass(frozen=True, eq=False)
class Pairs:
    """Every row or cell, those that are out of reach too: they still name a point and a site."""

    label: str
    points: End
    sites: End
    distances: Numbers  # none for a pair that is out of reach
    locate: Locator  # of (pair, 2, component)
    header: str  # that of the distances
    unit: Unit | None

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.points.labels), len(self.sites.labels)

    def as_matrix(self) -> Floats:
        """The likely distances, with a row for each point; NaN is out of reach."""
        matrix = np.full(self.shape, np.nan)
        matrix[self.points.index, self.sites.index] = self.distances.likely
        return np.where(np.isinf(matrix), np.nan, matrix)
