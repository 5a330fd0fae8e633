"""A router's table has no ids. Its rows and columns are told by where they lie, or else by their order."""

from dataclasses import replace
from itertools import product

import numpy as np

from fmclp_service.columns.numbers import Numbers
from fmclp_service.columns.places import Columns
from fmclp_service.fields.rows import GLOBE
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.text.router_reply import RouterReply, Waypoints
from fmclp_service.inputs.joining.draft import Draft, Listing
from fmclp_service.inputs.joining.listed.cost_matrix import add_cost_matrix, positions_along
from fmclp_service.inputs.wording import flag
from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.distances import on_globe
from fmclp_worker.model.instance import NumberedIds

# Metres by which a place may miss the spot that the router was asked for: by rounding, and at most.
_SAME_SPOT, _NEARBY = 25, 1_000


def add_router_table(draft: Draft, reply: RouterReply) -> None:
    turned = replace(reply, matrix=reply.matrix.T, sources=reply.destinations, destinations=reply.sources)
    for slack, way in product((_SAME_SPOT, _NEARBY), (reply, turned)):
        height, width = way.matrix.shape
        rows = _positions(draft, "demand_points", way.sources, height, slack)
        has_sites = "sites" in draft.document
        columns = (
            _positions(draft, "sites", way.destinations, width, slack) if has_sites else np.arange(width)
        )
        if rows is not None and columns is not None:
            ends = ("sources", "destinations") if way is reply else ("destinations", "sources")
            draft.notes.add(f"{reply.label}: its {ends[0]} are the points, and its {ends[1]} the sites.")
            _add(draft, way, rows, columns)
            return
    height, width = reply.matrix.shape
    raise InputError(
        f"{reply.label}: its {height:,} sources and {width:,} destinations are not the points and the sites, "
        "by their number or by where they lie. Ask the router for these places, in their tables' order."
    )


def _add(draft: Draft, reply: RouterReply, rows: Indices, columns: Indices) -> None:
    height, width = reply.matrix.shape
    if len(rows) < height or len(columns) < width:
        draft.notes.add(
            f"{reply.label}: used {len(rows):,} × {len(columns):,} of its {height:,} × {width:,} "
            "figures, by where the places lie."
        )
    if "sites" not in draft.document and reply.sources and reply.destinations:
        if len(rows) == height and np.array_equal(reply.sources.spots, reply.destinations.spots):
            columns = rows  # between the points themselves
        else:
            _add_sites(draft, reply.label, reply.destinations.spots)
    add_cost_matrix(draft, reply.matrix[np.ix_(rows, columns)], reply.label)
    draft.listing = Listing(reply.label, reply.header, reply.unit)


def _add_sites(draft: Draft, label: str, spots: Floats) -> None:
    axes = {axis: Numbers.of(spots[:, at]) for at, axis in enumerate(GLOBE) if draft.has("lat")}
    sites = Columns(len(spots), {"id": NumberedIds(np.arange(len(spots)) + 1), **axes})
    draft.set("sites", sites, label, lambda _: label)
    draft.notes.add(f"{label}: the sites are numbered from 1. {flag('sites', ...)} can name them.")


def _positions(
    draft: Draft, part: str, waypoints: Waypoints | None, length: int, slack: float
) -> Indices | None:
    """Of the places along one side of the table; None if it lacks any."""
    in_order, spots = positions_along(draft, part, length), draft.columns(part).coordinates(GLOBE)
    if waypoints is None or np.isnan(spots).any():
        return in_order
    from scipy.spatial import KDTree

    places, met, offsets = on_globe(spots), on_globe(waypoints.spots), waypoints.offsets

    def misses(candidates: Indices) -> Floats:
        """A waypoint states how far it lies from the spot that was asked for."""
        gaps = np.linalg.norm(places[:, None] - met[candidates], axis=2)
        return np.asarray(np.abs(gaps - offsets[candidates]) - offsets[candidates] / 50)

    near = KDTree(met).query(places, list(range(1, min(length, 8) + 1)))[1]
    best: Indices = near[np.arange(len(near)), misses(near).argmin(axis=1)]
    if in_order is not None:
        is_sure = slack == _SAME_SPOT or (best == in_order).mean() > 0.5
        if is_sure and (misses(in_order[:, None]) <= slack).all():
            return in_order
    is_one_each = len(set(best.tolist())) >= len(np.unique(spots, axis=0))
    return best if is_one_each and (misses(best[:, None]) <= slack).all() else None
