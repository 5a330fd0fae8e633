"""Results and plans as JSON."""

from collections.abc import Iterator
from typing import Any, get_args

import numpy as np
import orjson
from marshmallow import Schema, fields, validate

from fmclp_service.schemas.fields import Identifier
from fmclp_worker.model import figures
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.options import Method, SolverName
from fmclp_worker.model.plan import UNCOVERED, PlanDetail
from fmclp_worker.model.result import ParetoTest, Result, Status

_ASSIGNMENTS_AT_ONCE = 20_000


def told(description: str = "", **more: Any) -> dict[str, Any]:
    """The arguments of a field that is always there in a reply."""
    return {"required": True, "metadata": {"description": description} if description else {}, **more}


def one_of(literal: Any, **kwargs: Any) -> fields.String:
    return fields.String(validate=validate.OneOf(get_args(literal)), **kwargs)


def _components(description: str, **more: Any) -> fields.List[float]:
    return fields.List(fields.Float(), **told(description, **more))


class PlanSchema(Schema):
    open_sites = fields.List(Identifier(), **told("In input order."))
    covered_demand = _components("One value per component.")
    covered_share = _components("Of the total demand, per component.")
    cost = _components("One value per component.")
    covered_points = fields.Integer(**told())


class SolutionSchema(PlanSchema):
    proven_pareto = fields.Boolean(**told("No plan is as good in every component and better in one."))
    shortfall = fields.Float(**told("The largest share by which a component lies below ideal_bound."))


class RunSchema(Schema):
    lambdas = _components("The weight of each component's gap.", data_key="lambda")
    rho = fields.Float(**told())
    solution = fields.Integer(**told("An index into solutions."))
    score = fields.Float(**told("The Tchebycheff value of that solution."))
    pareto_test = one_of(ParetoTest, **told())


class ResultSchema(Schema):
    status = one_of(Status, **told("optimal: the method ran to its end. Otherwise: the best plans so far."))
    method = one_of(Method, **told())
    solvers = fields.List(one_of(SolverName), **told("Those that solved a model."))
    seconds = fields.Float(**told())
    total_demand = _components("Covered or not.")
    ideal_point = _components("The best covered demand found, per component.")
    ideal_bound = _components("What no plan can pass, per component.")
    ideal_attained = fields.Boolean(**told("One plan is proven best in every component."))
    complete = fields.Boolean(**told("The solutions are proven to be the whole Pareto front."))
    resolution = fields.Float(**told("Covered demands closer than this count as equal."))
    solutions = fields.List(fields.Nested(SolutionSchema), **told("Nearest to the ideal point first."))
    runs = fields.List(fields.Nested(RunSchema), **told("One per weight."))
    warnings = fields.List(fields.String(), **told())


class AssignmentSchema(Schema):
    point = Identifier(required=True)
    demand = _components("One value per component.")
    site = Identifier("The nearest open site that covers the point.", required=True, allow_none=True)
    distance = _components("To that site.", allow_none=True)


class PlanDetailSchema(PlanSchema):
    feasible = fields.Boolean(**told())
    violations = fields.List(fields.String(), **told("A sentence for each limit that the plan breaks."))
    assignments = fields.List(fields.Nested(AssignmentSchema), **told("One per demand point."))


def dump_result(result: Result) -> dict[str, Any]:
    dumped: dict[str, Any] = ResultSchema().dump(result)
    return dumped


def detail_json(instance: Instance, detail: PlanDetail) -> Iterator[bytes]:
    """A PlanDetailSchema document in pieces, so that a million assignments never stand in memory."""
    head = PlanSchema().dump(detail.plan) | {"feasible": detail.feasible, "violations": detail.violations}
    yield orjson.dumps(head)[:-1] + b',"assignments":['
    for start in range(0, len(instance.points.ids), _ASSIGNMENTS_AT_ONCE):
        rows = slice(start, start + _ASSIGNMENTS_AT_ONCE)
        assignments = [
            {
                "point": point,
                "demand": demand,
                "site": None if site == UNCOVERED else instance.sites.ids[site],
                "distance": None if site == UNCOVERED else distance,
            }
            for point, demand, site, distance in zip(
                instance.points.ids[rows],
                figures.clean_array(instance.points.demand[rows]).tolist(),
                detail.serving_site[rows].tolist(),
                figures.clean_array(np.nan_to_num(detail.distance[rows])).tolist(),
                strict=True,
            )
        ]
        yield (b"," if start else b"") + orjson.dumps(assignments)[1:-1]
    yield b"]}"
