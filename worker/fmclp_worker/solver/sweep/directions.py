"""The weighted sums of the components that a sweep bounds. Each line is one, and adds up to 1."""

from itertools import combinations_with_replacement
from math import comb

import numpy as np

from fmclp_worker.model.arrays import Floats

_MOST = 24
_FINEST = 11  # steps from one component to another


def across(spans: Floats) -> Floats:
    """An even grid over the components that have a span, each counted in units of that."""
    varying = np.flatnonzero(spans > 0)
    steps = max((n for n in range(1, _FINEST + 1) if comb(n + len(varying) - 1, n) <= _MOST), default=1)
    picks = combinations_with_replacement(varying, steps)
    grid = np.array([np.bincount(pick, minlength=len(spans)) for pick in picks]) / np.where(spans, spans, 1)
    return np.asarray(grid / grid.sum(axis=1, keepdims=True))
