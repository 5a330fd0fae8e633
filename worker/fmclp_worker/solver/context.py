"""What all the work in one domain shares."""

from dataclasses import dataclass, field

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.solver.backends.choice import ChosenSolver
from fmclp_worker.solver.backends.exact import ExactMilp
from fmclp_worker.solver.control import Control
from fmclp_worker.solver.presolve.rounds import presolve
from fmclp_worker.solver.problem.archive import Archive
from fmclp_worker.solver.problem.domain import Domain
from fmclp_worker.solver.problem.goals import Goal


@dataclass(eq=False)
class SearchContext:
    domain: Domain  # holds, for each plan that is of interest, one that is as good
    archive: Archive
    solver: ChosenSolver
    control: Control
    price_shares: Floats | None = None  # per row, from the last relaxation
    has_searched: bool = False
    hints: list[Indices] = field(default_factory=list)  # good plans under other limits

    def ask(self, goal: Goal, within: Domain) -> ExactMilp:
        return ExactMilp(goal, presolve(within), self.archive, self.solver, self.control)

    def recombine(self, goal: Goal, plans: list[Indices]) -> None:
        """Look for a better plan among the sites of these."""
        self.ask(goal, self.domain.keeping(np.isin(self.domain.sites, np.concatenate(plans)))).sample()
