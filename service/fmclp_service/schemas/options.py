"""How a job is to be solved."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, get_args

import numpy as np
from marshmallow import Schema, ValidationError, validates, validates_schema

from fmclp_service.fields.faults import Faults, quote
from fmclp_service.fields.kinds import (
    Choice,
    FuzzyNumber,
    ListOf,
    Number,
    Record,
    Share,
    StrictSchema,
    WholeNumber,
    rules,
)
from fmclp_worker.model import figures
from fmclp_worker.model.fuzzy import Shape
from fmclp_worker.model.options import Limit, Method, Options, SolverChoice, Weight

MOST_CURVE_STEPS = 200


class WeightSchema(StrictSchema):
    lambdas = ListOf(Number(), "One per component.", required=True, fewest=3, data_key="lambda")
    rho = Number("The weight of the sum of all gaps. Default: 0.")

    @validates_schema
    def _not_all_zero(self, weight: dict[str, Any], **_: Any) -> None:
        if not any([*weight["lambdas"], weight.get("rho")]):
            raise ValidationError("The lambdas and rho are all zero; at least one must be positive.")


class CurveSchema(StrictSchema):
    max_sites = ListOf(WholeNumber(), "Rising numbers of sites.", fewest=1, most=lambda _: MOST_CURVE_STEPS)
    budget = ListOf(FuzzyNumber(), "Rising budgets.", fewest=1, most=lambda _: MOST_CURVE_STEPS)

    @validates_schema
    def _one_limit(self, curve: dict[str, Any], **_: Any) -> None:
        if len(curve) != 1:
            raise ValidationError('Give exactly one of "max_sites" and "budget", as a list of rising steps.')


class TargetShare(Share):
    def read(self, value: Any) -> Any:
        if isinstance(value, str) and value != "all":
            raise ValidationError(f'{quote(value)} is not a share. Write a number such as 0.95, or "all".')
        return value if value == "all" else super().read(value)

    def json_schema(self, nested: Callable[[type[Schema]], Any]) -> dict[str, Any]:
        return {"oneOf": [super().json_schema(nested), {"type": "string", "const": "all"}]}


class OptionsSchema(StrictSchema):
    method = Choice(get_args(Method), "Default: tchebycheff.")
    weights = ListOf(
        Record(WeightSchema), "Default: 2K + 3 weights.", fewest=1, most=lambda at: at.max_weights
    )
    solver = Choice(get_args(SolverChoice), "Default: auto, Gurobi where its licence serves and else HiGHS.")
    time_limit = Number("Seconds for the whole job once it runs. Default: 600.")
    gap = Share("The job may end once it is proven within this share of the best. Default: 0.", one=False)
    curve = Record(CurveSchema, "Solve for each of these steps, in place of that limit of the instance.")
    target_share = TargetShare(
        "Find the least likely cost that covers this share of the demand in every component; all is as much "
        "as all sites together cover.",
        zero=False,
    )

    @validates("time_limit")
    def _within_the_limit(self, seconds: float, **_: Any) -> None:
        limit = rules().limits.max_time_limit
        if not 0 < seconds <= limit:
            raise ValidationError(f"{seconds:g} is out of range; it must be above 0 and at most {limit:g} s.")

    @validates_schema
    def _one_question(self, options: dict[str, Any], **_: Any) -> None:
        if options.keys() >= {"curve", "target_share"}:
            raise ValidationError("A job has a curve or a target share, not both.", "target_share")


def read_options(given: dict[str, Any], shape: Shape, faults: Faults) -> Options:
    """`given` has passed OptionsSchema. Here is what depends on the shape of the instance's numbers."""
    options: dict[str, Any] = {"time_limit": min(Options.time_limit, rules().limits.max_time_limit)} | given
    if "weights" in given:
        options["weights"] = _read_weights(given["weights"], shape, faults.at("weights"))
    if "curve" in given:
        options["curve"] = _read_curve(given["curve"], shape, faults.at("curve"))
    return Options(**options)


def dump_options(options: Options) -> dict[str, Any]:
    """As a request would give them, with the defaults written out."""
    dumped: dict[str, Any] = {name: value for name, value in vars(options).items() if value is not None}
    if options.weights:
        dumped["weights"] = [
            {"lambda": list(weight.lambdas), "rho": weight.rho} for weight in options.weights
        ]
    if options.curve:
        budgets = [list(step.budget) for step in options.curve if step.budget]
        dumped["curve"] = (
            {"budget": budgets} if budgets else {"max_sites": [it.max_sites for it in options.curve]}
        )
    return dumped


def _read_weights(weights: list[dict[str, Any]], shape: Shape, faults: Faults) -> tuple[Weight, ...]:
    for index, weight in enumerate(weights):
        if len(weight["lambdas"]) != shape.components:
            faults.at(index, "lambda").add(
                f"There are {len(weight['lambdas'])} lambdas, and the instance's fuzzy numbers have "
                f"{shape.components} components. Give one for each."
            )
    return tuple(Weight(tuple(weight["lambdas"]), weight.get("rho", 0.0)) for weight in weights)


def _read_curve(curve: dict[str, Any], shape: Shape, faults: Faults) -> tuple[Limit, ...]:
    ((limit, given),) = curve.items()
    steps = [shape.lift(np.array(step, dtype=float, ndmin=1)) for step in given]
    for index, (earlier, later) in enumerate(pairwise(steps), 1):
        if (later < earlier).any() or (later == earlier).all():
            faults.at(limit, index).add(
                f"{figures.show(later)} follows {figures.show(earlier)}; the steps must rise"
                + (", and fall in no component." if (later > earlier).any() else ".")
            )
    if limit == "budget":
        return tuple(Limit(budget=figures.clean_all(step)) for step in steps)
    return tuple(Limit(max_sites=step) for step in given)
