"""Any figure may equal a sum by chance, so rows count as sums only where far more of them match."""

import math

import numpy as np

from fmclp_service.inputs.formats.grid import HEAD_ROWS
from fmclp_worker.model.arrays import Floats, Indices

# By what share a sum may miss its parts. It may be of another year, or include some that are withheld.
EXACTLY, ROUNDED, NEARLY = 1e-9, 1e-3, 0.02
CHANCE = 1e-4  # that an ordinary table shows as many matches
NO_ROWS: Indices = np.empty(0, dtype=np.intp)


def rounding_step(figures: Floats) -> float:
    """What the figures were rounded to. The rounder they are, the more often sums match by chance."""
    sample = figures[: 40 * HEAD_ROWS]
    steps = np.outer(10.0 ** np.arange(9, -7, -1), [5, 2.5, 1]).ravel()
    multiples = sample[:: len(sample) // HEAD_ROWS + 1, None] / steps
    shares = ((np.abs(multiples - multiples.round()) < 1e-6) & (multiples > 0.5)).mean(axis=0)
    step = float(steps[np.argmax(shares > 0.6)]) if shares.max() > 0.6 else 0
    distinct = np.unique(sample)
    # Few distinct figures are multiples of something, as where each building counts for 3.21 people.
    return (
        max(step, float(np.median(np.diff(distinct, prepend=0)))) if 2 * len(distinct) < len(sample) else step
    )


def is_beyond_chance(matches: int, expected: float, chance: float = CHANCE) -> bool:
    if matches < max(10 * expected, 1):
        return False
    return matches * math.log(max(expected, 1e-12)) - math.lgamma(matches + 1) < math.log(chance)
