"""The share of a region's demand that is covered, in every component."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fmclp_worker.model import figures
from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.instance import Id, Instance
from fmclp_worker.model.rules.base import Floor, Rule, per_label


def rules_of(instance: Instance) -> Iterator[Rule]:
    for region, members, share in per_label(instance.points.region, instance.region_floors):
        yield RegionFloor(region, members, share, np.array(figures.total(instance.points.demand[members])))


@dataclass(frozen=True, eq=False)
class RegionFloor:
    region: Id
    members: Indices
    share: float
    demand: Floats

    @property
    def name(self) -> str:
        return f"the region floor of {self.region!r} ({100 * self.share:.10g}%)"

    def violation(self, sites: Indices, served: Floats) -> str | None:
        covered = np.array(figures.total(served[self.members]))
        if (covered >= self.restriction().least).all():
            return None
        reached = (covered[self.demand > 0] / self.demand[self.demand > 0]).min()
        return (
            f"The plan covers as little as {figures.show_share(reached)} of region {self.region!r}, "
            f"and its floor is {100 * self.share:.10g}%."
        )

    def restriction(self) -> Floor:
        return Floor(self.members, figures.least_for(self.share, self.demand))
