"""The models, each written once for any solver.

All share the domain D, over y (a site is open) and the objective's own variables, which give the worth F:

    Σ y_j ≤ max_sites,   Σ cost_jk y_j ≤ budget_k,   fewest ≤ Σ y_j ≤ most over the sites of each count,
    y_j ∈ {0, 1}.
"""

from dataclasses import replace

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.solver.models.model import Draft, Ladders, Model
from fmclp_worker.solver.problem.domain import Domain, Floors
from fmclp_worker.solver.problem.goals import BestComponent, Compromise, Goal, ParetoTest
from fmclp_worker.solver.problem.precision import MODEL_TOTAL, Precision

# Each limit is scaled by this, which puts a solver's 1e-7 below the budget's own tolerance.
_MODEL_LIMIT = 1e3


def scale_of(goal: Goal, precision: Precision) -> float:
    """A model's objective is the goal's score times this."""
    return MODEL_TOTAL / goal.span(precision)


def formulate(domain: Domain, goal: Goal, precision: Precision) -> Model:
    floor = domain.raised(goal.floor)
    plans = PlanModel(domain, goal.slopes.any(axis=0) | (floor > 0), precision)
    if domain.least is not None:
        plans.require(domain.least)
    match goal:
        case BestComponent():
            return _best_component(plans, goal, scale_of(goal, precision))
        case Compromise():
            return _modmmclp(plans, goal, scale_of(goal, precision))
        case ParetoTest():
            return _pareto_test(plans, goal, scale_of(goal, precision))
    raise TypeError(goal)


class PlanModel:
    """D as a draft. `values` @ x is F, in the components that are wanted."""

    def __init__(self, domain: Domain, wanted: Mask, precision: Precision) -> None:
        self.draft, self.domain, self.units = Draft(), domain, MODEL_TOTAL / precision.total
        self.y, self.point_demand = self.draft.add_variables(len(domain)), np.empty(0)
        self.ladders: Ladders | None = None
        self.values = domain.objective.formulate(self, wanted)

    def add_limits(self) -> None:
        domain, draft, (_, lower, upper) = self.domain, self.draft, self.domain.limits
        draft.put(draft.add_rows(1, upper=domain.max_sites), self.y, 1)
        units = np.where(np.arange(len(upper)) < len(domain.budget), _MODEL_LIMIT, 1)
        rows, uses = (
            draft.add_rows(len(upper), np.where(lower > 0, lower, -np.inf), units * upper),
            domain.limit_matrix,
        )
        draft.put(
            rows[uses.indices], np.repeat(self.y, np.diff(uses.indptr)), uses.data * units[uses.indices]
        )

    def add_floors(self, floors: Floors, floor: Indices, column: Indices, weight: Floats) -> None:
        """Their rows, with an entry for each weight."""
        units = MODEL_TOTAL / np.maximum(np.maximum(floors.weights.sum(axis=0), floors.least), 1e-300)
        rows = self.draft.add_rows(len(units), lower=units * floors.least)
        self.draft.put(rows[floor], column, weight * units[floor])

    def add_sums(self, factors: Floats, lower: Floats, upper: Floats | float = np.inf) -> Indices:
        """Rows with lower ≤ factors @ F ≤ upper."""
        rows = self.draft.add_rows(len(factors), lower, upper)
        self.draft.put(rows[:, None], np.arange(self.values.shape[1]), factors @ self.values)
        return rows

    def require(self, floor: Floats) -> None:
        self.add_sums(np.diag(self.units)[floor > 0], (self.units * floor)[floor > 0])

    def finish(self, name: str, on_values: Floats, on_others: Floats, offset: float = 0.0) -> Model:
        objective = np.append(on_values @ self.values, on_others)
        model = self.draft.finish(name, objective, offset, len(self.y), self.point_demand)
        return replace(model, ladders=self.ladders)


def _best_component(plans: PlanModel, goal: BestComponent, scale: float) -> Model:
    """Maximise F_component over D, with F_k ≥ floor_k for the other k. With no floor: the ideal point."""
    plans.require(np.where(goal.slopes[0] > 0, 0, goal.floor))
    return plans.finish("ideal point" if goal.is_free else "zone", scale * goal.slopes[0], np.empty(0))


def _modmmclp(plans: PlanModel, goal: Compromise, scale: float) -> Model:
    """Minimise α + rho·Σ (ideal_k − F_k) over D, with lambdas_k·(ideal_k − F_k) ≤ α.

    α is never below 0 at the true ideal point. It is left free for the points that a plan can pass.
    """
    alpha = plans.draft.add_variables(1, -np.inf, np.inf)
    plans.draft.put(
        plans.add_sums(scale * np.diag(goal.lambdas), scale * goal.lambdas * goal.ideal), alpha, 1
    )
    on_values = np.full(len(goal.ideal), scale * goal.rho)
    return plans.finish("ModMMCLP'", on_values, -np.ones(1), -float(on_values @ goal.ideal))


def _pareto_test(plans: PlanModel, goal: ParetoTest, scale: float) -> Model:
    """Maximise Σ δ_k over D, with δ ≥ 0 and F_k − δ_k = floor_k."""
    delta, floor = plans.draft.add_variables(len(goal.floor), upper=np.inf), plans.units * goal.floor
    plans.draft.put(plans.add_sums(np.diag(plans.units), floor, floor), delta, -1)
    return plans.finish("Pareto test", np.zeros(len(delta)), scale / plans.units)
