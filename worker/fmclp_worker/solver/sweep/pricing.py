"""Lagrangian prices in several directions, and the sites that they leave."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.solver.bounds.relaxation import Relaxation
from fmclp_worker.solver.context import SearchContext
from fmclp_worker.solver.control import LANES
from fmclp_worker.solver.presolve.merging import merge_rows
from fmclp_worker.solver.problem.goals import WeightedSum


class Duals(NamedTuple):
    """A column for each direction."""

    directions: Floats  # K
    floors: Floats
    rows: Floats
    limits: Floats
    bounds: Floats
    marginals: Floats  # roughly what one more site would add

    def gaps(self, needed: Floats) -> Floats:
        """zones × directions: by how many sites' worth the bound passes what is needed."""
        return (self.bounds - needed) * self.scales

    @property
    def scales(self) -> Floats:
        """They turn a direction's figures into numbers of sites."""
        return np.asarray(1 / np.where(self.marginals > 0, self.marginals, np.inf))


class Pricing:
    """`needed` has a line for each zone: what a plan there is worth at least, in each direction.

    From call to call the zones may only shrink. The domain keeps every plan that lies in one of them.
    """

    def __init__(self, context: SearchContext, directions: Floats) -> None:
        self._context, self.directions = context, directions
        self.domain = replace(context.domain, least=None)  # the zones see to that
        self._ceilings = np.full((len(self.domain), len(directions)), np.inf)  # as in `Relaxation`
        self.duals: Duals | None = None

    def tighten(self, steps: int, needed: Floats) -> None:
        lanes = self._context.control.each(
            lambda lane: self._relax(lane, steps, needed.min(axis=0)),
            np.array_split(np.arange(len(self.directions)), LANES),
        )
        figures = [
            (it.floor_prices, it.prices.rows, it.prices.limits, it.bound, it.marginal, it.ceiling)
            for lane in lanes
            for it in lane
        ]
        *columns, self._ceilings = (np.array(column).T for column in zip(*figures, strict=True))
        self.duals = Duals(self.directions.T, *columns)

    def narrow(self, needed: Floats) -> Mask:
        """Drop each site that is too poor for every zone. Per zone, whether some site is left for it."""
        if not self.duals:
            return np.ones(len(needed), dtype=bool)
        is_useful, is_open = np.zeros(len(self.domain), dtype=bool), np.zeros(len(needed), dtype=bool)
        columns = np.ascontiguousarray(needed.T)
        for site in np.flatnonzero((self._ceilings >= needed.min(axis=0, initial=np.inf)).all(axis=1)):
            serves = (columns <= self._ceilings[site, :, None]).all(axis=0)
            is_useful[site], is_open = serves.any(), is_open | serves
        if is_useful.any() and not is_useful.all():
            # The prices of rows that merge add up, as their demands do.
            domain, components = self.domain.keeping(is_useful), self.directions.shape[1]
            both = merge_rows(replace(domain, demand=np.hstack([domain.demand, self.duals.rows])))
            self.domain, self._ceilings = (
                replace(both, demand=both.demand[:, :components].copy()),
                self._ceilings[is_useful],
            )
            self.duals = self.duals._replace(rows=both.demand[:, components:])
        return is_open

    def _relax(self, lane: Indices, steps: int, needed: Floats) -> list[Relaxation]:
        context, done = self._context, list[Relaxation]()
        for d in lane:
            goal = WeightedSum(direction=self.directions[d], floor=np.full(self.directions.shape[1], -np.inf))
            shares = None if self.duals else done[-1].price_shares if done else context.price_shares
            done.append(relaxation := Relaxation(self.domain, goal, context.archive.bound, shares))
            relaxation.ceiling = self._ceilings[:, d].copy()
            if self.duals:
                relaxation.resume(self.duals.rows[:, d], self.duals.limits[:, d])
            relaxation.tighten(steps, needed[d], context.control)
        return done
