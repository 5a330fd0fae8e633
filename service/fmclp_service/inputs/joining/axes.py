"""Two tables that lie together only if the axes of one change places."""

import math
from contextlib import suppress

import numpy as np

from fmclp_service.fields.rows import GLOBE, PLANE
from fmclp_service.inputs.arguments import Arguments
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.layers.systems import to_degrees
from fmclp_service.inputs.joining.draft import EXISTING, Draft
from fmclp_service.inputs.notes import Notes
from fmclp_worker.model.arrays import Floats

_POINTS = "demand_points"
_SAMPLE = 200  # rows


def settle_axes(draft: Draft, arguments: Arguments) -> None:
    """x and y give way to lat and lon, since many national systems have x run north."""
    if draft.lists_distances and not arguments.roads:
        return
    for part in ("sites", EXISTING):
        pair = (_POINTS, part)
        if not draft.columns(part) or draft.places.get(part) is draft.places.get(_POINTS):
            continue
        unsure = [it for it in pair if _has_columns_x_and_y(draft, it)]
        for turned, other in (pair[::-1], pair):
            if (turned in unsure or len(unsure) != 1) and _fits_only_turned(
                draft, turned, other, arguments.crs
            ):
                _turn(draft, turned, other, is_sure=len(unsure) == 1)
                break


def _has_columns_x_and_y(draft: Draft, part: str) -> bool:
    return part in draft.places and draft.has("x", part) and not draft.places[part].table.grid.located


def _turn(draft: Draft, part: str, other: str, *, is_sure: bool) -> None:
    found = f"{draft.origin(part)}: its places lie far from those of {draft.origin(other)}, and among them if"
    if not is_sure:
        raise InputError(
            f"{found} north and east change places. One of the two has its coordinates the wrong way round. "
            "Exchange them, or their headers, in that one."
        )
    columns = draft.columns(part)
    draft.document[part] = columns.changing(x=columns.numbers("y"), y=columns.numbers("x"))
    draft.notes.warn(f"{found} x runs north and y east, so it was read that way.")


def _fits_only_turned(draft: Draft, part: str, other: str, system: str | None) -> bool:
    fixed, straight = (_spots(draft, it, system, turned=False) for it in (other, part))
    if not len(fixed) or not len(straight):
        return False
    extent = max(math.hypot(*np.ptp(spots, axis=0)) for spots in (fixed, straight))
    if (gap := _gap(fixed, straight)) <= extent or not extent:
        return False
    turned = _spots(draft, part, system, turned=True)
    return len(turned) > 0 and _gap(fixed, turned) < min(extent, gap / 5)


def _spots(draft: Draft, part: str, system: str | None, *, turned: bool) -> Floats:
    """East and north, as they will be measured."""
    is_planar = draft.has("x", part)
    spots = draft.sample_of_spots(part, PLANE if is_planar else GLOBE, _SAMPLE)[:, :: -1 if turned else 1]
    if not (is_planar and system and len(spots)):
        return spots
    with suppress(InputError):  # reported when all are converted
        converted = to_degrees(spots[:, 0], spots[:, 1], system, "", Notes())
        return np.column_stack([converted.lon, converted.lat])
    return spots[:0]


def _gap(some: Floats, others: Floats) -> float:
    """From a usual place of one table to the nearest of the other, from the side where that is less."""
    gaps = np.linalg.norm(some[:, None] - others, axis=2)
    return min(float(np.median(gaps.min(axis=side))) for side in (0, 1))
