"""The covering model as a textbook has it, with no reductions."""

import numpy as np
from scipy import sparse

from fmclp_worker.model.coverage import find_coverage
from fmclp_worker.model.distances import MetricDistances


class Covering:
    """Variables are (y, z), one for each site and each row of demand. `matrix @ x <= upper`."""

    def __init__(self, instance):
        self.instance = instance
        rows = find_coverage(instance).rows()
        self.cover, self.demand, self.point = rows.cover.T.astype(float), rows.demand, rows.point
        self.rows, self.sites = self.cover.shape
        blocks, self.upper = [[-self.cover, sparse.eye_array(self.rows)]], [0.0] * self.rows
        for on_sites, upper in [*self._limits(), *self._groups(), *self._spacing()]:
            blocks.append([sparse.csr_array(on_sites, dtype=float), None])
            self.upper += list(upper)
        for on_rows, upper in self._floors():
            blocks.append([None, sparse.csr_array(on_rows)])
            self.upper += list(upper)
        self.matrix = sparse.block_array(blocks, format="csr")
        self.objectives = np.hstack([np.zeros((self.demand.shape[1], self.sites)), self.demand.T])

    def reached(self, opened):
        return self.cover @ opened > 0

    def covered_demand(self, opened):
        return self.reached(opened) @ self.demand

    def mask_of(self, ids):
        return np.isin(np.arange(self.sites), self.instance.sites.rows_of(ids))

    def allows(self, opened):
        used = self.matrix @ np.concatenate([opened, self.reached(opened)])
        return bool((used <= self.upper + 1e-9 * np.abs(self.upper)).all())

    def _limits(self):
        if self.instance.budget is not None:
            yield self.instance.sites.cost.T, self.instance.budget
        if self.instance.max_sites is not None:
            yield np.ones((1, self.sites)), [self.instance.max_sites]

    def _groups(self):
        for members, quota in _each(self.instance.sites.group, self.instance.group_limits):
            if quota.fewest:
                yield -1.0 * members[None], [-quota.fewest]
            if quota.most is not None:
                yield members[None], [quota.most]

    def _spacing(self):
        """A row for each pair that lies too close."""
        if self.instance.min_spacing:
            places = self.instance.sites.coordinates
            metric = MetricDistances("haversine" if self.instance.geographic else "euclidean")
            close = metric.between(places[:, None], places[None]) * (1 + 1e-9) < self.instance.min_spacing
            first, second = np.nonzero(np.triu(close, 1))
            sites = sparse.eye_array(self.sites, format="csr")
            yield sites[first] + sites[second], np.ones(len(first))

    def _floors(self):
        points = self.instance.points
        for members, floor in _each(points.region, self.instance.region_floors):
            yield -self.demand.T * members[self.point], -floor * (members @ points.demand)


def _each(labels, rules):
    """The members of each group or region that is under a rule, and that rule."""
    for index, name in enumerate(labels.names if rules else ()):
        if (rule := rules.get(str(name), rules.get("*"))) is not None:
            yield labels.index == index, rule
