"""A solve from start to end, with all that it has established kept where a stop can find it."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace

import numpy as np

from fmclp_worker.model import figures
from fmclp_worker.model.arrays import Floats
from fmclp_worker.model.coverage import Coverage, Rows, find_coverage
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.options import Options, Weight, as_solved, default_weights
from fmclp_worker.model.plans.flows import most_served
from fmclp_worker.model.result import Result, Solution
from fmclp_worker.model.rules import rules_of
from fmclp_worker.solver.backends.choice import ChosenSolver
from fmclp_worker.solver.methods import curve
from fmclp_worker.solver.methods.case import Case
from fmclp_worker.solver.methods.clash import Inquiry
from fmclp_worker.solver.methods.target import CheapestPlan
from fmclp_worker.solver.problem.domain import Domain
from fmclp_worker.solver.problem.findings import Findings
from fmclp_worker.solver.problem.setting import Setting
from fmclp_worker.solver.reductions import limits, shrink
from fmclp_worker.solver.watch import Watch


class Job:
    def __init__(
        self,
        instance: Instance,
        options: Options,
        watch: Watch,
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
        self.cases: list[Case] = []  # one for each step of a curve; the last is the result's own
        self.cheapest: CheapestPlan | None = None
        self.inquiry: Inquiry | None = None
        self.is_caught_up = earlier is None  # whether the cases know all that the earlier attempt did
        self._watch, self._earlier = watch, earlier

    def run(self) -> None:
        instance, watch = self.instance, self._watch
        watch.reach("coverage")
        self.coverage = find_coverage(instance, max_pairs=self.max_pairs, checkpoint=watch.check)
        rows = self.coverage.rows()
        setting = Setting.of(instance, rows, [rule.restriction() for rule in self.rules])
        with closing(self.solver):
            if self.options.target_share is not None:
                self._meet_target(setting, rows)
            elif self.steps:
                self._trace_curve(setting)
            else:
                self._begin([self._case(setting)])
                self._solve(self.cases[0], shrink.shrink(setting.domain))
            if not self.inquiry and not self.cases[-1].findings.plans:
                self._inquire(rows).explain_clash()

    def _case(self, setting: Setting) -> Case:
        weights = (*self.weights, self.step_weight) if self.steps else self.weights
        case = Case(setting, self.options.method, weights, self.options.gap)
        case.findings.on_change = self._show
        return case

    def _begin(self, cases: list[Case]) -> None:
        if earlier := self._earlier:
            self._resume(cases[-1], earlier.solutions, earlier.ideal_bound)
            for case, step in zip(cases, earlier.curve or (), strict=False):
                self._resume(case, [step.solution] if step.solution else [], step.ideal_bound)
        order = cases[-1].take_first_look()
        for case in cases[:-1]:
            case.take_start_of(order)
        self.cases, self.is_caught_up = cases, True
        for case in cases[:-1]:
            self._watch.check()
            case.take_first_look()
        self._watch.reach("reduction")

    def _resume(self, case: Case, solutions: Sequence[Solution], bound: figures.Figures | None) -> None:
        findings = case.findings
        for solution in solutions:
            findings.offer(self.instance.sites.rows_of(solution.open_sites))
        for k, value in enumerate(bound or ()):
            findings.lower_bound_to(k, value * (1 + 1e-11) - findings.setting.secured[k])

    def _solve(self, case: Case, domain: Domain) -> None:
        case.set_up(domain, self.solver, self._watch)
        self._watch.reach("heuristic")
        while case.is_eager:
            case.advance()
            self._watch.reach("heuristic", case.rounds)
        case.finish()

    def _trace_curve(self, setting: Setting) -> None:
        setting = replace(setting, domain=limits.drop_useless(setting.domain))
        smaller = [
            replace(setting, domain=curve.under_limits_of(s, setting, setting.domain))
            for s in self.steps[:-1]
        ]
        cases = [Case(each, "tchebycheff", [self.step_weight], self.options.gap) for each in smaller]
        self._begin([*cases, self._case(setting)])
        curve.trace(self.cases, self.steps, self.solver, self._watch)

    def _meet_target(self, setting: Setting, rows: Rows) -> None:
        costs, least = (
            self.instance.sites.cost[:, self.instance.shape.likely],
            setting.least_values(self._target(rows)),
        )
        cheapest = self.cheapest = CheapestPlan(setting, costs, least, self.options.gap)

        def start_anew() -> None:
            assert cheapest.sites is not None
            case = self._case(replace(setting, domain=cheapest.at_best_cost(setting.domain)))
            case.findings.offer(cheapest.sites)
            case.take_first_look()
            self.cases = [case]

        def survey(domain: Domain) -> None:
            """So that a stop in a long proof of the cost finds good bounds on the demand."""
            case = self.cases[0]
            if not case.rounds:
                case.set_up(
                    limits.tighten_limits(limits.drop_useless(cheapest.at_best_cost(domain))),
                    self.solver,
                    self._watch,
                )
                case.advance()

        cheapest.on_plan = start_anew
        if (earlier := self._earlier) and earlier.target:
            cheapest.offer(
                np.setdiff1d(self.instance.sites.rows_of(earlier.solutions[0].open_sites), setting.opened)
            )
            cheapest.bound = min(earlier.target.cost_bound, cheapest.cost)
            self._resume(self.cases[0], earlier.solutions, earlier.ideal_bound)
        self.is_caught_up = True
        cheapest.take_first_look()
        self._watch.reach("reduction")
        cheapest.search(self.solver, self._watch, survey)
        if cheapest.sites is None:
            share = self.options.target_share
            wanted = (
                "as much as all sites together"
                if isinstance(share, str)
                else f"{100 * (share or 0):.10g}% in every component"
            )
            self._inquire(rows).explain_target(wanted)
        else:
            self._solve(self.cases[0], shrink.shrink(self.cases[0].findings.setting.domain))

    def _target(self, rows: Rows) -> Floats:
        share, capacity = self.options.target_share, self.instance.sites.capacity
        if isinstance(share, float | int):
            return figures.least_for(share, np.array(self.instance.points.total))
        if capacity is None:
            reached = np.bincount(rows.cover.indices, minlength=len(rows.demand)) > 0
            return figures.least_for(1, np.array(figures.total(rows.demand[reached])))
        served = [
            most_served(rows.cover, *columns) for columns in zip(rows.demand.T, capacity.T, strict=True)
        ]
        return figures.least_for(1, np.array(served))

    def _inquire(self, rows: Rows) -> Inquiry:
        self.inquiry = Inquiry(self.instance, rows, self.rules, self.solver, self._watch)
        return self.inquiry

    def _show(self, findings: Findings) -> None:
        secured = findings.setting.secured
        best = figures.clean_all(findings.best + secured) if findings.plans else None
        bound = np.maximum(findings.best if findings.whole_front else findings.bound, findings.best)
        self._watch.show(
            len(findings.plans), best, figures.clean_all(np.maximum(findings.rounded(bound), 0) + secured)
        )
