"""From an instance's rows and rules to a domain."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csr_array

from fmclp_worker.model import figures
from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.model.coverage import Rows
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.rules.base import Conflicts, Count, Floor, Restriction, Size, Spending
from fmclp_worker.model.vehicles import further_bays
from fmclp_worker.solver.problem.cliques import cliques_of
from fmclp_worker.solver.problem.cover import Cover
from fmclp_worker.solver.problem.domain import Counts, Domain, Floors
from fmclp_worker.solver.problem.objective import Objective

Scalar = TypeVar("Scalar", bound=np.generic)


@dataclass(frozen=True, eq=False)
class Problem:
    """A domain, and what was settled before it."""

    domain: Domain
    is_opened: Mask  # per site or bay of the instance: whether it is in every plan, and so not in the domain
    secured: Floats  # K: what they cover
    grain: Floats  # K: what each of the domain's values is a multiple of; 0 if there is no such figure
    last_place: float  # the same for all the figures that were given, whether in question or not

    @classmethod
    def of(
        cls,
        instance: Instance,
        rows: Rows,
        objective: Objective,
        restrictions: Sequence[Restriction],
        points: Indices | None = None,
    ) -> "Problem":
        """With `points`, only their demand is worth anything."""
        demand = rows.demand if points is None else rows.demand * np.isin(rows.point, points)[:, None]
        sites = len(instance.sites.ids) + int(further_bays(instance).sum())
        given = [r for r in restrictions if isinstance(r, Floor)]
        floors = _floors(given, rows, len(instance.points.ids), has_grain=objective.is_additive)
        cover = rows.cover
        starts = np.pad(cover.indptr, (0, sites - cover.shape[0]), "edge")
        whole = Domain(
            np.arange(sites),
            Cover(csr_array((cover.data, cover.indices, starts), (sites, len(demand)))),
            demand,
            objective,
            np.empty((sites, 0)),
            np.empty(0),
            sites,
            floors=floors,
            existing=per_bay(instance.sites.existing, sites) if instance.sites.existing.any() else None,
        )
        opened = np.zeros(sites, dtype=bool)
        for count in restrictions if objective.is_additive else ():
            if isinstance(count, Count) and count.fewest >= len(count.sites):
                opened[count.sites] = True
        won = whole.cover.times_covered(np.flatnonzero(opened)) > 0
        domain = _once_open(whole, opened, won)
        grain = np.array([figures.last_decimal_place(it) for it in domain.objective.figures(domain).T])
        last_place = min(grain.min(), *map(figures.last_decimal_place, demand.T))
        problem = cls(domain, opened, np.array(figures.total(demand[won])), grain, last_place)
        return replace(problem, domain=problem.restricted(domain, restrictions))

    @property
    def opened(self) -> Indices:
        return np.flatnonzero(self.is_opened)

    def has_same_rows_as(self, other: "Problem") -> bool:
        """Whether the two were made as one, and differ only in their upper limits."""
        return self.is_opened is other.is_opened

    def restricted(self, domain: Domain, restrictions: Sequence[Restriction]) -> Domain:
        """The plans of a part of the domain that also keep these. Nothing that it holds already is eased."""
        sites, sets = len(self.is_opened), []
        for rule in restrictions:
            if isinstance(rule, Spending):
                cost = per_bay(rule.cost, sites)
                domain = domain.within_budget(
                    cost[domain.sites], rule.budget - cost[self.is_opened].sum(axis=0)
                )
            elif isinstance(rule, Size) or (
                isinstance(rule, Count) and len(rule.sites) == sites and not rule.fewest
            ):
                domain = replace(domain, max_sites=min(domain.max_sites, rule.most - len(self.opened)))
            else:
                sets.append(rule)
        if not (counts := _counts(sets, sites)):
            return domain
        taken = (1.0 * self.is_opened) @ counts.members
        return domain.within_counts(
            Counts(counts.members[domain.sites], counts.fewest - taken, counts.most - taken)
        )

    def least_values(self, covered: Floats) -> Floats:
        """What a plan's values must reach for it to cover this much."""
        return _between_grains(covered - self.secured, self.grain)


def per_bay(per_site: NDArray[Scalar], bays: int) -> NDArray[Scalar]:
    """A further bay has nothing of its site's."""
    return np.pad(per_site, [(0, bays - len(per_site))] + [(0, 0)] * (per_site.ndim - 1))


def _counts(restrictions: Sequence[Restriction], sites: int) -> Counts | None:
    given = [r for r in restrictions if isinstance(r, Count)]
    starts = np.cumsum([0, *(len(count.sites) for count in given)])
    members = np.concatenate([np.empty(0, dtype=np.intp), *(count.sites for count in given)])
    sets = [csr_array((np.ones(len(members), dtype=bool), members, starts), shape=(len(given), sites))]
    sets += [cliques_of(r.pairs, sites) for r in restrictions if isinstance(r, Conflicts)]
    if not (cliques := sum(part.shape[0] for part in sets[1:])) and not given:
        return None
    return Counts(
        sparse.vstack(sets).T.tocsr(),
        np.append([count.fewest for count in given], np.zeros(cliques)),
        np.append([count.most for count in given], np.ones(cliques)),
    )


def _floors(given: Sequence[Floor], rows: Rows, points: int, has_grain: bool) -> Floors | None:
    if not given:
        return None
    members = np.concatenate([floor.points for floor in given])
    owners = np.repeat(np.arange(len(given)), [len(floor.points) for floor in given])
    within = csr_array((np.ones(len(members)), (members, owners)), shape=(points, len(given)))[rows.point]
    weights = sparse.hstack([within * component[:, None] for component in rows.demand.T], format="csr")
    weights.eliminate_zeros()
    grain = np.repeat([figures.last_decimal_place(component) for component in rows.demand.T], len(given))
    least = _between_grains(np.array([floor.least for floor in given]).T.ravel(), grain * has_grain)
    return Floors(weights, least, np.repeat(np.arange(rows.demand.shape[1]), len(given)))


def _between_grains(least: Floats, grain: Floats) -> Floats:
    """The same floors, moved half-way between two values that a plan can have: no tolerance blurs them."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(grain > 1e-11 * np.abs(least), (np.ceil(least / grain) - 0.5) * grain, least)


def _once_open(domain: Domain, opened: Mask, won: Mask) -> Domain:
    floors = domain.floors and replace(domain.floors, least=domain.floors.least - won @ domain.floors.weights)
    matters = domain.demand.any(axis=1) | (np.diff(floors.weights.indptr) > 0 if floors else False)
    return replace(domain, floors=floors).keeping(~opened).on_rows(np.flatnonzero(~won & matters))
