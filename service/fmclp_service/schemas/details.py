"""A plan's detail as JSON."""

from collections.abc import Iterator
from dataclasses import asdict
from itertools import chain
from typing import Any

import orjson
from marshmallow import fields

from fmclp_service.fields.kinds import Identifier
from fmclp_service.schemas.results import Reply, components, if_any, schema_for, told
from fmclp_worker.model import figures
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.plans.alternatives import Alternative
from fmclp_worker.model.plans.build_order import OpenSite
from fmclp_worker.model.plans.evaluation import UNCOVERED, Assignment, PlanDetail, Region
from fmclp_worker.model.result import Plan, Today

_ASSIGNMENTS_AT_ONCE = 20_000


class AssignmentSchema(Reply):
    point = Identifier(required=True)
    demand = components("One value per component.")
    site = Identifier(
        "The nearest open site that covers the point; with capacities, the one that serves most of it.",
        required=True,
        allow_none=True,
    )
    distance = fields.List(
        fields.Float(allow_none=True),
        **told("To that site. A component is null if it alone is out of reach.", allow_none=True),
    )
    share = components("The part of the demand that is covered or served, from 0 to 1, per component.")
    covered = fields.Boolean(**told("Whether its likely share is above 0."))
    share_today = fields.List(fields.Float(), **if_any("With existing sites: the share that they give it."))


OpenSiteSchema = schema_for(OpenSite).from_dict(
    {
        "alternatives": fields.List(
            fields.Nested(schema_for(Alternative)),
            **if_any(
                "Up to three sites that could best take its place within all limits and rules, by their "
                "likely change. Left out where they would take too long to work out."
            ),
        )
    },
    name="OpenSiteSchema",
)

PlanDetailSchema = schema_for(Plan).from_dict(
    {
        "feasible": fields.Boolean(**told()),
        "violations": fields.List(
            fields.String(), **told("A sentence for each limit or rule that the plan breaks.")
        ),
        "sites": fields.List(
            fields.Nested(OpenSiteSchema), **told("The open sites, in the order to build them.")
        ),
        "regions": fields.List(fields.Nested(schema_for(Region)), **if_any("Where the points have regions.")),
        "covered_twice": components("The demand that two or more vehicles reach, or else sites."),
        "mean_distance": fields.Float(
            **told(
                "Of the covered points to their sites: the likely one, weighted by the likely covered "
                "demand.",
                allow_none=True,
            )
        ),
        "max_distance": fields.Float(**told("The longest of those distances.", allow_none=True)),
        "today": fields.Nested(schema_for(Today), **if_any("With existing sites: what they cover.")),
        "newly_covered": fields.List(fields.Float(), **if_any("The demand that gains against today.")),
        "no_longer_covered": fields.List(fields.Float(), **if_any("The demand that loses against today.")),
        "assignments": fields.List(fields.Nested(AssignmentSchema), **told("One per demand point.")),
    },
    name="PlanDetailSchema",
)


def _head(detail: PlanDetail) -> dict[str, Any]:
    """A PlanDetailSchema document without its assignments."""
    ids = detail.instance.sites.ids

    def named(part: OpenSite | Alternative) -> dict[str, Any]:
        return vars(part) | {"site": ids[part.site]}

    alternatives = {site: list(map(named, some)) for site, some in (detail.alternatives or {}).items()}
    head: dict[str, Any] = PlanDetailSchema().dump(
        asdict(detail.plan)
        | detail.way._asdict()
        | (detail.turnover._asdict() if detail.turnover else {})
        | {
            "feasible": detail.feasible,
            "violations": detail.violations,
            "covered_twice": detail.covered_twice,
            "sites": [named(it) | {"alternatives": alternatives.get(it.site)} for it in detail.order],
            "regions": detail.regions,
            "today": detail.today and detail.today.as_today,
        }
    )
    return head


def detail_json(instance: Instance, detail: PlanDetail) -> Iterator[bytes]:
    """A PlanDetailSchema document in pieces, so that a million assignments never stand in memory.

    Whatever can fail does so at once, and not halfway through a reply.
    """
    head = orjson.dumps(_head(detail))[:-1] + b',"assignments":['
    return chain([head], _assignments(instance, detail, detail.assignment), [b"]}"])


def _assignments(instance: Instance, detail: PlanDetail, assignment: Assignment) -> Iterator[bytes]:
    is_covered = detail.covered
    for start in range(0, len(instance.points.ids), _ASSIGNMENTS_AT_ONCE):
        rows = slice(start, start + _ASSIGNMENTS_AT_ONCE)
        assignments = [
            {
                "point": point,
                "demand": demand,
                "site": None if site == UNCOVERED else instance.sites.ids[site],
                "distance": None if site == UNCOVERED else distance,  # orjson writes inf as null
                "share": share,
                "covered": covered,
            }
            for point, demand, site, distance, share, covered in zip(
                instance.points.ids[rows],
                figures.clean_array(instance.points.demand[rows]).tolist(),
                assignment.site[rows].tolist(),
                figures.clean_array(assignment.distance[rows]).tolist(),
                figures.clean_array(detail.share[rows]).tolist(),
                is_covered[rows].tolist(),
                strict=True,
            )
        ]
        if today := detail.today:
            for entry, share in zip(
                assignments, figures.clean_array(today.share[rows]).tolist(), strict=True
            ):
                entry["share_today"] = share
        yield (b"," if start else b"") + orjson.dumps(assignments)[1:-1]
