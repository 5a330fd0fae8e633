"""A boundary, regions and squares, for points that are in the draft already."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from fmclp_service.columns.pairs import PairColumns
from fmclp_service.inputs.arguments import Arguments
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.joining.draft import Draft
from fmclp_service.inputs.joining.existing import sites_of
from fmclp_service.inputs.joining.open_data.sifting import Sifter
from fmclp_service.inputs.joining.open_data.squares import Points, Squares
from fmclp_service.inputs.joining.validating import validated
from fmclp_service.inputs.request import Request
from fmclp_service.inputs.wording import flag, quoted
from fmclp_worker.model.arrays import Floats, Mask
from fmclp_worker.model.figures import clean_array
from fmclp_worker.model.instance import NumberedIds

_POINTS = "demand_points"
_PIECE = 1_000_000  # points


def sift_points(draft: Draft, sifter: Sifter, arguments: Arguments, request: Request) -> None:
    origin, spots = draft.origin(_POINTS), spots_of(draft, _POINTS, sifter, arguments)
    inside = sifter.inside(spots)
    regions = sifter.regions(spots[inside])
    sifter.tell(origin, "point", draft.notes)
    if not inside.all():
        if draft.uses_listed_distances(arguments):
            draft.document["sites"] = sites_of(draft)
            _keep_distances(draft, inside)
        draft.keep(_POINTS, inside)
    if labels := sifter.labels(regions):
        if draft.has("region", _POINTS):
            draft.notes.add(f"{origin}: {flag('regions')} replaces the points' own regions.")
        draft.document[_POINTS] = draft.columns(_POINTS).changing(region=labels)
    if arguments.cell:
        _sum_up(draft, sifter, arguments, request)


def spots_of(draft: Draft, part: str, sifter: Sifter, arguments: Arguments) -> Floats:
    columns = draft.columns(part)
    spots = columns.coordinates(sifter.ground.axes)
    need = f"{' and '.join(sifter.ground.axes)}, which {flag(arguments.open_data[0])} needs"
    if not len(spots):
        raise InputError(f"{draft.origin(part)} has no places with {need}.")
    for row in np.flatnonzero(~np.isfinite(spots.sum(axis=1)))[:1].tolist():
        place = draft.locate([part, row]) or draft.origin(part)
        raise InputError(f"{place}: {quoted(str(columns.plain('id')[row]))} has no {need}.")
    return spots


def _keep_distances(draft: Draft, kept: Mask) -> None:
    distances = draft.document["distances"]
    gone = set(map(str, draft.columns(_POINTS).among(~kept).plain("id")))
    left: dict[str, Any] = {}
    with suppress(LookupError, TypeError, ValueError):  # what is malformed is left for the validator
        if "matrix" in distances:
            left["matrix"] = [row for row, stays in zip(distances["matrix"], kept, strict=True) if stays]
        elif isinstance(pairs := distances["pairs"], PairColumns):
            stays = np.array([str(id_) not in gone for id_ in pairs.points.ids], dtype=bool)[
                pairs.points.index
            ]
            left["pairs"] = pairs.among(stays)
        else:
            left["pairs"] = [pair for pair in pairs if str(pair[0]) not in gone]
    draft.document["distances"] = distances | left
    if label := draft.listing and draft.listing.label:
        draft.locators["distances"] = lambda _: label


def _sum_up(draft: Draft, sifter: Sifter, arguments: Arguments, request: Request) -> None:
    assert arguments.cell
    origin, columns = draft.origin(_POINTS), draft.columns(_POINTS)
    # A sum must not hide a row that is wrong.
    one_site = [{"id": 1, **dict.fromkeys(sifter.ground.axes, 0)}]
    points = validated(draft, request, sites=one_site, radius=0).points
    assert points.coordinates is not None
    demand = points.demand if columns.numbers("demand").width > 1 else points.demand[:, :1]
    region = points.region.index if points.region else np.full(len(demand), -1)
    squares = Squares(lattice := sifter.ground.lattice("cell", arguments.cell, points.coordinates))
    for start in range(0, len(demand), _PIECE):
        piece = slice(start, start + _PIECE)
        squares.add(Points(points.coordinates[piece], demand[piece], region[piece]))
    sifter.tell_sums(summed := squares.finish(), lattice.side, origin, "point", draft.notes)
    sifter, ids = (
        replace(sifter, region_names=points.region.names if points.region else ()),
        NumberedIds(np.arange(len(summed.points.spots)) + 1),
    )
    draft.replace(
        _POINTS,
        sifter.as_columns(ids, summed.points._replace(demand=clean_array(summed.points.demand, 14))),
        f"the squares of {origin}",
    )
