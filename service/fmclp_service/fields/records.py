"""The fields that shape coverage and bind a plan: decay, groups, spacing, floors and capacities."""

from itertools import pairwise
from typing import Any

import numpy as np
from marshmallow import ValidationError, post_load, validates_schema

from fmclp_service.fields.columns import first_rows
from fmclp_service.fields.faults import MOST_FAULTS, Faults, quote
from fmclp_service.fields.kinds import Share, StrictSchema, WholeNumber, suggestion
from fmclp_service.schemas.instance.rows import Table
from fmclp_worker.model.instance import OTHERS, DecayStep, Quota

MOST_DECAY_STEPS = 10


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


def check_rules(head: dict[str, Any], points: Table, sites: Table, faults: Faults) -> None:
    """What the rules in `head` ask of the rows, and of each other."""
    _check_names(head.get("group_limits"), sites, "site", "group", faults.at("group_limits"))
    _check_names(head.get("region_floors"), points, "demand point", "region", faults.at("region_floors"))
    if head.get("min_spacing"):
        _require_coordinates(sites, faults.at("min_spacing"))
    if "capacity" in head or "capacity" in sites.fuzzy:
        for other in filter(head.get, ("decay", "region_floors")):
            faults.at(other).add(f"{other} cannot be used together with capacities. Leave out one of them.")


def _check_names(settings: dict[str, Any] | None, table: Table, noun: str, kind: str, faults: Faults) -> None:
    if not settings:
        return
    if kind not in table.labels:
        faults.add(f'No {noun} has a {kind}. Give "{kind}" on the {noun}s that this rule is for.')
        return
    known = dict.fromkeys(map(str, table.labels[kind].names))
    for name in [name for name in settings if name not in known and name != OTHERS][:MOST_FAULTS]:
        faults.at(name).add(f"No {noun} is in the {kind} {quote(name)}. {suggestion(name, list(known))}")


def _require_coordinates(sites: Table, faults: Faults) -> None:
    placed = np.logical_or(sites.has("x"), sites.has("lat"))
    if not placed.any():
        faults.add("A spacing is measured between the sites' coordinates. Give x and y, or lat and lon.")
        return
    for row in first_rows(~placed):
        sites.at(row).add("min_spacing is measured between coordinates, and this row has none.")
