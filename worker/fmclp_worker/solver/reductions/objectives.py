"""Fewer objectives."""

import numpy as np
from scipy.optimize import nnls

from fmclp_worker.model.arrays import Floats


def essential_mixes(demand: Floats, noise: float) -> Floats:
    """K × K: row k writes component k as a non-negative mix of the essential ones.

    A component that is such a mix of others is never the only one in which a plan is better. Crisp
    demands, demands with one common spread and lifted triangles all have such components.
    """
    components = demand.shape[1]
    essential, mixes = list(range(components)), np.eye(components)
    # nnls returns whatever was in memory for a matrix without rows, so there is always one.
    compact = np.asarray(np.linalg.qr(np.vstack([demand, np.zeros(components)]), mode="r"))
    for component in range(components):
        if not (others := [other for other in essential if other != component]):
            break
        mix, _ = nnls(compact[:, others], compact[:, component], maxiter=1000)
        if np.abs(demand[:, others] @ mix - demand[:, component]).sum() <= noise:
            essential = others
            mixes[:, others] += np.outer(mixes[:, component], mix)
            mixes[:, component] = 0
    return mixes
