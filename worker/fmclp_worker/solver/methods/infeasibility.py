"""Why there is no plan: a smallest set of rules that cannot hold together, and what could be had."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import combinations, islice

import numpy as np

from fmclp_worker.model import figures
from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.coverage import Rows
from fmclp_worker.model.errors import RulesClash, TargetOutOfReach
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.rules.base import Floor, Rule
from fmclp_worker.model.vehicles import sites_of_bays
from fmclp_worker.solver.backends.choice import ChosenSolver
from fmclp_worker.solver.context import SearchContext
from fmclp_worker.solver.control import Control, Stopped
from fmclp_worker.solver.local_search.greedy import greedy_plan
from fmclp_worker.solver.methods.subproblem import Subproblem
from fmclp_worker.solver.objectives import objective_of
from fmclp_worker.solver.objectives.coverage import CoveredDemand
from fmclp_worker.solver.presolve.rounds import presolve
from fmclp_worker.solver.problem.archive import Archive
from fmclp_worker.solver.problem.goals import BestComponent, Compromise, Goal
from fmclp_worker.solver.problem.problem import Problem

_MOST_TRIALS = 300  # for a set smaller than one of which no rule can be spared
_MOST_CANDIDATES = 200_000
_MOST_NAMED = 12
_NEAR_ENOUGH = 1e-4  # of a share that is told


class Diagnosis:
    """`verdict` is the best explanation so far, so a stop loses only its finer points."""

    def __init__(
        self, instance: Instance, rows: Rows, rules: Sequence[Rule], solver: ChosenSolver, control: Control
    ) -> None:
        self._instance, self._rows, self._solver, self._control = instance, rows, solver, control
        self._restrictions = {rule: rule.restriction() for rule in rules}
        self._rules = list(rules)
        self.verdict: RulesClash | TargetOutOfReach | None = None

    def explain_clash(self) -> None:
        """It is proven that no plan keeps all the rules."""
        clashing = list(self._rules)
        self._tell(clashing, is_least=False)
        mending: list[set[Rule]] = []  # each clash holds a rule of each of these sets
        size = max(len(clashing) // 2, 1)
        while size:  # drop rules in ever smaller batches
            for start in reversed(range(0, len(clashing), size)):
                if not self._can_hold(rest := clashing[:start] + clashing[start + size :], mending):
                    self._tell(clashing := rest, is_least=False)
            size //= 2
        self._tell(clashing)
        smaller = (some for size in range(1, len(clashing)) for some in combinations(self._rules, size))
        possible = (s for s in islice(smaller, _MOST_CANDIDATES) if not any(m.isdisjoint(s) for m in mending))
        clashing = next(
            (list(s) for s in islice(possible, _MOST_TRIALS) if not self._can_hold(s, mending)), clashing
        )
        self._tell(clashing)
        reaches = []
        for rule in clashing[:_MOST_NAMED]:
            if isinstance(floor := self._restrictions[rule], Floor):
                others = [other for other in clashing if other is not rule]
                most = self._most_of(floor.points, others)
                whose = f"For {rule.name}, under the others the" if others else "The"
                reaches.append(f"{whose} region can reach {most}.")
                self._tell(clashing, more=reaches)

    def explain_target(self, wanted: str) -> None:
        """It is proven that no plan keeps the rules and meets the target."""
        self.verdict = TargetOutOfReach(f"No plan that keeps the limits and rules covers {wanted}.")
        if not self._can_hold(self._rules, []):
            self.explain_clash()
            return
        most = self._most_of(np.arange(len(self._instance.points.ids)), self._rules)
        within = f"Under {_listed(self._rules)}" if self._rules else "With every site open"
        self.verdict = TargetOutOfReach(f"No plan covers {wanted}. {within}, a plan can cover {most}.")

    def _tell(self, rules: Sequence[Rule], is_least: bool = True, more: Iterable[str] = ()) -> None:
        if len(rules) == 1:
            sentences = [f"No plan keeps {rules[0].name}."]
        else:
            sentences = [f"These cannot hold together: {_listed(rules)}."]
            sentences.append(
                "Ease one of them." if is_least else "Fewer of them may clash too; time ran out."
            )
        self.verdict = RulesClash(" ".join([*sentences, *more]))

    def _can_hold(self, rules: Iterable[Rule], mending: list[set[Rule]]) -> bool:
        instance, restrictions = self._instance, [self._restrictions[rule] for rule in rules]
        own = objective_of(instance, self._rows)
        # Only a floor makes it depend on a plan's worth whether there is one.
        objective = own if any(isinstance(it, Floor) for it in restrictions) else CoveredDemand()
        problem = Problem.of(instance, self._rows, objective, restrictions)
        subproblem, archive = self._subproblem(
            problem, BestComponent.free(0, len(problem.secured), enough=-np.inf)
        )
        subproblem.run()
        if archive.plans:
            sites = sites_of_bays(instance)[archive.sites_of(archive.plans[0])]
            served = np.zeros_like(instance.points.demand)
            np.add.at(
                served, self._rows.point, self._rows.demand * own.shares(self._rows.times_covered(sites))
            )
            mending.append({rule for rule in self._rules if rule.violation(sites, served)})
        return bool(archive.plans)

    def _most_of(self, points: Indices, rules: Sequence[Rule]) -> str:
        """The largest share of these points' demand that a plan covers in every component, in words."""
        objective, restrictions = (
            objective_of(self._instance, self._rows),
            [self._restrictions[it] for it in rules],
        )
        problem = Problem.of(self._instance, self._rows, objective, restrictions, points)
        whole: Floats = self._instance.points.demand[points].sum(axis=0)
        # A component without demand counts as wholly covered.
        lambdas = np.divide(1, whole, out=np.zeros_like(whole), where=whole > 0)
        free = np.full(len(whole), -np.inf)
        goal = Compromise(lambdas=lambdas, rho=0, ideal=whole - problem.secured, floor=free)
        subproblem, archive = self._subproblem(problem, goal)
        with suppress(Stopped):
            while subproblem.is_eager and subproblem.bound - archive.best_score(goal) > _NEAR_ENOUGH:
                subproblem.advance()
            if subproblem.bound - archive.best_score(goal) > _NEAR_ENOUGH:
                subproblem.prove()
        share, bound = (
            figures.show_share(1 + min(s, 0)) for s in (max(archive.best_score(goal), -1), subproblem.bound)
        )
        if not archive.plans:
            return f"at most {bound} in every component"
        covered = figures.show_demand(archive.leader(goal).values + problem.secured)
        amount = f"{covered} of {figures.show_demand(whole)}"
        if subproblem.bound - archive.best_score(goal) > _NEAR_ENOUGH:
            return f"{share} in every component, or {amount}, and no more than {bound}"
        return f"at most {share} in every component, or {amount}"

    def _subproblem(self, problem: Problem, goal: Goal) -> tuple[Subproblem, Archive]:
        self._control.check()
        archive, domain = Archive(problem), presolve(problem.domain)
        if domain.is_void:
            archive.close_front()
        else:
            archive.offer(domain.sites[greedy_plan(domain, np.ones(len(problem.secured)))])
        return Subproblem(SearchContext(domain, archive, self._solver, self._control), goal), archive


def _listed(rules: Sequence[Rule]) -> str:
    names = [rule.name for rule in rules[:_MOST_NAMED]]
    if len(rules) > _MOST_NAMED:
        names.append(f"{len(rules) - _MOST_NAMED:,} more")
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
