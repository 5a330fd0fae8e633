"""Fewer objectives."""

import numpy as np
from scipy.optimize import nnls

from fmclp_worker.model.arrays import Floats


def essential_components(demand: Floats, noise: float) -> list[int]:
    """A component that is a non-negative mix of others is never the only one in which a plan is better.

    Crisp demands, demands with one common spread and lifted triangles all have such components.
    """
    essential = list(range(demand.shape[1]))
    compact = np.asarray(np.linalg.qr(demand, mode="r"))
    for component in range(demand.shape[1]):
        if not (others := [other for other in essential if other != component]):
            break
        mix, _ = nnls(compact[:, others], compact[:, component], maxiter=1000)
        if np.abs(demand[:, others] @ mix - demand[:, component]).sum() <= noise:
            essential = others
    return essential
