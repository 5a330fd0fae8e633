"""Results as JSON, and back."""

from collections.abc import Callable
from typing import Any, ClassVar, get_args

from marshmallow import EXCLUDE, Schema, fields, post_dump, post_load, pre_load, validate

from fmclp_service.fields.faults import Faults
from fmclp_service.fields.kinds import Context, Identifier, TargetShare, applying
from fmclp_service.fields.limits import DEFAULT_LIMITS, Limits
from fmclp_worker.model.options import Method, SolverName
from fmclp_worker.model.result import (
    CurveStep,
    ParetoTest,
    Plan,
    Result,
    Run,
    Solution,
    Status,
    StepStatus,
    Target,
)


def told(description: str = "", **more: Any) -> dict[str, Any]:
    """The arguments of a field that is always there in a reply."""
    return {"required": True, "metadata": {"description": description} if description else {}, **more}


def if_any(description: str) -> dict[str, Any]:
    """The arguments of a field that a reply leaves out where it does not apply."""
    return {"metadata": {"description": description}}


def open_list(literal: Any, description: str = "") -> fields.String:
    """Text with known values. It is no enum, which a generated client would hold later releases to."""
    values = f"One of {', '.join(get_args(literal))}; more may be added."
    return fields.String(**told(f"{values} {description}".strip()))


def components(description: str, **more: Any) -> fields.List[float]:
    return fields.List(fields.Float(), **told(description, **more))


class Reply(Schema):
    class Meta:
        unknown = EXCLUDE  # a newer service may say more

    @post_dump
    def _without_what_does_not_apply(self, dumped: dict[str, Any], **_: Any) -> dict[str, Any]:
        optional = {field.data_key or name for name, field in self.fields.items() if not field.required}
        return {name: value for name, value in dumped.items() if value is not None or name not in optional}


class ResultPart(Reply):
    """It loads as its class in the model."""

    model: ClassVar[Callable[..., Any]]

    @post_load
    def _as_model(self, loaded: dict[str, Any], **_: Any) -> Any:
        values = {name: loaded.get(name) for name in self.fields}
        return type(self).model(
            **{name: tuple(v) if isinstance(v, list) else v for name, v in values.items()}
        )


class PlanSchema(ResultPart):
    model: ClassVar[Callable[..., Any]] = Plan

    open_sites = fields.List(Identifier(), **told("In input order."))
    covered_demand = components("One value per component, under the instance's rule of coverage.")
    covered_share = components("Of the total demand, per component.")
    cost = components("One value per component.")
    covered_points = fields.Integer(**told("Those with a likely share above 0."))
    scenario_demand = components(
        "What the plan covers from the worst case to the best, whichever rule or method chose it. "
        "null where the job's distances cannot tell.",
        allow_none=True,
    )

    @pre_load
    def _from_before_scenarios(self, document: Any, **_: Any) -> Any:
        return {"scenario_demand": None} | document if isinstance(document, dict) else document


class SolutionSchema(PlanSchema):
    model = Solution

    proven_pareto = fields.Boolean(**told("No plan is as good in every component and better in one."))
    shortfall = fields.Float(**told("The largest share by which a component lies below ideal_bound."))


class RunSchema(ResultPart):
    model = Run

    lambdas = components("The weight of each component's gap.", data_key="lambda")
    rho = fields.Float(**told())
    solution = fields.Integer(**told("An index into solutions."))
    score = fields.Float(**told("The Tchebycheff value of that solution."))
    pareto_test = open_list(ParetoTest)


class CurveStepSchema(ResultPart):
    model = CurveStep

    max_sites = fields.Integer(**if_any("This step's limit, on a curve of max_sites."))
    budget = fields.List(fields.Float(), **if_any("This step's limit, on a curve of budgets."))
    status = open_list(StepStatus, "infeasible: too small for the required sites or the rules.")
    ideal_point = components("The best covered demand found, per component.", allow_none=True)
    ideal_bound = components("What no plan can pass, per component.", allow_none=True)
    solution = fields.Nested(SolutionSchema, **told("The nearest to that ideal point.", allow_none=True))
    adds = components("Its ideal_point less that of the step before.", allow_none=True)

    @pre_load
    def _from_before_adds(self, document: Any, **_: Any) -> Any:
        return {"adds": None} | document if isinstance(document, dict) else document


class TargetSchema(ResultPart):
    model = Target

    share = TargetShare("As it was asked for.", zero=False, required=True)
    cost = fields.Float(**told("The least likely cost found at which a plan meets the target."))
    cost_bound = fields.Float(**told("No plan meets it for less. It equals cost once that is proven."))


class ResultSchema(ResultPart):
    model = Result

    status = open_list(Status, "optimal: the method ran to its end. Otherwise: the best plans so far.")
    method = open_list(Method)
    solvers = fields.List(open_list(SolverName), **told("Those that solved a model."))
    seconds = fields.Float(**told())
    total_demand = components("Covered or not.")
    ideal_point = components("The best covered demand found, per component.")
    ideal_bound = components("What no plan can pass, per component.")
    ideal_attained = fields.Boolean(**told("One plan is proven best in every component."))
    complete = fields.Boolean(**told("The solutions are proven to be the whole Pareto front."))
    resolution = fields.Float(**told("Covered demands closer than this count as equal."))
    solutions = fields.List(
        fields.Nested(SolutionSchema),
        validate=validate.Length(min=1),
        **told("Nearest to the ideal point first."),
    )
    runs = fields.List(fields.Nested(RunSchema), **told("One per weight."))
    warnings = fields.List(fields.String(), **told())
    curve = fields.List(
        fields.Nested(CurveStepSchema),
        **if_any("With the option curve. The other fields are the last step's."),
    )
    target = fields.Nested(TargetSchema, **if_any("With the option target_share."))


def dump_result(result: Result) -> dict[str, Any]:
    dumped: dict[str, Any] = ResultSchema().dump(result)
    return dumped


def load_result(document: Any, limits: Limits = DEFAULT_LIMITS) -> Result:
    """The result of any release, from its JSON. Raises InvalidRequest."""
    faults = Faults()
    with applying(Context(limits)):
        result: Any = faults.load(ResultSchema(), document)
    faults.raise_any()
    assert isinstance(result, Result)
    return result
