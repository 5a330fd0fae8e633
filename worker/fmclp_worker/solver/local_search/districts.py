"""Large-neighbourhood search: the best sites for one district of a plan, while the rest of it stays.

Annealing ends in arrangements that have many near-equal neighbours. The tree also finds one that has none,
and a dozen sites take it milliseconds.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import shortest_path

from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.solver.backends.base import SAMPLE_NODES
from fmclp_worker.solver.backends.judge import Judge
from fmclp_worker.solver.bounds.relaxation import Relaxation
from fmclp_worker.solver.control import Control
from fmclp_worker.solver.presolve.rounds import presolve
from fmclp_worker.solver.problem.archive import Archive
from fmclp_worker.solver.problem.domain import Domain
from fmclp_worker.solver.problem.goals import Goal, Remainder
from fmclp_worker.solver.tree import covering

_SIZES = 8, 11, 15, 20  # open sites in a district
_MOST_NEAR = 0.5  # of all sites. With more, a district is no easier than the whole.
_STEPS = 60  # of the relaxation
_OVERHEAD = 20_000  # the effort of any district


class DistrictSearch:
    """It remembers the districts that it has tried, and takes larger ones once the smaller are through.

    Effort is counted in covering pairs, each of which takes about as long as a move of the annealing.
    """

    def __init__(self, goal: Goal, control: Control) -> None:
        self._goal, self._control = goal, control
        self._tried: set[bytes] = set()

    def improve(self, archive: Archive, domain: Domain, allowed: float) -> float:
        """Better the archive's leader. Returns the effort that was spent."""
        goal, effort, score = self._goal, 0.0, -np.inf
        while covering.suits(domain, goal) and score < archive.best_score(goal) < goal.enough:
            score, plan = archive.best_score(goal), domain.plan_of(archive.leader(goal).sites)
            for district in self._untried(domain, plan):
                effort += self._solve(archive, domain, district, np.setdiff1d(plan, district))
                if effort >= allowed:
                    return effort
                if archive.best_score(goal) > score:
                    break
        return effort

    def _untried(self, domain: Domain, plan: Indices) -> Iterator[Indices]:
        if not (sizes := [size for size in _SIZES if 2 * size <= len(plan)]):
            return
        nearest = np.argsort(_distances(domain, plan), kind="stable")
        centres = np.random.default_rng(len(self._tried)).permutation(len(plan))
        for size in sizes:
            for district in np.sort(plan[nearest[centres, :size]]):
                if (key := domain.sites[district].tobytes()) not in self._tried:
                    self._tried.add(key)
                    yield district

    def _solve(self, archive: Archive, domain: Domain, district: Indices, rest: Indices) -> float:
        """Among the sites that share a row with it. Returns the effort."""
        self._control.check()
        is_near = domain.cover.add_up(domain.cover.times_covered(district)[:, None].astype(float))[:, 0] > 0
        is_near[rest] = False
        if is_near.mean() > _MOST_NEAR or (within := presolve(domain.beside(rest, is_near))).has_no_choice:
            return _OVERHEAD
        goal, needed = Remainder.of(self._goal, domain.values(rest)), archive.score_to_beat(self._goal)
        relaxation = Relaxation(within, goal, within.reachable, None)
        relaxation.tighten(_STEPS, needed, self._control)
        if not (kernel := presolve(within.keeping(relaxation.ceiling >= needed))).has_no_choice:
            judge = Judge(
                self._goal,
                kernel,
                archive,
                self._control,
                None,
                has_true_bounds=True,
                beside=domain.sites[rest],
            )
            covering.exhaust(kernel, goal, judge, SAMPLE_NODES)
        return float(_OVERHEAD + within.cover.matrix.nnz + len(district) * kernel.cover.matrix.nnz)


def _distances(domain: Domain, plan: Indices) -> Floats:
    """Between the plan's sites, which are the nearer the more the same other sites overlap them."""
    cover = domain.cover
    overlaps = (cover.matrix[plan].astype(float) @ cover.transposed).sqrt()
    shared = (overlaps @ overlaps.T).toarray()
    own = np.sqrt(shared.diagonal()) + 1e-9
    with np.errstate(divide="ignore"):
        return np.asarray(shortest_path(1 - np.log(shared / own / own[:, None]), "D"))
