"""Open sites keep a distance from each other, unless each of the two exists or is required."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from fmclp_worker.model import figures
from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.distances import MetricDistances
from fmclp_worker.model.errors import TooManyConflicts
from fmclp_worker.model.fuzzy import with_tolerance
from fmclp_worker.model.instance import Instance, Sites
from fmclp_worker.model.rules.base import Conflicts, Rule

MOST_CONFLICTS = 25_000_000


def rules_of(instance: Instance) -> Iterator[Rule]:
    if instance.min_spacing:
        metric = MetricDistances("haversine" if instance.geographic else "euclidean")
        yield Spacing(instance.sites, metric, instance.min_spacing)


@dataclass(frozen=True, eq=False)
class Spacing:
    sites: Sites
    metric: MetricDistances
    least: float

    @property
    def name(self) -> str:
        return f"min_spacing of {self._show(self.least)}"

    def violation(self, sites: Indices, served: Floats) -> str | None:
        pairs, apart = self._too_close(np.unique(sites))
        if not len(pairs):
            return None
        one, other = (self.sites.ids[site] for site in pairs[apart.argmin()])
        more = f" In all, {len(pairs):,} pairs are too close." if len(pairs) > 1 else ""
        return (
            f"The sites {one!r} and {other!r} lie {self._show(figures.clean(apart.min(), 7))} apart, "
            f"and min_spacing is {self._show(self.least)}.{more}"
        )

    def restriction(self) -> Conflicts:
        return Conflicts(self._too_close(np.arange(len(self.sites.ids)))[0])

    def _show(self, length: float) -> str:
        return figures.show([length]) + (" m" if self.metric.metric == "haversine" else "")

    def _too_close(self, sites: Indices) -> tuple[Indices, Floats]:
        places = self.sites.coordinates
        if places is None:
            raise ValueError("a spacing needs coordinates for every site")
        tree = cKDTree(self.metric.embed(places[sites]))
        length = float(self.metric.embedded_length(np.array(self.least)))
        if tree.count_neighbors(tree, length) > 2 * MOST_CONFLICTS:
            raise TooManyConflicts(MOST_CONFLICTS)
        pairs = sites[tree.query_pairs(length, output_type="ndarray")]
        apart = self.metric.between(places[pairs[:, 0]], places[pairs[:, 1]])
        is_given = self.sites.required | self.sites.existing
        close = (with_tolerance(apart) < self.least) & ~is_given[pairs].all(axis=1)
        return pairs[close], apart[close]
