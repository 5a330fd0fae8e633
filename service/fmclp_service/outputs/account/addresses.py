"""A site whose id is only a code, named by its streets."""

import re
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from fmclp_service.outputs.account.wording import shorten
from fmclp_service.streets import Streets
from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.distances import EARTH_RADIUS_METRES, MetricDistances
from fmclp_worker.model.instance import Instance

_CODE = re.compile(r"\S*\d\S*|[0-9a-fA-F-]{8,}|\S{1,2}")
_SEGMENTS = 100  # that are looked at for one site
_ON_METRES, _NEAR_METRES = 150, 500
_LONGEST_NAME = 60
_GLOBE = MetricDistances("haversine")


class Addresses:
    def __init__(self, instance: Instance, streets: Streets | None) -> None:
        self._sites, self._streets = instance.sites, streets if instance.geographic else None

    def of(self, site: int) -> str | None:
        """`Rua X, near Rua Y`."""
        streets, places = self._streets, self._sites.coordinates
        if not streets or places is None or np.isnan(places[site]).any():
            return None
        if not _CODE.fullmatch(str(self._sites.ids[site])) or not any(streets.names):
            return None
        tree, tails, heads, lines = self._segments
        spot = _in_metres(places[[site]])[0]
        near = np.atleast_1d(tree.query(spot, min(_SEGMENTS, len(lines)))[1])
        way, off = heads[near] - tails[near], spot - tails[near]
        along = np.clip((way * off).sum(axis=1) / np.maximum((way * way).sum(axis=1), 1e-9), 0, 1)
        away = np.linalg.norm(off - along[:, None] * way, axis=1)
        order = [at for at in np.argsort(away, kind="stable") if away[at] <= _NEAR_METRES]
        names = [*dict.fromkeys(shorten(streets.names[lines[near[at]]], _LONGEST_NAME) for at in order)]
        if not names:
            return None
        return ", near ".join(names[:2]) if away[order[0]] <= _ON_METRES else f"Near {names[0]}"

    @cached_property
    def _segments(self) -> tuple[cKDTree, Floats, Floats, Indices]:
        """Those that have a name: a tree of their middles, their ends and their lines."""
        assert self._streets
        starts, vertices = self._streets.starts, self._streets.coordinates
        line = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(vertices)))
        is_named = np.array(list(map(bool, self._streets.names)))
        first = np.flatnonzero((np.diff(line) == 0) & is_named[line[1:]])
        tails, heads = _in_metres(vertices[first]), _in_metres(vertices[first + 1])
        return cKDTree((tails + heads) / 2, balanced_tree=False), tails, heads, line[first]


def _in_metres(places: Floats) -> Floats:
    return EARTH_RADIUS_METRES * _GLOBE.embed(places)
