"""One set of closed sites, shared by all later questions."""

import numpy as np

from fmclp_worker.model.arrays import Floats
from fmclp_worker.solver.domain import Domain
from fmclp_worker.solver.reductions import shrink


class Kernels:
    """For each essential component, a part of the domain that serves every plan that passes a mark there.

    One known plan reaches all the marks. A plan that passes none is no better than that one in any
    component, so every plan that is still of interest lies within one of the kernels.
    """

    def __init__(self, domain: Domain, essential: list[int]) -> None:
        self._domain, self._essential = domain, essential
        self._kernels: dict[int, tuple[float, Domain]] = {}
        self._union: Domain | None = None

    def add(self, component: int, needed: float, kernel: Domain) -> None:
        self._kernels[component] = needed, kernel

    def for_floor(self, floor: Floats) -> Domain:
        """The smallest known part of the domain that serves every plan of interest that reaches the floor."""
        fitting = [kernel for k, (needed, kernel) in self._kernels.items() if floor[k] >= needed]
        if fitting:
            return min(fitting, key=len)
        if len(self._kernels) < len(self._essential):
            return self._domain
        if self._union is None:
            sites = np.concatenate([kernel.sites for _, kernel in self._kernels.values()])
            self._union = shrink.shrink(self._domain.keeping(np.isin(self._domain.sites, sites)))
        return self._union
