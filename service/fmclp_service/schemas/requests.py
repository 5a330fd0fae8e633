"""The bodies of the two POST routes."""

from typing import Any, get_args

import numpy as np
from marshmallow import ValidationError, validates, validates_schema

from fmclp_service.schemas.faults import MOST_FAULTS, Faults, quote
from fmclp_service.schemas.fields import (
    Bulk,
    Choice,
    Identifier,
    ListOf,
    Number,
    Part,
    Rules,
    StrictSchema,
    applying,
    rules,
)
from fmclp_service.schemas.instance import InstanceSchema, read_instance
from fmclp_service.schemas.limits import DEFAULT_LIMITS, Limits
from fmclp_worker.model.arrays import Indices
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.options import Method, Options, SolverChoice, Weight


class WeightSchema(StrictSchema):
    lambdas = ListOf(Number(), "One per component.", required=True, fewest=3, data_key="lambda")
    rho = Number("The weight of the sum of all gaps.", load_default=0.0)

    @validates_schema
    def _not_all_zero(self, weight: dict[str, Any], **_: Any) -> None:
        if not any([*weight["lambdas"], weight["rho"]]):
            raise ValidationError("The lambdas and rho are all zero; at least one must be positive.")


class OptionsSchema(StrictSchema):
    method = Choice(get_args(Method), "Default: tchebycheff.")
    weights = Bulk(Part(WeightSchema), "Default: 2K + 3 weights.", fewest=1, most=lambda at: at.max_weights)
    solver = Choice(get_args(SolverChoice), "Default: auto, Gurobi where its licence serves and else HiGHS.")
    time_limit = Number("Seconds for the whole job once it runs. Default: 600.")

    @validates("time_limit")
    def _within_the_limit(self, seconds: float, **_: Any) -> None:
        limit = rules().limits.max_time_limit
        if not 0 < seconds <= limit:
            raise ValidationError(f"{seconds:g} is out of range; it must be above 0 and at most {limit:g} s.")


class JobRequestSchema(StrictSchema):
    instance = Part(InstanceSchema, required=True)
    options = Part(OptionsSchema)


class EvaluationRequestSchema(StrictSchema):
    instance = Part(InstanceSchema, required=True)
    open_sites = ListOf(
        Identifier(), "The ids of the sites to open.", required=True, most=lambda at: at.max_sites
    )


def load_job_request(body: Any, limits: Limits = DEFAULT_LIMITS) -> tuple[Instance, Options]:
    """Raises InvalidRequest."""
    faults = Faults()
    with applying(Rules(limits)):
        parts, instance = _read_body(JobRequestSchema(), body, limits, faults)
        options = faults.at("options").load(OptionsSchema(), parts.get("options", {}))
        weights = [
            _read_weight(weight, instance, faults.at("options", "weights", index))
            for index, weight in enumerate(options.pop("weights", []))
        ]
    faults.raise_any()
    assert instance is not None
    options.setdefault("time_limit", min(Options.time_limit, limits.max_time_limit))
    chosen = tuple(Weight(tuple(weight["lambdas"]), weight["rho"]) for weight in weights)
    return instance, Options(**options, weights=chosen or None)


def load_evaluation(body: Any, limits: Limits = DEFAULT_LIMITS) -> tuple[Instance, Indices]:
    """The instance and the rows of the sites to open. Raises InvalidRequest."""
    faults = Faults()
    with applying(Rules(limits)):
        parts, instance = _read_body(EvaluationRequestSchema(), body, limits, faults)
    faults.raise_any()
    assert instance is not None
    rows: set[int] = set()
    for index, id_ in enumerate(parts["open_sites"]):
        if (row := instance.sites.row_by_name.get(str(id_))) is None:
            faults.at("open_sites", index).add(f"Unknown id: there is no site {quote(id_)}.")
        elif row in rows:
            faults.at("open_sites", index).add(f"Site {quote(id_)} is repeated.")
        else:
            rows.add(row)
        if len(faults.found) == MOST_FAULTS:
            break
    faults.raise_any()
    return instance, np.array(sorted(rows), dtype=np.intp)


def _read_body(
    schema: StrictSchema, body: Any, limits: Limits, faults: Faults
) -> tuple[dict[str, Any], Instance | None]:
    if isinstance(body, dict) and "demand_points" in body and "instance" not in body:
        faults.at("instance").add('This field is required. Wrap the instance: {"instance": {…}}.')
        faults.raise_any()
    parts = faults.load(schema, body)
    if "instance" not in parts:
        return parts, None
    return parts, read_instance(parts["instance"], limits, faults.at("instance"))


def _read_weight(given: Any, instance: Instance | None, faults: Faults) -> dict[str, Any]:
    weight = faults.load(WeightSchema(), given)
    if instance and "lambdas" in weight and len(weight["lambdas"]) != instance.shape.components:
        faults.at("lambda").add(
            f"There are {len(weight['lambdas'])} lambdas, and the instance's fuzzy numbers have "
            f"{instance.shape.components} components. Give one for each."
        )
    return weight
