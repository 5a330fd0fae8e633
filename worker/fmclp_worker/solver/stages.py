"""A solve from start to end, with all that it has established kept where a stop can find it."""

from contextlib import closing

import numpy as np
from scipy.sparse import csr_array

from fmclp_worker.model.coverage import find_coverage
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.options import Options, as_solved, default_weights
from fmclp_worker.solver.backends.choice import ChosenSolver
from fmclp_worker.solver.domain import Domain
from fmclp_worker.solver.findings import Findings
from fmclp_worker.solver.heuristics.greedy import greedy_plan
from fmclp_worker.solver.methods import complete, ideal, tchebycheff
from fmclp_worker.solver.precision import Precision
from fmclp_worker.solver.reductions import limits, shrink
from fmclp_worker.solver.search import Search
from fmclp_worker.solver.watch import Watch


class Stages:
    def __init__(
        self, instance: Instance, options: Options, watch: Watch, threads: int, max_pairs: int
    ) -> None:
        self.instance, self.method = as_solved(instance, options), options.method
        self.weights = options.weights or default_weights(instance.shape.components)
        if self.method == "crisp":
            self.weights = ()
        self.solver = ChosenSolver(options.solver, threads)
        demand = self.instance.points.demand
        self.findings = Findings(Precision.of(demand), demand.sum(axis=0), watch.count_plans)
        self.coverage: csr_array | None = None
        self.outcomes: list[tchebycheff.Outcome] = []  # of the weights that are done
        self._watch, self._max_pairs = watch, max_pairs

    def run(self) -> None:
        watch, findings = self._watch, self.findings
        watch.reach("coverage")
        self.coverage = find_coverage(self.instance, max_pairs=self._max_pairs, checkpoint=watch.check).widest
        domain = Domain.of(self.instance, self.coverage)
        domain = limits.tighten_limits(limits.drop_unaffordable(domain))
        self._find_first_plan(domain)

        watch.reach("reduction")
        with closing(self.solver):
            search = Search(shrink.shrink(domain), findings, self.solver, watch)
            ideal.find_ideal_point(search)
            if findings.whole_front:
                return
            if self.method == "complete":
                complete.find_front(search)
                return
            ideal.settle_the_rest(search)
            for outcome in tchebycheff.solve_weights(search, self.weights):
                self.outcomes = [*self.outcomes, outcome]

    def _find_first_plan(self, domain: Domain) -> None:
        """A plan and a bound that cost so little that a stop does not cut them short."""
        self.findings.offer(domain, greedy_plan(domain, domain.demand.sum(axis=1)))
        best_sites = np.sort(domain.cover @ domain.demand, axis=0)[len(domain) - domain.max_sites :]
        reachable = (np.bincount(domain.cover.indices, minlength=len(domain.demand)) > 0) @ domain.demand
        for k, bound in enumerate(domain.secured + np.minimum(best_sites.sum(axis=0), reachable)):
            self.findings.lower_bound_to(k, bound)
