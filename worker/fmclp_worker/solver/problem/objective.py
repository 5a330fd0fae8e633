"""What a plan is worth. The rest of the solver knows no more of it than this."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.solver.compiled import Int64s

if TYPE_CHECKING:
    from fmclp_worker.solver.bounds.lagrangian import Work
    from fmclp_worker.solver.local_search.annealing import Run
    from fmclp_worker.solver.models.formulations import PlanModel
    from fmclp_worker.solver.problem.domain import Domain


NO_BAY = -1


def solvers_effort(sites: int) -> float:
    """What `proof_effort` is for a MILP solver, on a plain covering."""
    return (sites / 240) ** 5


class Bays(NamedTuple):
    """Where a site can be taken several times, each time is a position of its own in the domain.

    Only the first covers rows and counts in the limits. The others act through it, and are idle without it.
    """

    first: Int64s  # per position, that of its site's first bay; NO_BAY if that has left the domain
    following: Int64s  # that of its site's next bay
    rank: Int64s  # how many bays its site has before it

    def of_site(self, first: int) -> Indices:
        return np.flatnonzero(self.first == first)


class Objective(ABC):
    """A plan's worth has K components, and none falls when a site opens."""

    # Whether it is the demand of the rows that some open site covers. Only then may a site that must open
    # leave the domain, a site give way to another, a component be a mix of others, and a move be judged by
    # the rows that it covers alone.
    is_additive: ClassVar[bool]
    # How much larger its model is than that of plain coverage, for the same covering pairs.
    model_size: ClassVar[int]

    @abstractmethod
    def keeping(self, sites: Indices) -> Self:
        """For these positions in its domain."""

    @abstractmethod
    def figures(self, domain: "Domain") -> Floats:
        """Some rows × K. Every value is a sum of these, and components that are equal in them are equal."""

    @abstractmethod
    def values(self, domain: "Domain", plan: Indices) -> Floats: ...

    def shares(self, times: NDArray[np.number]) -> Floats:
        """rows × K, or × 1 for all alike: how much of each counts, if so many open sites cover it."""
        return np.asarray(np.minimum(times, 1.0)[:, None])

    def levels(self, domain: "Domain", direction: Floats, floor_prices: Floats) -> Floats:
        """rows × levels: what the first site on a row wins in this blend, then the second, and so on."""
        weights = domain.demand @ direction
        return np.asarray(weights + domain.floors.weights @ floor_prices if domain.floors else weights)[
            :, None
        ]

    def bays(self, domain: "Domain") -> Bays:
        each = np.arange(len(domain), dtype=np.int64)
        return Bays(each, np.full_like(each, NO_BAY), np.zeros_like(each))

    @abstractmethod
    def alone(self, domain: "Domain") -> Floats:
        """sites × K: what each site is worth by itself, which is the most that it adds to any plan."""

    @abstractmethod
    def caps(self, domain: "Domain", direction: Floats) -> Floats:
        """Per site, the most that it adds in this blend of the components, whatever it covers."""

    @abstractmethod
    def surely_needed(self, domain: "Domain", plan: Indices, values: Floats) -> Mask:
        """Per site of the plan. A quick test, which may miss some."""

    def may_replace(self, domain: "Domain", plan: Indices, leaving: Indices, coming: Indices) -> Mask:
        """leaving × coming: whether that swap may lose nothing. A quick test, which may pass too many."""
        rests = np.array([self.values(domain, plan[plan != site]) for site in leaving])
        most = rests[:, None] + self.alone(domain)[coming]
        return np.asarray((most >= self.values(domain, plan) * (1 - 1e-12)).all(axis=2))

    @abstractmethod
    def anneal(self, run: "Run") -> None:
        """Local search, by the gain of each move."""

    @abstractmethod
    def descend(self, work: "Work") -> tuple[float, float, float]:
        """Lower the Lagrangian bound: see `descent_with`."""

    @abstractmethod
    def formulate(self, model: "PlanModel", wanted: Mask) -> Floats:
        """Add its variables and rows, and the limits. Returns K × columns: the worth, where it is wanted."""

    def proof_effort(self, domain: "Domain", kept: Mask, hardness: float) -> tuple[float, float]:
        """How long a proof among these sites tends to take, with 1 for a moment; and its hardness."""
        return solvers_effort(int(kept.sum())), hardness
