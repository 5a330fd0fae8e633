"""The streets behind a report's map."""

from functools import cache

import numpy as np

from fmclp_service.inputs.roads.osm.extent import Extent
from fmclp_service.inputs.roads.osm.extract import Extract, unescaped
from fmclp_service.streets import Streets

CREDIT = "© OpenStreetMap contributors"

_RANKS = {
    **dict.fromkeys(("motorway", "trunk"), 0),
    "primary": 1,
    "secondary": 2,
    "tertiary": 3,
    **dict.fromkeys(("unclassified", "residential", "living_street", "pedestrian", "road"), 4),
}
_LANE_RANK = 5
_LEAST_MARGIN_METRES = 1_000


def streets_around(extract: Extract, data: Extent) -> Streets:
    """The streets of every mode in the data's box and a margin around it."""
    limits = data.half_sides + max(_LEAST_MARGIN_METRES, data.half_sides.max() / 2)
    offsets = data.from_centre(extract.coordinates)
    kept = extract.joined.copy()
    for beyond in (offsets > limits, offsets < -limits):
        kept[:-1] &= ~(beyond[:-1] & beyond[1:]).any(axis=1)
    continued = np.roll(kept, 1)
    vertices = np.flatnonzero(kept | continued)
    starts = np.flatnonzero(~continued[vertices])
    ranks = np.array([_RANKS.get(tags["highway"].removesuffix("_link"), _LANE_RANK) for tags in extract.tags])
    ways = np.searchsorted(extract.way_starts, vertices[starts], side="right") - 1
    text = cache(unescaped)
    names = [text(extract.names[way]) for way in ways.tolist()]
    return Streets(extract.coordinates[vertices], starts, ranks[extract.kinds[vertices[starts]]], names)
