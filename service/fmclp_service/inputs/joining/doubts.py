"""Signs that the lengths or the coordinates are not what was meant."""

import math
from contextlib import suppress

import numpy as np

from fmclp_service.fields.rows import GLOBE, PLANE
from fmclp_service.inputs.arguments import Arguments
from fmclp_service.inputs.flags import Figure, Measure, components
from fmclp_service.inputs.formats.layers.systems import are_degrees
from fmclp_service.inputs.joining.draft import JSON, PARTS, Draft
from fmclp_service.inputs.joining.lengths import column_unit
from fmclp_service.inputs.wording import flag
from fmclp_worker.model.fuzzy import TOLERANCE

# Hardly anything serves less than this many metres around it, and much serves that many kilometres.
_FEW_METRES = 100


def note_doubts(draft: Draft, arguments: Arguments, other_unit: str | None) -> None:
    """`other_unit` is that of the files' own reference system, unless it is the metre."""
    measured = not draft.uses_listed_distances(arguments)
    if arguments.radius and (sites := draft.columns("sites")) and sites.has("radius").all():
        draft.notes.add(f"{flag('radius')} changes nothing, because every site has a radius of its own.")
    elif measured and draft.has("lat"):
        _bare_length(draft, "radius", arguments.radius, other_unit)
    for name, length in (arguments.lengths | arguments.sizes).items() if draft.has("lat") else ():
        _bare_length(draft, name, length, other_unit)
    if measured and draft.places:
        _own_radii(draft, other_unit)
        _degrees_on_a_plane(draft, arguments)
        _radians(draft)


def note_radius_beyond_pairs(draft: Draft, arguments: Arguments, radius: Figure | None) -> None:
    """A JSON instance that was measured along streets lists only the pairs within its own radius."""
    if radius is None or arguments.roads or draft.listing or not draft.lists("pairs"):
        return
    with suppress(LookupError, TypeError, ValueError):  # what is malformed is left for the validator
        reach, pairs = max(components(draft.document["radius"])), draft.document["distances"]["pairs"]
        within = (components(pair[2])[0] <= reach * (1 + TOLERANCE) for pair in pairs)
        if max(components(radius)) > reach and all(within):
            draft.notes.warn(
                f"{flag('radius')} is wider than the {reach:.12g} of {JSON}, which lists no pair beyond "
                f"that. If its pairs were cut off there, as {flag('roads')} does, measure them again with "
                "the wider radius."
            )


def _bare_length(draft: Draft, name: str, length: Measure | None, other_unit: str | None) -> None:
    if length is None or length.unit:
        return
    typed = ",".join(f"{value:.12g}" for value in components(length.figure))
    if other_unit:
        draft.notes.warn(
            f"{flag(name)} {typed} is in metres on the ground, although the coordinates are in the unit "
            f'"{other_unit}". Write {typed}m or {typed}ft to be sure.'
        )
    elif 0 < max(components(length.figure)) < _FEW_METRES:
        draft.notes.warn(
            f"{flag(name)} {typed} is in metres, as the places have lat and lon. For kilometres write "
            f"{typed}km, for miles {typed}mi; {typed}m says that metres are meant."
        )


def _own_radii(draft: Draft, other_unit: str | None) -> None:
    own = draft.columns("sites").numbers("radius")
    radii = own.highest[own.present].tolist() if "sites" in draft.places else []
    unstated = radii and draft.has("lat") and not draft.lists_distances and not column_unit(draft)
    if unstated and (other_unit or 0 < max(radii) < _FEW_METRES):
        draft.notes.warn(
            f"{draft.origin('sites')}: the radii, up to {max(radii):.12g}, were read as metres. If they are "
            "not, write the unit into their header, as in radius_km."
        )


def _degrees_on_a_plane(draft: Draft, arguments: Arguments) -> None:
    spots = np.concatenate([draft.sample_of_spots(part, PLANE) for part in PARTS])
    if (
        len(spots) < 2
        or draft.plane_unit
        or not are_degrees(*np.abs(spots).max(axis=0, keepdims=True).T.tolist())
    ):
        return
    extent = math.hypot(*np.ptp(spots, axis=0))
    fine = (np.abs(spots - spots.round(2)) > 1e-9).mean() > 0.5
    off_the_origin = np.abs(spots).min(axis=0).max() > extent
    all_in_reach = arguments.radius and min(components(arguments.radius.figure)) > max(
        extent, _FEW_METRES - 1
    )
    if (fine and off_the_origin) or all_in_reach:
        draft.notes.warn(
            f"{draft.origin('demand_points')}: x and y look like degrees, but were measured on a plane, with "
            "the radius in their own unit. If they are degrees, give the radius a unit, such as 5km."
        )


def _radians(draft: Draft) -> None:
    """As degrees they would lie in the sea off West Africa, where hardly anything is planned."""
    for part in (part for part in PARTS if part in draft.places):
        spots = draft.sample_of_spots(part, GLOBE)
        if len(spots) < 2 or (np.abs(spots) > (math.pi, math.pi / 2)).any():
            continue
        is_fine = (np.abs(spots - spots.round(3)) > 1e-9).mean() > 0.5
        if is_fine and np.abs(spots).max() > 0.1:  # a made-up map often lies around 0, 0
            draft.notes.warn(
                f"{draft.origin(part)}: as degrees, these places lie in the sea off West Africa. If lat and "
                "lon are in radians, head them lat_rad and lon_rad."
            )
