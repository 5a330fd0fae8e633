"""A solve from start to end, with all that it has established kept where a stop can find it."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace

import numpy as np

from fmclp_worker.model import figures, vehicles
from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.coverage import Coverage, Rows, find_coverage
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.options import Options, Weight, as_solved, default_weights
from fmclp_worker.model.result import Result, Solution
from fmclp_worker.model.rules import rules_of
from fmclp_worker.solver.backends.choice import ChosenSolver
from fmclp_worker.solver.control import Control
from fmclp_worker.solver.methods import curve, nearest
from fmclp_worker.solver.methods.infeasibility import Diagnosis
from fmclp_worker.solver.methods.pareto_search import ParetoSearch
from fmclp_worker.solver.methods.target import CheapestPlan
from fmclp_worker.solver.objectives import objective_of
from fmclp_worker.solver.presolve import limits
from fmclp_worker.solver.presolve.rounds import presolve
from fmclp_worker.solver.problem.archive import Archive
from fmclp_worker.solver.problem.domain import Domain
from fmclp_worker.solver.problem.problem import Problem, per_bay
from fmclp_worker.solver.problem.ways import Ways


def _problem_of(instance: Instance, rows: Rows) -> Problem:
    restrictions = [rule.restriction() for rule in rules_of(instance)]
    return Problem.of(instance, rows, objective_of(instance, rows), restrictions)


class Job:
    def __init__(
        self,
        instance: Instance,
        options: Options,
        control: Control,
        threads: int,
        max_pairs: int,
        earlier: Result | None,
    ) -> None:
        self.instance, self.options, self.max_pairs = as_solved(instance, options), options, max_pairs
        self.steps = [limit.on(self.instance) for limit in options.curve or ()]
        components = instance.shape.components
        self.weights = () if options.method == "crisp" else options.weights or default_weights(components)
        self.step_weight = Weight((1.0,) * components, 0.0)  # the least largest gap
        self.solver = ChosenSolver(options.solver, threads)
        self.rules = rules_of(self.instance)
        self.coverage: Coverage | None = None
        self.searches: list[ParetoSearch] = []  # one for each step of a curve; the last is the result's own
        self.cheapest: CheapestPlan | None = None
        self.diagnosis: Diagnosis | None = None
        self.is_caught_up = earlier is None  # whether the searches know all that the earlier attempt did
        self._control, self._earlier = control, earlier

    def run(self) -> None:
        instance, control = self.instance, self._control
        control.reach("coverage")
        has_ties = self.options.ties == "nearest"
        self.coverage = find_coverage(
            instance, max_pairs=self.max_pairs, checkpoint=control.check, merging=not has_ties
        )
        ways, rows = Ways(instance, self.coverage, self.max_pairs) if has_ties else None, self.coverage.rows()
        vehicles.check_size(instance, len(rows.demand), self.max_pairs)
        problem = _problem_of(instance, rows)
        with closing(self.solver):
            if self.options.target_share is not None:
                self._meet_target(problem, rows)
            elif self.steps:
                self._trace_curve(problem, rows)
            else:
                self._begin([self._search(problem)])
                self._solve(self.searches[0], presolve(problem.domain))
            if not self.diagnosis and not self.searches[-1].archive.plans:
                self._diagnose(rows).explain_clash()
            if ways and not self.diagnosis:
                self._break_ties(ways)

    def _break_ties(self, ways: Ways) -> None:
        least_cost = [self.cheapest.spending] if self.cheapest else []
        for search, step in zip(self.searches[::-1], self.steps[::-1] or [self.instance], strict=True):
            nearest.break_ties(
                search, step, ways, [*(rule.restriction() for rule in rules_of(step)), *least_cost]
            )

    def _search(self, problem: Problem) -> ParetoSearch:
        weights = (*self.weights, self.step_weight) if self.steps else self.weights
        search = ParetoSearch(problem, self.options, weights)
        search.archive.on_change = self._show
        return search

    def _begin(self, searches: list[ParetoSearch]) -> None:
        if earlier := self._earlier:
            self._resume(searches[-1], earlier.solutions, earlier.ideal_bound)
            for search, step in zip(searches, earlier.curve or (), strict=False):
                self._resume(search, [step.solution] if step.solution else [], step.ideal_bound)
        order = searches[-1].take_first_look()
        for search in searches[:-1]:
            search.take_start_of(order)
        self.searches, self.is_caught_up = searches, True
        for search in searches[:-1]:
            self._control.check()
            search.take_first_look()
        self._control.reach("reduction")

    def _resume(
        self, search: ParetoSearch, solutions: Sequence[Solution], bound: figures.Figures | None
    ) -> None:
        archive = search.archive
        for solution in solutions:
            archive.offer(self._bays_of(solution))
        for k, value in enumerate(bound or ()):
            archive.lower_bound_to(k, value * (1 + 1e-11) - archive.problem.secured[k])

    def _bays_of(self, solution: Solution) -> Indices:
        return vehicles.bays_of(
            self.instance, self.instance.sites.rows_of(solution.open_sites, solution.vehicles)
        )

    def _solve(self, search: ParetoSearch, domain: Domain) -> None:
        search.set_up(domain, self.solver, self._control)
        self._control.reach("heuristic")
        while search.is_eager:
            search.advance()
            self._control.reach("heuristic", search.rounds)
        search.finish()

    def _trace_curve(self, problem: Problem, rows: Rows) -> None:
        assert self.options.curve
        problem, is_nested = (
            replace(problem, domain=limits.drop_useless(problem.domain)),
            self.options.curve[0].name in curve.NESTED,
        )
        options, searches = replace(self.options, method="tchebycheff"), []
        for step in self.steps[:-1]:
            self._control.check()
            own = (
                replace(problem, domain=curve.under_limits_of(step, problem, problem.domain))
                if is_nested
                else _problem_of(step, rows)
            )
            searches.append(ParetoSearch(own, options, [self.step_weight]))
        self._begin([*searches, self._search(problem)])
        curve.trace(self.searches, self.steps, self.solver, self._control)

    def _meet_target(self, problem: Problem, rows: Rows) -> None:
        costs, least = (
            per_bay(self.instance.sites.cost[:, self.instance.shape.likely], len(problem.is_opened)),
            problem.least_values(self._target(problem)),
        )
        cheapest = self.cheapest = CheapestPlan(problem, costs, least, self.options.gap)

        def start_anew() -> None:
            assert cheapest.sites is not None
            search = self._search(replace(problem, domain=cheapest.at_best_cost(problem.domain)))
            search.archive.offer(cheapest.sites)
            search.take_first_look()
            self.searches = [search]

        def survey(domain: Domain) -> None:
            """So that a stop in a long proof of the cost finds good bounds on the demand."""
            search = self.searches[0]
            if not search.rounds:
                search.set_up(
                    limits.tighten_limits(limits.drop_useless(cheapest.at_best_cost(domain))),
                    self.solver,
                    self._control,
                )
                search.advance()

        cheapest.on_plan = start_anew
        if (earlier := self._earlier) and earlier.target:
            cheapest.offer(np.setdiff1d(self._bays_of(earlier.solutions[0]), problem.opened))
            cheapest.bound = min(earlier.target.cost_bound, cheapest.cost)
            self._resume(self.searches[0], earlier.solutions, earlier.ideal_bound)
        self.is_caught_up = True
        cheapest.take_first_look()
        self._control.reach("reduction")
        cheapest.search(self.solver, self._control, survey)
        if cheapest.sites is None:
            share = self.options.target_share
            wanted = (
                "as much as all sites together"
                if isinstance(share, str)
                else f"{100 * (share or 0):.10g}% in every component"
            )
            self._diagnose(rows).explain_target(wanted)
        else:
            self._solve(self.searches[0], presolve(self.searches[0].archive.problem.domain))

    def _target(self, problem: Problem) -> Floats:
        if isinstance(share := self.options.target_share, float | int):
            return figures.least_for(share, np.array(self.instance.points.total))
        every_site = problem.domain.plan_of(np.flatnonzero(~self.instance.sites.excluded))
        return figures.least_for(1, problem.domain.values(every_site) + problem.secured)

    def _diagnose(self, rows: Rows) -> Diagnosis:
        self.diagnosis = Diagnosis(self.instance, rows, self.rules, self.solver, self._control)
        return self.diagnosis

    def _show(self, archive: Archive) -> None:
        secured = archive.problem.secured
        best = figures.clean_all(archive.best + secured) if archive.plans else None
        bound = np.maximum(archive.best if archive.whole_front else archive.bound, archive.best)
        self._control.show(
            len(archive.plans), best, figures.clean_all(np.maximum(archive.rounded(bound), 0) + secured)
        )
