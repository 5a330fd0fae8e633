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
    if draft.uses_listed_distances(arguments):
        return
    for part in ("sites", EXISTING):
        pair = (_POINTS, part)
        if not draft.columns(part) or draft.places.get(part) is draft.places.get(_POINTS):
            continue
        planar = [it for it in pair if _has_columns_x_and_y(draft, it)]
        if len(planar) == 1:
            _turn_if_needed(draft, planar[0], part if planar[0] == _POINTS else _POINTS, arguments.crs)
        elif any(_fits_only_turned(draft, *way, arguments.crs, strictly=True) for way in (pair, pair[::-1])):
            raise InputError(
                f"{_far_from(draft, part, _POINTS)} north and east change places. One of the two has its "
                "coordinates the wrong way round. Exchange them, or their headers, in that one."
            )


def _has_columns_x_and_y(draft: Draft, part: str) -> bool:
    return part in draft.places and draft.has("x", part) and not draft.places[part].table.grid.located


def _turn_if_needed(draft: Draft, part: str, other: str, system: str | None) -> None:
    if _fits_only_turned(draft, part, other, system, strictly=False):
        columns = draft.columns(part)
        draft.document[part] = columns.changing(x=columns.numbers("y"), y=columns.numbers("x"))
        draft.notes.warn(f"{_far_from(draft, part, other)} x runs north and y east, so it was read that way.")


def _far_from(draft: Draft, part: str, other: str) -> str:
    return f"{draft.origin(part)}: its places lie far from those of {draft.origin(other)}, and among them if"


def _fits_only_turned(draft: Draft, part: str, other: str, system: str | None, *, strictly: bool) -> bool:
    fixed, straight = (_spots(draft, it, system, turned=False) for it in (other, part))
    if not len(fixed) or not len(straight):
        return False
    extent = max(math.hypot(*np.ptp(spots, axis=0)) for spots in (fixed, straight))
    gap = _gap(fixed, straight)
    if gap <= extent / 4 or not len(turned := _spots(draft, part, system, turned=True)):
        return False
    left = _gap(fixed, turned)
    if strictly:
        return gap > 3 * extent > 3 * left
    # The less they lie apart as they are, the better they must meet when turned.
    return left < gap / 20 or (gap > extent > left and left < gap / 5)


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
