"""x and y as places on the ground, where a flag or the other table calls for that."""

from typing import Any

from fmclp_service.inputs.arguments import Arguments
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.joining.draft import PARTS, Draft
from fmclp_service.inputs.places.reader import Record
from fmclp_service.inputs.places.systems import DEGREES, are_degrees, to_degrees
from fmclp_service.inputs.wording import figure


def place_on_the_ground(draft: Draft, arguments: Arguments) -> str | None:
    """Gives the unit of length of the files' own system, unless that is the metre."""
    planar = {part: rows for part in PARTS if (rows := list(filter(_is_planar, draft.rows(part))))}
    units = [places.other_unit for places in draft.places.values()]
    if arguments.crs and not planar:
        draft.notes.warn("--crs changes nothing, because no table has x and y of an unknown system.")
    reason = _reason(draft, arguments) if planar else None
    for part, rows in planar.items() if arguments.crs or reason else ():
        xs, ys, origin = [row["x"] for row in rows], [row["y"] for row in rows], draft.origin(part)
        if not arguments.crs and not are_degrees(xs, ys):
            x, y = next((x, y) for x, y in zip(xs, ys, strict=True) if not are_degrees([x], [y]))
            raise InputError(
                f"{origin}: {reason}, so the places must be known on the ground, but x = {figure(x)}, "
                f"y = {figure(y)} are no degrees. Name their system, as in --crs EPSG:25832."
            )
        if not arguments.crs:
            draft.notes.add(f"{origin}: {reason}, so x and y were read as degrees of longitude and latitude.")
        converted = to_degrees(xs, ys, arguments.crs or DEGREES, origin, draft.notes)
        moved = {
            id(row): {"id": row.get("id"), "lat": lat, "lon": lon}
            | {k: v for k, v in row.items() if k not in ("x", "y")}
            for row, lat, lon in zip(rows, converted.lat, converted.lon, strict=True)
        }
        draft.document[part] = [moved.get(id(row), row) for row in draft.document[part]]
        units.append(converted.other_unit)
        distances = draft.document.get("distances")
        if isinstance(distances, dict) and distances.get("metric") == "euclidean":
            draft.document["distances"] = distances | {"metric": "haversine"}
    return next(filter(None, units), None)


def _is_planar(row: Record) -> bool:
    return _is_number(row.get("x")) and _is_number(row.get("y")) and "lat" not in row and "lon" not in row


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e300


def _reason(draft: Draft, arguments: Arguments) -> str | None:
    measured = not draft.lists_distances
    if arguments.roads:
        return "--roads is given"
    if measured and arguments.radius_unit:
        return "the radius has a unit"
    if draft.places and draft.has("lat") and draft.has("x", "demand_points") != draft.has("x", "sites"):
        return "the other table has lat and lon"
    if not (arguments.min_spacing and arguments.min_spacing.unit):
        return None
    if (
        measured
        and not arguments.crs
        and (arguments.radius or "radius" in draft.document or draft.has("radius"))
    ):
        raise InputError(
            "--min-spacing has a unit, while the radius is in that of x and y. Give both a unit, or neither."
        )
    return "--min-spacing has a unit"
