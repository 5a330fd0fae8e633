"""The part of objective space in which a plan would be news."""

from dataclasses import dataclass, replace

import numpy as np

from fmclp_worker.model.arrays import Floats
from fmclp_worker.solver.problem.goals import Goal


@dataclass(frozen=True, eq=False)
class Region:
    """The values that reach one of the floors in every component, and have `slopes @ values ≥ least`."""

    floors: Floats  # zones × K, none below 0
    slopes: Floats
    least: Floats

    @classmethod
    def above(cls, floors: Floats) -> "Region":
        return cls(np.maximum(floors, 0), np.empty((0, floors.shape[1])), np.empty(0))

    @classmethod
    def scoring(cls, goal: Goal, score: float, most: Floats) -> "Region":
        """Where the goal has that score or more. No values pass `most`, which gives each a floor."""
        if score == np.inf:
            return cls.above(np.empty((0, len(most))))
        slopes, least = goal.slopes, goal.offsets + score
        spare = (slopes @ most - least)[:, None] + 1e-13 * np.abs(least).max()
        floors = most - np.divide(spare, slopes, out=np.full(slopes.shape, np.inf), where=slopes > 0)
        return cls(np.maximum(np.maximum(floors.max(axis=0), goal.floor), 0)[None], slopes, least)

    def reaching(self, floor: Floats | None) -> "Region":
        return self if floor is None else replace(self, floors=np.maximum(self.floors, floor))

    def holds(self, values: Floats) -> bool:
        return bool((self.floors <= values).all(axis=1).any() and (self.slopes @ values >= self.least).all())

    def lowest(self, directions: Floats) -> Floats:
        """zones × directions: no values of that zone are worth less in that direction."""
        at_floor = lowest = self.floors @ directions.T
        for slope, least in zip(self.slopes, self.least, strict=True):
            if (rises := slope > 0).any():
                cheapest = (directions[:, rises] / slope[rises]).min(axis=1)
                lowest = np.maximum(lowest, at_floor + np.outer(least - self.floors @ slope, cheapest))
        return np.asarray(lowest - 1e-13 * np.abs(lowest))
