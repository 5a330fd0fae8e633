"""Answers one question exactly: the best plan for a goal."""

from dataclasses import dataclass

import numpy as np

from fmclp_worker.model.arrays import Indices
from fmclp_worker.solver.backends.choice import ChosenSolver
from fmclp_worker.solver.domain import Domain
from fmclp_worker.solver.findings import Findings
from fmclp_worker.solver.formulations import formulate
from fmclp_worker.solver.goals import BestComponent, Goal
from fmclp_worker.solver.reductions import objectives
from fmclp_worker.solver.reductions.kernels import Kernels
from fmclp_worker.solver.watch import Watch


class Search:
    def __init__(self, domain: Domain, findings: Findings, solver: ChosenSolver, watch: Watch) -> None:
        self.domain, self.findings, self.watch, self._solver = domain, findings, watch, solver
        mixes = objectives.essential_mixes(domain.demand, findings.precision.noise)
        findings.relate_components(mixes, domain.secured)
        self.essential: list[int] = np.flatnonzero(mixes.any(axis=0)).tolist()
        self.kernels = Kernels(domain, self.essential)

    def best_score(self, goal: Goal) -> float:
        return float(goal.score(self.findings.values).max())

    def score_to_beat(self, goal: Goal) -> float:
        return max(self.best_score(goal) + goal.step(self.findings.precision), goal.least_score)

    def maximise(self, goal: Goal, within: Domain | None = None) -> float:
        """Put the goal's best plan among the findings. Returns a score that no plan reaches."""
        if within is None:
            within = self.kernels.for_floor(goal.floor_for(self.score_to_beat(goal)))
        if not len(within):
            return self.score_to_beat(goal)
        referee = _Referee(self, goal, within, self.watch, proving=True)
        scale = self.findings.precision.scale
        model = formulate(within, goal, scale)
        while claim := self._solver.maximise(model, referee):
            referee.found(claim.plan)
            if referee.settles(claim.bound):
                return max(claim.bound / scale, self.score_to_beat(goal))
            # The solver's tolerances let a false plan through. If it is over budget, so is every larger
            # plan; if not, it now counts at its true worth, and no smaller plan is worth more.
            model = model.without(claim.plan, and_larger=not within.allows(claim.plan))
        return self.score_to_beat(goal)

    def sample(self, goal: Goal, within: Domain) -> None:
        """Look briefly for better plans in any part of the domain. This proves nothing."""
        if len(within):
            referee = _Referee(self, goal, within, self.watch, proving=False)
            self._solver.maximise(formulate(within, goal, self.findings.precision.scale), referee)


@dataclass
class _Referee:
    search: Search
    goal: Goal
    domain: Domain
    watch: Watch
    proving: bool

    def __post_init__(self) -> None:
        self._findings = self.search.findings
        self._scale = self._findings.precision.scale
        self.cutoff = self._scale * self.search.score_to_beat(self.goal)

    def found(self, plan: Indices) -> None:
        self._findings.offer(self.domain, plan)
        self.cutoff = self._scale * self.search.score_to_beat(self.goal)

    def bounded(self, objective: float) -> None:
        if (
            self.proving
            and isinstance(self.goal, BestComponent)
            and self.goal.is_free
            and np.isfinite(objective)
        ):
            k = self.goal.component
            bound = max(objective, self.cutoff) / self._scale + self._findings.precision.tolerated
            self._findings.lower_bound_to(k, bound)

    def settles(self, objective: float) -> bool:
        overrated = objective / self._scale - self.search.best_score(self.goal)
        return objective < self.cutoff or overrated <= self._findings.precision.tolerated
