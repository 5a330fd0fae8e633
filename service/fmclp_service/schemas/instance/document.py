"""The instance as a whole: how its declared fields and its parts come together."""

import dataclasses
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from fmclp_service.fields.faults import MOST_FAULTS, Faults, quote
from fmclp_service.fields.field import Field, schema_of
from fmclp_service.fields.instance import INSTANCE
from fmclp_service.fields.kinds import (
    Bulk,
    Context,
    FuzzyNumber,
    Keyed,
    Length,
    Number,
    Part,
    StrictSchema,
    YesNo,
    applying,
    suggestion,
)
from fmclp_service.fields.limits import DEFAULT_LIMITS, Limits
from fmclp_service.fields.rows import GLOBE, PLANE, POINT, SITE
from fmclp_service.schemas.instance.distances import DistancesSchema, Listing, read_distances
from fmclp_service.schemas.instance.rows import ROW_SCHEMAS, Table, first_rows
from fmclp_worker.model.arrays import Mask
from fmclp_worker.model.distances import MetricDistances
from fmclp_worker.model.figures import Figures
from fmclp_worker.model.fuzzy import TRAPEZOID, TRIANGLE, Shape
from fmclp_worker.model.instance import (
    CHANGES,
    MOST_VEHICLES,
    OTHERS,
    DemandPoints,
    Instance,
    Sites,
    name_some,
)
from fmclp_worker.model.rules import broken_limits

Head = Mapping[str, Any]  # the fields of the document that have passed the schema


class _PartsSchema(StrictSchema):
    demand_points = Bulk(
        Part(ROW_SCHEMAS["demand_points"]), required=True, fewest=1, most=lambda at: at.max_demand_points
    )
    sites = Bulk(
        Part(ROW_SCHEMAS["sites"]),
        "Default: a site at every demand point.",
        fewest=1,
        most=lambda at: at.max_sites,
    )
    distances = Part(DistancesSchema, "Default: crisp, by the coordinates.")


InstanceSchema = schema_of("InstanceSchema", INSTANCE.values(), _PartsSchema)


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
    with applying(Context.of(document, limits)):
        head = faults.load(InstanceSchema(), document)
        if "demand_points" not in head:
            return None
        points = Table("demand_points", head["demand_points"], faults)
        _require_figures(points, POINT, document, faults)
        sites = _read_sites(head, document, points, limits, faults)
        if sites is None:
            return None
        _require_figures(sites, SITE, document, faults)
        _require_one_coordinate_system(points, sites)
        _refuse_contradictions(sites)
        _check_vehicles(sites)
        for field in INSTANCE.values():
            _check_needs(field, head, points, sites, faults)
        distances = None
        if "distances" in head or "distances" not in document:
            distances = read_distances(head.get("distances"), points, sites, faults.at("distances"))
    if faults or distances is None:
        return None
    instance = _assemble(head, points, sites, distances, curve.get("budget", []))
    check_changes(instance, {name: getattr(instance, name) for name in CHANGES if name not in curve}, faults)
    if not faults:
        check_given_sites(instance, instance.sites.required, curve, faults)
    return None if faults else instance


def check_changes(instance: Instance, changes: Mapping[str, int | None], faults: Faults) -> None:
    existing = int(instance.sites.existing.sum())
    closable = int((instance.sites.existing & ~instance.sites.required).sum())
    for name in ("move", "close"):
        if changes.get(name) and not existing:
            faults.at(name).add(
                f'There is no existing site to {name}. Give or mark today\'s sites as "existing".'
            )
    if existing and (close := changes.get("close") or 0) > closable:
        kept = f", and {existing - closable:,} of them must stay" * (closable < existing)
        faults.at("close").add(f"{close:,} sites cannot close: there are {existing:,}{kept}.")


def check_given_sites(instance: Instance, given: Mask, curve: Collection[str], faults: Faults) -> None:
    """Those that are in every plan must keep the limits, except one that a curve replaces."""
    replaced: dict[str, Any] = dict.fromkeys(CHANGES if set(curve) & set(CHANGES) else curve)
    rows = np.flatnonzero(given)
    kinds = [it for it in ("existing", "required") if getattr(instance.sites, it)[rows].any()]
    for violation in broken_limits(dataclasses.replace(instance, **replaced), rows):
        names = name_some(instance.sites.ids, rows)
        faults.at("sites").add(
            f"The {' and '.join(kinds)} sites ({names}) break a limit by themselves. {violation}"
        )


def _read_sites(head: Head, document: Head, points: Table, limits: Limits, faults: Faults) -> Table | None:
    if "sites" in document:
        return Table("sites", head["sites"], faults) if "sites" in head else None
    if len(points) <= limits.max_sites:
        return points
    faults.at("sites").add(
        f"Without a list of sites, each of the {len(points):,} demand points is one; "
        f"the limit is {limits.max_sites:,} sites."
    )
    return None


def _require_figures(table: Table, fields: Mapping[str, Field], document: Head, faults: Faults) -> None:
    """A figure stands on every row or on none, unless the instance can give it for the others."""
    for name, field in fields.items():
        is_optional = name in INSTANCE and (name in document or field.default is not None)
        if is_optional or not isinstance(field.kind, FuzzyNumber):
            continue
        is_free = table.marked("existing") & (name == "cost")
        if (table.has(name) & ~is_free).any():
            advice = ", and the instance has none to fall back on"
            advice = advice if name in INSTANCE else f". Give it on every {table.noun} or on none"
            for row in first_rows(~table.has(name) & ~table.suspect & ~is_free):
                table.at(row).at(name).add(f'"{name}" is missing{advice}.')
        elif field.default is None:
            faults.at(name).add(f'Give "{name}", here or on every site.')


