"""The best parts of two plans, for plans too large to recombine in a model."""

from bisect import bisect_left

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.solver.local_search.greedy import usage_of
from fmclp_worker.solver.problem.domain import Domain


def cross(domain: Domain, weights: Floats, one: Indices, other: Indices) -> Indices:
    """Where the plans differ falls into parts that share no row, and each part can follow either plan."""
    common, differing = np.intersect1d(one, other), np.setxor1d(one, other)
    if not differing.size:
        return one
    rows = np.flatnonzero(domain.cover.times_covered(common) == 0)
    cover = domain.cover.matrix[differing][:, rows]
    count, part = connected_components(sparse.block_array([[None, cover], [cover.T, None]]), directed=False)
    site_part, row_part, in_other = part[: len(differing)], part[len(differing) :], np.isin(differing, other)
    covered = [np.sign(domain.cover.times_covered(plan)[rows]) for plan in (one, other)]
    gain = np.bincount(row_part, weights[rows] * (covered[1] - covered[0]), count)
    extra = np.bincount(site_part, usage_of(domain)[differing] * np.where(in_other, 1, -1), count)
    extra[np.abs(extra) < 1e-12] = 0

    def plan_at(price: float) -> Indices:
        """Each part follows the plan that does better there, once what it uses up is paid for."""
        return np.concatenate([common, differing[(gain > price * extra)[site_part] == in_other]])

    turning = np.unique(np.append(np.maximum(gain[extra != 0] / extra[extra != 0], 0), 0))
    prices = ((turning + np.append(turning[1:], 2 * turning[-1] + 1)) / 2).tolist()
    return plan_at(
        prices[bisect_left(prices, True, hi=len(prices) - 1, key=lambda p: domain.fits(plan_at(p)))]
    )
