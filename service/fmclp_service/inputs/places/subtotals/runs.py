"""Sums whose parts follow each other in some order of the rows."""

import numpy as np

from fmclp_service.inputs.places.subtotals.chance import (
    CHANCE,
    EXACTLY,
    NO_ROWS,
    ROUNDED,
    is_beyond_chance,
)
from fmclp_worker.model.arrays import Floats, Indices, Mask


def each_before_its_parts(order: Indices, demands: Floats, step: float) -> Indices:
    rows = order[demands[order] > 0]
    figures, at = demands[rows], np.arange(len(rows))
    running = np.append(0, np.cumsum(figures))
    for tolerance in (ROUNDED, EXACTLY):
        counts, is_sum = _runs(running, at + 1, figures, tolerance)
        is_telling = counts > 1
        chances = np.maximum(step, 2 * tolerance * figures) * counts / figures
        # The same search from the wrong rows shows how often these very figures match by chance.
        idle = [_runs(running, at + shift, figures, tolerance) for shift in (2, 3, 4)]
        control = sum(int((matched & (others > 1)).sum()) for others, matched in idle) / len(idle)
        expected = max(float(np.minimum(chances, 1)[is_telling].sum()), control - 1)
        # No label ties these rows together, so sums over a small part of the table need far more proof.
        is_widespread = 2 * (counts + 1)[is_sum & is_telling].sum() > len(rows)
        if not is_beyond_chance(
            int((is_sum & is_telling).sum()), expected, CHANCE if is_widespread else CHANCE**2
        ):
            continue
        # A row that is a part of one sum matches another only by chance.
        found, end = [], 0
        for row in np.flatnonzero(is_sum).tolist():
            if row >= end:
                found.append(row)
                end = row + counts[row] + 1
        return rows[found]
    return NO_ROWS


def all_before_the_parts(order: Indices, demands: Floats, step: float) -> Indices:
    """The regions come first, and then their towns in the same order."""
    rows = order[demands[order] > 0]
    running = np.cumsum(demands[rows])
    count = int(np.abs(2 * running - running[-1]).argmin()) + 1
    if count < 2 or 3 * count > len(rows):
        return NO_ROWS
    sums, parts = running[:count], running[count:] - running[count - 1]
    nearest = parts[np.minimum(np.searchsorted(parts, sums * (1 - EXACTLY)), len(parts) - 1)]
    is_exact = (np.abs(nearest - sums) <= EXACTLY * sums).all() and nearest[-1] == parts[-1]
    return rows[:count] if is_exact and min(step * len(parts) / parts[-1], 1) ** count < CHANCE else NO_ROWS


def _runs(running: Floats, starts: Indices, sums: Floats, tolerance: float) -> tuple[Indices, Mask]:
    """How many rows from each start come nearest to each sum, and whether they match it."""
    last = len(running) - 1
    starts = np.minimum(starts, last)
    targets = running[starts] + sums
    ends = np.minimum(np.searchsorted(running, targets), last)
    ends -= targets - running[ends - 1] < running[ends] - targets
    return ends - starts, np.abs(running[ends] - targets) <= tolerance * sums
