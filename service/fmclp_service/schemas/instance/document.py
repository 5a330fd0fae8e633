"""The instance as a whole: its own fields, and how its parts come together."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, cast, get_args

import numpy as np
from marshmallow import ValidationError, validates

from fmclp_service.fields.columns import first_rows
from fmclp_service.fields.faults import Faults
from fmclp_service.fields.kinds import (
    Bulk,
    Choice,
    FuzzyNumber,
    Keyed,
    ListOf,
    Number,
    Part,
    Record,
    Rules,
    Share,
    StrictSchema,
    Text,
    WholeNumber,
    applying,
)
from fmclp_service.fields.limits import DEFAULT_LIMITS, Limits
from fmclp_service.fields.records import (
    MOST_DECAY_STEPS,
    DecayStepSchema,
    GroupLimitSchema,
    check_decay,
    check_rules,
)
from fmclp_service.schemas.instance.distances import DistancesSchema, Listing, read_distances
from fmclp_service.schemas.instance.rows import GLOBE, PLANE, DemandPointSchema, SiteSchema, Table
from fmclp_worker.model.arrays import Floats
from fmclp_worker.model.distances import MetricDistances
from fmclp_worker.model.figures import Figures
from fmclp_worker.model.fuzzy import TRAPEZOID, TRIANGLE, Shape
from fmclp_worker.model.instance import NO_DECAY, CoverageRule, DemandPoints, Id, Instance, Sites, name_some
from fmclp_worker.model.rules import broken_limits


class InstanceSchema(StrictSchema):
    name = Text(allow_none=True)
    demand_points = Bulk(
        Part(DemandPointSchema), required=True, fewest=1, most=lambda at: at.max_demand_points
    )
    sites = Bulk(
        Part(SiteSchema), "Default: a site at every demand point.", fewest=1, most=lambda at: at.max_sites
    )
    radius = FuzzyNumber("For the sites without their own.")
    budget = FuzzyNumber("The most that the open sites may cost, in every component.")
    max_sites = WholeNumber("The most sites that may open.")
    distances = Part(DistancesSchema, "Default: crisp, by the coordinates.")
    alpha_levels = ListOf(
        Number(high=1),
        "The L levels of polygonal numbers, rising from 0 to 1.",
        fewest=2,
        most=lambda at: at.max_alpha_levels,
    )

    coverage = Choice(
        get_args(CoverageRule),
        "Default: componentwise, the paper's rule. With scenario, the components are true cases from the "
        "worst to the best.",
    )
    decay = ListOf(
        Record(DecayStepSchema),
        "Gradual coverage: within rises to 1, and share falls.",
        fewest=1,
        most=lambda _: MOST_DECAY_STEPS,
        validate=check_decay,
    )
    group_limits = Keyed(
        Record(GroupLimitSchema), "How many sites open, by group; * is each group not named."
    )
    min_spacing = Number("No two open sites lie closer by their coordinates, unless both are required.")
    region_floors = Keyed(
        Share(), "The least covered share in every component, by region; * is each region not named."
    )
    capacity = FuzzyNumber("For the sites without their own. Default: unlimited.")

    @validates("alpha_levels")
    def _levels_rise(self, levels: list[float], **_: Any) -> None:
        if levels[0] != 0 or levels[-1] != 1 or any(lower >= upper for lower, upper in pairwise(levels)):
            raise ValidationError("The levels must rise strictly from 0 to 1, such as [0, 0.5, 1].")


def load_instance(document: Any, limits: Limits = DEFAULT_LIMITS) -> Instance:
    """It needs no limit. Raises InvalidRequest."""
    faults = Faults()
    instance = read_instance(document, limits, faults)
    faults.raise_any()
    assert instance is not None
    return instance


def read_instance(
    document: Any, limits: Limits, faults: Faults, curve: dict[str, Any] | None = None
) -> Instance | None:
    """The instance, or None and at least one fault. The steps of a `curve` replace one of its limits."""
    curve = curve or {}
    with applying(Rules.of(document, limits)):
        head = faults.load(InstanceSchema(), document)
        if "demand_points" not in head:
            return None
        points = Table(head["demand_points"], DemandPointSchema(), "demand point", faults.at("demand_points"))
        points.fill_or_require("demand")
        sites = _read_sites(head, document, points, limits, faults)
        if sites is None:
            return None
        _require_one_coordinate_system(points, sites)
        check_rules(head, points, sites, faults)
        distances = None
        if "distances" in head or "distances" not in document:
            distances = read_distances(head.get("distances"), points, sites, faults.at("distances"))
    if faults or distances is None:
        return None
    instance = _assemble(head, points, sites, distances, curve.get("budget", []))
    required = np.flatnonzero(instance.sites.required)
    replaced: dict[str, Any] = dict.fromkeys(curve)
    for violation in broken_limits(replace(instance, **replaced), required):
        names = name_some(instance.sites.ids, required)
        faults.at("sites").add(f"The required sites ({names}) break a limit by themselves. {violation}")
    return None if faults else instance


def _read_sites(
    head: dict[str, Any], document: dict[str, Any], points: Table, limits: Limits, faults: Faults
) -> Table | None:
    if "sites" in head:
        sites = Table(head["sites"], SiteSchema(), "site", faults.at("sites"))
    elif "sites" in document:
        return None
    elif len(points) > limits.max_sites:
        faults.at("sites").add(
            f"Without a list of sites, each of the {len(points):,} demand points is one; "
            f"the limit is {limits.max_sites:,} sites."
        )
        return None
    else:
        sites = points
    sites.fill_or_require("cost")
    if "radius" in document:
        return sites
    if "radius" not in sites.fuzzy:
        faults.at("radius").add('Give "radius", here or on every site.')
    else:
        for row in first_rows(~sites.has("radius")):
            sites.at(row).at("radius").add('"radius" is missing, and the instance has none to fall back on.')
    return sites


def _require_one_coordinate_system(points: Table, sites: Table) -> None:
    if len(points.coordinates.keys() | sites.coordinates.keys()) < 2:
        return
    usual, other = ("x", "lat") if points.has("x").sum() >= points.has("lat").sum() else ("lat", "x")
    for table in dict.fromkeys([points, sites]):
        for row in first_rows(table.has(other) & ~table.has(usual)):
            table.at(row).at(other).add("Use x and y on all rows, or lat and lon on all rows, not a mixture.")


def _assemble(
    head: dict[str, Any],
    points: Table,
    sites: Table,
    distances: Listing | MetricDistances,
    budgets: list[Figures],
) -> Instance:
    columns = [*points.fuzzy.values(), *sites.fuzzy.values()]
    if isinstance(distances, Listing):
        columns.append(distances.column)
    numbers = [*budgets, *(head.get(key, ()) for key in ("radius", "budget", "capacity"))]
    widths = [*(column.width for column in columns), *map(len, numbers)]
    shape = TRAPEZOID if 4 in widths else TRIANGLE
    if "alpha_levels" in head:
        shape = Shape(tuple(head["alpha_levels"]))

    def per_site(name: str, default: float) -> Floats:
        values = np.tile(shape.lift(np.array(head.get(name, [default]))), (len(sites), 1))
        if name in sites.fuzzy:
            values[sites.has(name)] = sites.fuzzy[name].lifted(shape)
        return values

    radius = per_site("radius", 0.0)
    system = GLOBE if GLOBE in points.coordinates | sites.coordinates else PLANE
    return Instance(
        shape=shape,
        points=DemandPoints(
            cast(Sequence[Id], points.ids),
            points.fuzzy["demand"].lifted(shape),
            points.coordinates.get(system),
            points.labels.get("region"),
        ),
        sites=Sites(
            cast(Sequence[Id], sites.ids),
            radius,
            sites.fuzzy["cost"].lifted(shape),
            sites.required,
            sites.coordinates.get(system),
            sites.labels.get("group"),
            per_site("capacity", np.inf) if "capacity" in head or "capacity" in sites.fuzzy else None,
        ),
        distances=distances.within(radius, shape) if isinstance(distances, Listing) else distances,
        budget=shape.lift(np.array(head["budget"])) if "budget" in head else None,
        max_sites=head.get("max_sites"),
        geographic=system == GLOBE,
        name=head.get("name"),
        coverage=head.get("coverage", Instance.coverage),
        decay=tuple(head.get("decay", NO_DECAY)),
        group_limits=head.get("group_limits", {}),
        min_spacing=head.get("min_spacing"),
        region_floors=head.get("region_floors", {}),
    )
