"""The small objects inside an instance and its options."""

from itertools import pairwise
from typing import Any

from marshmallow import ValidationError, post_load, validates_schema

from fmclp_service.fields.kinds import (
    FuzzyNumber,
    ListOf,
    Number,
    Share,
    Strict,
    StrictSchema,
    Text,
    WholeNumber,
)
from fmclp_worker.model.instance import MOST_VEHICLES, DecayStep, Quota, Units
from fmclp_worker.model.options import Weight

MOST_CURVE_STEPS = 200


class DecayStepSchema(StrictSchema):
    within = Share("How far this step reaches, as a share of the radius.", zero=False, required=True)
    share = Share("The share of a point's demand that counts there.", zero=False, required=True)

    @post_load
    def _as_step(self, step: dict[str, float], **_: Any) -> DecayStep:
        return DecayStep(**step)


class GroupLimitSchema(StrictSchema):
    min = WholeNumber("The fewest sites of the group that open. Default: 0.")
    max = WholeNumber("The most. Default: all.")

    @validates_schema
    def _leaves_room(self, limit: dict[str, int], **_: Any) -> None:
        if "max" in limit and limit.get("min", 0) > limit["max"]:
            raise ValidationError(f"min is {limit['min']}, which is above the max of {limit['max']}.")

    @post_load
    def _as_quota(self, limit: dict[str, int], **_: Any) -> Quota:
        return Quota(limit.get("min", 0), limit.get("max"))


def check_decay(steps: list[DecayStep]) -> None:
    for index, (nearer, farther) in enumerate(pairwise(steps), 1):
        if farther.within <= nearer.within:
            cause = f"{farther.within:g} follows {nearer.within:g}; within must rise from step to step."
            raise ValidationError({index: {"within": [cause]}})
        if farther.share >= nearer.share:
            cause = f"{farther.share:g} follows {nearer.share:g}; share must fall from step to step."
            raise ValidationError({index: {"share": [cause]}})
    if (last := steps[-1].within) != 1:
        cause = f"The last step ends at {last:g} of the radius; its within must be 1."
        raise ValidationError({len(steps) - 1: {"within": [cause]}})


def check_levels(levels: list[float]) -> None:
    if levels[0] != 0 or levels[-1] != 1 or any(lower >= upper for lower, upper in pairwise(levels)):
        raise ValidationError("The levels must rise strictly from 0 to 1, such as [0, 0.5, 1].")


class UnitsSchema(StrictSchema):
    demand = Text("Such as people.")
    distance = Text("Such as min.")
    cost = Text("Such as EUR.")

    @post_load
    def _as_units(self, units: dict[str, str], **_: Any) -> Units:
        return Units(**units)


class WeightSchema(StrictSchema):
    lambdas = ListOf(Number(), "One per component.", required=True, fewest=3, data_key="lambda")
    rho = Number("The weight of the sum of all gaps. Default: 0.")

    @post_load
    def _as_weight(self, weight: dict[str, Any], **_: Any) -> Weight:
        if not any([*weight["lambdas"], weight.get("rho")]):
            raise ValidationError("The lambdas and rho are all zero; at least one must be positive.")
        return Weight(tuple(weight["lambdas"]), weight.get("rho", 0.0))


def _steps(kind: Strict, description: str) -> ListOf:
    return ListOf(kind, description, fewest=1, most=lambda _: MOST_CURVE_STEPS)


class CurveSchema(StrictSchema):
    max_sites = _steps(WholeNumber(), "Rising numbers of sites.")
    budget = _steps(FuzzyNumber(), "Rising budgets.")
    add = _steps(WholeNumber(), "Rising numbers of sites to add.")
    move = _steps(WholeNumber(), "Rising numbers of sites to move.")
    close = _steps(WholeNumber(), "Rising numbers of sites to close.")
    max_vehicles = _steps(WholeNumber(high=MOST_VEHICLES), "Rising numbers of vehicles.")

    @validates_schema
    def _one_limit(self, curve: dict[str, Any], **_: Any) -> None:
        if len(curve) != 1:
            raise ValidationError(
                'Give exactly one of "max_sites", "budget", "add", "move", "close" and "max_vehicles", as a '
                "list of rising steps."
            )
