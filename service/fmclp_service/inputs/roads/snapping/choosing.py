"""Which street each place is on."""

from dataclasses import dataclass

import numpy as np

from fmclp_service.inputs.roads.graph.linking import Spots
from fmclp_service.inputs.roads.graph.network import Network
from fmclp_service.inputs.roads.graph.pieces import Pieces
from fmclp_service.inputs.roads.snapping.index import StreetIndex
from fmclp_service.inputs.roads.snapping.obstacles import Obstacles
from fmclp_worker.model.arrays import Floats, Indices, Mask

# How much farther than its nearest street a place will go: for one of a large piece, as a house may face
# either; and for one on its own side of an obstacle.
_NEXT_DOOR_METRES = 50
_OWN_SIDE_METRES = 1_000


@dataclass(frozen=True, eq=False)
class Snapper:
    network: Network
    pieces: Pieces
    index: StreetIndex
    obstacles: Obstacles

    def snap(self, positions: Floats, *, are_origins: bool) -> tuple[Spots, Mask]:
        """The spots, and whether an obstacle lies on the way to each."""
        frontage = self.network.frontage & (self.pieces.starts if are_origins else self.pieces.finishes)
        usable = frontage & ~self.pieces.scraps
        # A map may be nothing but motorways, bridges and tunnels.
        usable = next(it for it in (usable, frontage, self.network.ferries < 0) if it.any())
        spots = self.index.nearest(positions, usable)

        obstructed = np.flatnonzero(~self.obstacles.is_clear(positions, self.index.positions_of(spots)))
        for segments in (usable, frontage):
            obstructed = self._move(positions, spots, obstructed, segments, _OWN_SIDE_METRES)

        on_small_piece = np.flatnonzero(~self.pieces.large[spots.segments])
        self._move(positions, spots, on_small_piece, usable & self.pieces.large, _NEXT_DOOR_METRES)
        return spots, np.isin(np.arange(len(positions)), obstructed)

    def _move(self, positions: Floats, spots: Spots, rows: Indices, usable: Mask, farther: float) -> Indices:
        """Gives the rows other spots with a clear way to them, and returns the rows that find none."""
        other = self.index.nearest(
            positions[rows], usable, spots.away[rows] + farther, self.obstacles.is_clear
        )
        found = np.isfinite(other.away)
        spots.segments[rows[found]] = other.segments[found]
        spots.along[rows[found]] = other.along[found]
        spots.away[rows[found]] = other.away[found]
        return rows[~found]
