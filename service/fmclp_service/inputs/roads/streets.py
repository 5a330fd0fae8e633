"""The streets behind a report's map."""

from functools import cache

import numpy as np

from fmclp_service.inputs.roads.osm.extent import Extent
from fmclp_service.inputs.roads.osm.extract import Extract
from fmclp_service.inputs.roads.osm.opl import unescaped
from fmclp_service.inputs.roads.rules.classes import class_of
from fmclp_service.streets import Streets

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
    kept = extract.joined & extract.on_street
    for beyond in (offsets > limits, offsets < -limits):
        kept[:-1] &= ~(beyond[:-1] & beyond[1:]).any(axis=1)
    continued = np.roll(kept, 1)
    vertices = np.flatnonzero(kept | continued)
    starts = np.flatnonzero(~continued[vertices])
    ranks = np.array([_RANKS.get(class_of(tags).removesuffix("_link"), _LANE_RANK) for tags in extract.tags])
    ways = extract.ways_of(vertices[starts])
    text = cache(unescaped)
    names = [text(extract.names[way]) for way in ways.tolist()]
    return Streets(extract.coordinates[vertices], starts, ranks[extract.kinds[vertices[starts]]], names)
