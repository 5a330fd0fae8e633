"""Streets and outlines, thinned until they fit the page."""

from typing import Any

import numpy as np

from fmclp_service.outputs.report.map.projection import Plane, azimuthal_equidistant
from fmclp_service.streets import Streets
from fmclp_worker.model.arrays import Floats, Indices, Mask

MOST_BYTES = 700_000
_STEPS_ACROSS = 10_000
_PASSES = 8
_TOLERANCE = 0.7  # in steps, for each pass


def thin(streets: Streets, plane: Plane, most_bytes: int) -> dict[str, Any] | None:
    """For each rank, its lines one after another: the number of vertices, then each as a move in whole steps.

    Where they do not all fit, minor streets give way to major ones and short to long.
    """
    if not len(streets.starts):
        return None
    positions = (
        azimuthal_equidistant(streets.coordinates, plane.centre)
        if plane.spherical
        else streets.coordinates - plane.centre
    )
    step = float(np.ptp(positions, axis=0).max()) / _STEPS_ACROSS or 1.0
    line = np.repeat(np.arange(len(streets.starts)), np.diff(streets.starts, append=len(positions)))
    positions, line = _simplified(positions / step, line)
    vertices = np.rint(positions).astype(np.intp)
    moved = _begins(line) | np.diff(vertices, axis=0, prepend=0).any(axis=1)
    vertices, line = vertices[moved], line[moved]

    moves = np.diff(vertices, axis=0, prepend=0)
    moves[_begins(line)] = vertices[_begins(line)]
    counts = np.bincount(line, minlength=len(streets.starts))
    lengths = np.bincount(line, np.hypot(*moves.T) * ~_begins(line), len(counts))
    sizes = np.bincount(line, _characters(moves).sum(axis=1), len(counts)) + _characters(counts)
    # Lines that are alike go in a shuffled order, so that no part of the town is left blank.
    order = np.lexsort((np.random.default_rng(0).random(len(counts)), -lengths, streets.ranks))
    order = order[counts[order] > 1]
    kept = np.zeros(len(counts), dtype=bool)
    kept[order[np.cumsum(sizes[order]) <= most_bytes]] = True

    ranks = {}
    for rank in np.unique(streets.ranks[kept]).tolist():
        chosen = kept & (streets.ranks == rank)
        starts = 2 * (np.cumsum(counts[chosen]) - counts[chosen])
        ranks[str(rank)] = np.insert(moves[chosen[line]].ravel(), starts, counts[chosen]).tolist()
    return {"step": step, "ranks": ranks, "whole": bool(kept.sum() == len(order))}


def _simplified(positions: Floats, line: Indices) -> tuple[Floats, Indices]:
    """Each pass drops every second vertex that lies close to the way between its neighbours."""
    for turn in range(_PASSES):
        inner = np.flatnonzero(line[2:] == line[:-2]) + 1
        inner = inner[inner % 2 == turn % 2]
        way, off = positions[inner + 1] - positions[inner - 1], positions[inner] - positions[inner - 1]
        along = np.clip((way * off).sum(axis=1) / np.maximum((way * way).sum(axis=1), 1e-12), 0, 1)
        straight = inner[np.hypot(*(off - along[:, None] * way).T) < _TOLERANCE]
        positions, line = np.delete(positions, straight, axis=0), np.delete(line, straight)
    return positions, line


def _begins(line: Indices) -> Mask:
    return np.diff(line, prepend=-1) > 0


def _characters(numbers: Indices) -> Indices:
    """In JSON, with the sign and a comma."""
    characters: Indices = np.log10(np.maximum(np.abs(numbers), 1)).astype(np.intp) + 2 + (numbers < 0)
    return characters
