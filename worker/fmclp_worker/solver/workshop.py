"""What all the work in one domain shares."""

from dataclasses import dataclass, field

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.solver.backends.choice import ChosenSolver
from fmclp_worker.solver.models.exact import Question
from fmclp_worker.solver.problem.domain import Domain
from fmclp_worker.solver.problem.findings import Findings
from fmclp_worker.solver.problem.goals import Goal
from fmclp_worker.solver.reductions import shrink
from fmclp_worker.solver.watch import Watch


@dataclass(eq=False)
class Workshop:
    domain: Domain  # holds, for each plan that is of interest, one that is as good
    findings: Findings
    solver: ChosenSolver
    watch: Watch
    price_shares: Floats | None = None  # per row, from the last relaxation
    has_searched: bool = False
    hints: list[Indices] = field(default_factory=list)  # good plans under other limits

    def ask(self, goal: Goal, within: Domain) -> Question:
        return Question(goal, shrink.shrink(within), self.findings, self.solver, self.watch)

    def recombine(self, goal: Goal, plans: list[Indices]) -> None:
        """Look for a better plan among the sites of these."""
        self.ask(goal, self.domain.keeping(np.isin(self.domain.sites, np.concatenate(plans)))).sample()
