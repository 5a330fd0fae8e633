"""x and y as places on the ground, where a flag or the other table calls for that."""

from dataclasses import replace

import numpy as np

from fmclp_service.columns.numbers import Numbers
from fmclp_service.columns.places import Columns
from fmclp_service.fields.rows import PLACE, PLANE
from fmclp_service.inputs.arguments import Arguments
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.layers.systems import DEGREES, Converted, are_degrees, to_degrees
from fmclp_service.inputs.joining.draft import EXISTING, PARTS, Draft
from fmclp_service.inputs.wording import figure, flag
from fmclp_worker.model.arrays import Floats, Mask


def place_on_the_ground(draft: Draft, arguments: Arguments) -> str | None:
    """Gives the unit of length of the files' own system, unless that is the metre."""
    spots = {
        part: draft.columns(part).coordinates(PLANE) for part in (*PARTS, EXISTING) if draft.has("x", part)
    }
    planar = {part: rows for part in spots if (rows := _is_planar(draft.columns(part), spots[part])).any()}
    units = [places.other_unit for places in draft.places.values()]
    if arguments.crs and not planar and not draft.labels and not arguments.layers:
        draft.notes.warn(f"{flag('crs')} changes nothing, because no table has x and y of an unknown system.")
    reason = _reason(draft, arguments) if planar else None
    for part, rows in planar.items() if arguments.crs or reason else ():
        (xs, ys), origin = spots[part][rows].T, draft.origin(part)
        is_local = part in draft.places and draft.places[part].plane_unit is not None
        if not arguments.crs and (is_local or not are_degrees(xs, ys)):
            spot = zip(xs, ys, strict=True)
            x, y = next((x, y) for x, y in spot if is_local or not are_degrees([x], [y]))
            raise InputError(
                f"{origin}: {reason}, so the places must be known on the ground, but x = {figure(x)}, "
                f"y = {figure(y)} are no degrees. Name their system, as in {flag('crs', 'EPSG:25832')}."
            )
        if not arguments.crs:
            draft.notes.add(f"{origin}: {reason}, so x and y were read as degrees of longitude and latitude.")
        converted = to_degrees(xs, ys, arguments.crs or DEGREES, origin, draft.notes)
        draft.document[part] = _moved(draft.columns(part), rows, converted)
        units.append(converted.other_unit)
        distances = draft.document.get("distances")
        if isinstance(distances, dict) and distances.get("metric") == "euclidean":
            draft.document["distances"] = distances | {"metric": "haversine"}
    return next(filter(None, units), None)


def _is_planar(columns: Columns, spots: Floats) -> Mask:
    return (np.abs(spots[:, 0] + spots[:, 1]) < 1e300) & ~columns.has("lat") & ~columns.has("lon")


def _moved(columns: Columns, rows: Mask, converted: Converted) -> Columns:
    def replaced(axis: str, values: Floats | float) -> Numbers:
        figures = columns.numbers(axis).likely.copy()
        figures[rows] = values
        return Numbers.of(figures)

    new: dict[str, Floats | float] = {"lat": converted.lat, "lon": converted.lon, "x": np.nan, "y": np.nan}
    moved = columns.changing(**{axis: replaced(axis, values) for axis, values in new.items()})
    in_order = sorted(moved.values, key=lambda name: name not in PLACE)
    return replace(moved, values={name: moved.values[name] for name in in_order})


def _reason(draft: Draft, arguments: Arguments) -> str | None:
    measured = not draft.lists_distances
    if arguments.roads:
        return f"{flag('roads')} is given"
    if draft.plane_unit:
        return None
    if measured and arguments.radius_unit:
        return "the radius has a unit"
    is_mixed = draft.has("x", "demand_points") != draft.has("x", "sites") or EXISTING in draft.places
    if draft.places and draft.has("lat", *PARTS, EXISTING) and is_mixed:
        return "the other table has lat and lon"
    if not (length := arguments.length_with_unit):
        return None
    if (
        measured
        and not arguments.crs
        and (arguments.radius or "radius" in draft.document or draft.has("radius"))
    ):
        raise InputError(
            f"{flag(length)} has a unit, while the radius is in that of x and y. Give both a unit, or "
            "neither."
        )
    return f"{flag(length)} has a unit"
