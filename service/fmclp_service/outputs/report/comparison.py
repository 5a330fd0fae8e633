"""Which plans and sites the page has room for, and which sites the plans share."""

from dataclasses import dataclass

import numpy as np

from fmclp_worker.model.arrays import Indices, Mask
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.result import Result

MOST_PLANS = 500
MOST_SITES = 10_000


@dataclass(frozen=True, eq=False)
class Comparison:
    plans: list[int]  # the solutions on the page, by their index in the result
    sites: Indices  # the sites that any of them opens, in input order
    opens: Mask  # plans × sites
    shared: Mask  # per site: every solution opens it, on the page or not

    @property
    def drawn(self) -> Indices:
        """Positions in `sites`: all of them, or an even sample where they are too many."""
        count = len(self.sites)
        return np.linspace(0, count - 1, min(count, MOST_SITES)).round().astype(np.intp)


def compare(instance: Instance, result: Result, most_plans: int = MOST_PLANS) -> Comparison:
    row_of = {str(name): row for row, name in enumerate(instance.sites.ids)}
    plans = _most_telling(result, most_plans)
    opens = {index: np.zeros(len(row_of), dtype=bool) for index in plans}
    times_open = np.zeros(len(row_of), dtype=np.intp)
    for index, solution in enumerate(result.solutions):
        rows = np.array([row_of[str(name)] for name in solution.open_sites], dtype=np.intp)
        times_open[rows] += 1
        if index in opens:
            opens[index][rows] = True
    table = np.array(list(opens.values()))
    sites = np.flatnonzero(table.any(axis=0))
    return Comparison(plans, sites, table[:, sites], times_open[sites] == len(result.solutions))


def _most_telling(result: Result, most: int) -> list[int]:
    """The plans nearest to the ideal point, and the best in each component however far it lies."""
    extremes = np.array([solution.covered_demand for solution in result.solutions]).argmax(axis=0)
    by_priority = dict.fromkeys([0, *extremes.tolist(), *range(len(result.solutions))])
    return sorted(list(by_priority)[:most])
