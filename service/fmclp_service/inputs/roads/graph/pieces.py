"""Which streets a place may snap to: neither a cut-off scrap, nor a one-way street that would trap it."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from fmclp_service.inputs.roads.graph.network import Network
from fmclp_service.inputs.roads.snapping.index import StreetIndex
from fmclp_worker.model.arrays import Floats, Indices, Mask

# Metres of street.
_VILLAGE = 1_000
_TOWN = 20_000
# A yard behind a gate lies beside the streets that it is cut off from. An island lies at least this far off.
_APART_METRES = 250


@dataclass(frozen=True, eq=False)
class Pieces:
    """For each segment, the piece that it is part of, and whether a route may start or end on it."""

    labels: Indices
    starts: Mask
    finishes: Mask


def find_pieces(network: Network, graph: csr_array, index: StreetIndex) -> Pieces:
    _, piece = connected_components(graph, connection="weak")
    labels = piece[network.ends[:, 0]]
    lengths = np.bincount(labels, network.lengths, minlength=piece.max() + 1).astype(float)
    real = _sizeable(lengths, lengths.max())
    villages = np.flatnonzero((~real & (lengths >= _VILLAGE))[piece])
    gaps = index.nearest(network.positions[villages], real[labels], within=_APART_METRES).away
    real[np.setdiff1d(piece[villages], piece[villages[gaps < _APART_METRES]])] = True

    # In a core, every node can be reached from every other.
    _, part = connected_components(graph, connection="strong")
    first, second = part[network.ends].T
    part_lengths = np.bincount(first, network.lengths * (first == second), minlength=part.max() + 1)
    core = _sizeable(part_lengths[part], lengths[piece])
    # A piece that is mostly one-way streets with no way back has no core, and is taken as it is.
    core |= ~np.isin(piece, piece[core])
    core &= real[piece]

    passable = np.isfinite(network.paces)
    leads_in, leads_out = _reached(graph.T, core), _reached(graph, core)
    return Pieces(
        labels,
        starts=np.logical_or(*(passable & leads_in[network.ends[:, ::-1]]).T),
        finishes=np.logical_or(*(passable & leads_out[network.ends]).T),
    )


def _sizeable(lengths: Floats, whole: Floats) -> Mask:
    return (lengths >= whole / 2) | (lengths >= np.clip(whole / 10, _VILLAGE, _TOWN))


def _reached(graph: csr_array, sources: Mask) -> Mask:
    reached: Mask = np.isfinite(dijkstra(graph, indices=np.flatnonzero(sources), min_only=True))
    return reached
