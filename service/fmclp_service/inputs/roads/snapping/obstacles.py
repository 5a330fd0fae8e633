"""Waters and motorways, which nobody crosses on the way to a street."""

import numpy as np

from fmclp_service.inputs.roads.osm.extract import Extract
from fmclp_service.inputs.roads.rules.classes import sides_of_obstacle
from fmclp_worker.model.arrays import Floats, Mask
from fmclp_worker.model.distances import on_globe

_BATCH_LINES = 100_000
# A street may begin on the obstacle, as at a ford or a slip road, and a place may stand on its line.
_TOUCHING_METRES = 0.5


class Obstacles:
    def __init__(self, extract: Extract) -> None:
        sides = np.array([*map(sides_of_obstacle, extract.tags)], np.int8)[extract.kinds]
        starts = np.flatnonzero(extract.joined & (sides > 0))
        self._sides = sides[starts]
        if len(starts):
            import shapely

            lines = np.stack([on_globe(extract.coordinates[starts + end]) for end in (0, 1)], axis=1)
            # Seen from straight above one of them. Over a map's extent, that keeps which lines cross.
            self._plane = np.linalg.svd(lines[0, :1])[2][1:].T
            self._tree = shapely.STRtree(shapely.linestrings(lines @ self._plane))

    def is_clear(self, here: Floats, there: Floats) -> Mask:
        """Whether each straight way crosses none of them. The ends are positions, as from `on_globe`."""
        clear = np.ones(len(here), dtype=bool)
        if not len(self._sides):
            return clear
        import shapely

        metres = np.linalg.norm(there - here, axis=1)
        long = np.flatnonzero(metres > 2 * _TOUCHING_METRES)
        for rows in np.array_split(long, len(long) // _BATCH_LINES + 1):
            margin = (there[rows] - here[rows]) * (_TOUCHING_METRES / metres[rows, None])
            lines = np.stack([here[rows] + margin, there[rows] - margin], axis=1) @ self._plane
            line, crossed = self._tree.query(shapely.linestrings(lines), predicate="intersects")
            clear[rows] = np.bincount(line, self._sides[crossed], len(rows)) < 2
        return clear
