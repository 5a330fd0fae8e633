"""How a job is to be solved."""

from itertools import pairwise
from typing import Any

import numpy as np
from marshmallow import ValidationError, validates_schema

from fmclp_service.fields.faults import Faults
from fmclp_service.fields.field import schema_of
from fmclp_service.fields.kinds import StrictSchema, context
from fmclp_service.fields.options import OPTIONS
from fmclp_worker.model import figures
from fmclp_worker.model.fuzzy import Shape
from fmclp_worker.model.options import Limit, Options, Weight


class _OneQuestionSchema(StrictSchema):
    @validates_schema
    def _one_question(self, options: dict[str, Any], **_: Any) -> None:
        if options.keys() >= {"curve", "target_share"}:
            raise ValidationError("A job has a curve or a target share, not both.", "target_share")


OptionsSchema = schema_of("OptionsSchema", OPTIONS.values(), _OneQuestionSchema)


def read_options(given: dict[str, Any], shape: Shape, faults: Faults) -> Options:
    """`given` has passed OptionsSchema. Here is what depends on the shape of the instance's numbers."""
    options: dict[str, Any] = {"time_limit": min(Options.time_limit, context().limits.max_time_limit)} | given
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
        steps = [list(step.budget) if step.budget else step.value for step in options.curve]
        dumped["curve"] = {options.curve[0].name: steps}
    if options.ties == Options.ties:  # which an older release does not know
        del dumped["ties"]
    return dumped


def _read_weights(weights: list[Weight], shape: Shape, faults: Faults) -> tuple[Weight, ...]:
    for index, weight in enumerate(weights):
        if len(weight.lambdas) != shape.components:
            faults.at(index, "lambda").add(
                f"There are {len(weight.lambdas)} lambdas, and the instance's fuzzy numbers have "
                f"{shape.components} components. Give one for each."
            )
    return tuple(weights)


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
    return tuple(Limit(**{limit: step}) for step in given)