def _require_one_coordinate_system(points: Table, sites: Table) -> None:
    if len(points.systems | sites.systems) < 2:
        return
    usual, other = ("x", "lat") if points.has("x").sum() >= points.has("lat").sum() else ("lat", "x")
    for table in dict.fromkeys([points, sites]):
        for row in first_rows(table.has(other) & ~table.has(usual)):
            table.at(row).at(other).add("Use x and y on all rows, or lat and lon on all rows, not a mixture.")


def _refuse_contradictions(sites: Table) -> None:
    for name, field in SITE.items():
        for other in field.excludes:
            for row in first_rows(sites.marked(name) & sites.marked(other)):
                sites.at(row).at(name).add(f"It cannot be both {name} and {other}. Keep one.")


def _check_vehicles(sites: Table) -> None:
    """A table of all sites may well say 0 for those that do not exist."""
    vehicles, existing = sites.columns.numbers("vehicles").likely, sites.marked("existing")
    for row in first_rows((vehicles > 0) & ~existing):
        cause = 'This says how many stand there today, so the site must be "existing". Its limit is "room".'
        sites.at(row).at("vehicles").add(cause)
    for row in first_rows((vehicles == 0) & existing):
        sites.at(row).at("vehicles").add("An existing site has at least one vehicle.")
    if (total := np.nansum(vehicles)) > MOST_VEHICLES and not sites.suspect.any():
        sites.faults.add(f"They have {total:,.0f} vehicles in all; the limit is {MOST_VEHICLES:,}.")


def _check_needs(field: Field, head: Head, points: Table, sites: Table, faults: Faults) -> None:
    """What a field that is in use asks of the rows, and of the other fields."""
    name, kind = field.name, field.kind
    if field.needs and name in head and field.needs not in head and not faults:
        faults.at(name).add(
            f"{name} needs {field.needs}. {INSTANCE[field.needs].kind.metadata['description']}"
        )
    if not head.get(name) and name not in sites.columns:
        return
    for other in filter(head.get, field.excludes):
        faults.at(other).add(f"{other} cannot be used together with {name}. Leave out one of them.")
    if isinstance(kind, Keyed):
        table, noun = (points, "demand point") if kind.by in POINT else (sites, "site")
        _check_labels(head[name], table, noun, kind.by, faults.at(name))
    if isinstance(kind, Length) and not sites.systems:
        faults.at(name).add("It is measured between the sites' coordinates. Give x and y, or lat and lon.")
    elif isinstance(kind, Length):
        for row in first_rows(~sites.has("x") & ~sites.has("lat")):
            sites.at(row).add(f"{name} is measured between coordinates, and this row has none.")


def _check_labels(settings: Head, table: Table, noun: str, column: str, faults: Faults) -> None:
    if column not in table.labels:
        faults.add(f'No {noun} has a {column}. Give "{column}" on the {noun}s that this rule is for.')
        return
    known = dict.fromkeys(map(str, table.labels[column].names))
    for name in [name for name in settings if name not in known and name != OTHERS][:MOST_FAULTS]:
        faults.at(name).add(f"No {noun} is in the {column} {quote(name)}. {suggestion(name, list(known))}")


def _assemble(
    head: Head, points: Table, sites: Table, distances: Listing | MetricDistances, budgets: Sequence[Figures]
) -> Instance:
    fuzzy = {name for name, field in (INSTANCE | POINT | SITE).items() if isinstance(field.kind, FuzzyNumber)}
    widths = [table.columns.numbers(name).width for table in (points, sites) for name in fuzzy]
    widths += map(len, [*budgets, *(head[name] for name in fuzzy & head.keys())])
    widths += [distances.column.width] if isinstance(distances, Listing) else []
    shape = TRAPEZOID if 4 in widths else TRIANGLE
    if "alpha_levels" in head:
        shape = Shape(tuple(head["alpha_levels"]))
    given: dict[str, Any] = {
        name: shape.lift(np.array(value))
        if name in fuzzy
        else tuple(value)
        if isinstance(value, list)
        else value
        for name, value in head.items()
        if name in INSTANCE.keys() - {"alpha_levels"}
    }
    system = GLOBE if GLOBE in points.systems | sites.systems else PLANE

    def columns_of(table: Table, fields: Mapping[str, Field]) -> dict[str, Any]:
        coordinates = table.columns.coordinates(system) if table.systems else None
        own = {name: _column(table, field, shape, given.pop(name, None)) for name, field in fields.items()}
        return {"ids": table.ids, "coordinates": coordinates, **own}

    demand_points, candidates = DemandPoints(**columns_of(points, POINT)), Sites(**columns_of(sites, SITE))
    if (is_free := candidates.existing & ~sites.has("cost")).any():
        candidates = dataclasses.replace(candidates, cost=candidates.cost * ~is_free[:, None])
    near = distances.within(candidates.radius, shape) if isinstance(distances, Listing) else distances
    return Instance(shape, demand_points, candidates, near, geographic=system == GLOBE, **given)


def _column(table: Table, field: Field, shape: Shape, fallback: Any) -> Any:
    """As the model holds it. A figure that would be endless on every row is None."""
    if isinstance(field.kind, YesNo):
        return table.marked(field.name)
    if isinstance(field.kind, Number):
        if fallback is None and field.name not in table.columns:
            return None
        return np.where(
            table.has(field.name),
            table.columns.numbers(field.name).likely,
            fallback or field.default or np.nan,
        )
    if not isinstance(field.kind, FuzzyNumber):
        return table.labels.get(field.name)
    if fallback is None and field.name not in table.columns and field.default == np.inf:
        return None
    return table.columns.numbers(field.name).lifted(
        shape, field.default or 0 if fallback is None else fallback
    )
