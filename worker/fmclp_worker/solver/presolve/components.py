"""Fewer objectives."""

from itertools import combinations

import numpy as np

from fmclp_worker.model.arrays import Floats
from fmclp_worker.solver.problem.domain import Domain


def essential_mixes(domain: Domain, noise: Floats) -> Floats:
    """K × K: row k writes component k as a non-negative mix of the essential ones.

    A component that is such a mix of others is never the only one in which a plan is better. Crisp
    demands, demands with one common spread and lifted triangles all have such components, each a mix of
    two at most. Where the worth does not add up by rows, only equal components count.
    """
    demand, (distinct, copy_of) = domain.demand[domain.cover.reached], domain.distinct_components
    essential, mixes = distinct.tolist(), np.eye(demand.shape[1])[distinct[copy_of]]
    if not domain.objective.is_additive:
        return mixes
    compact = np.asarray(np.linalg.qr(np.vstack([demand, np.zeros(demand.shape[1])]), mode="r"))
    for component in distinct:
        others = [other for other in essential if other != component]
        for some in map(list, (*combinations(others, 1), *combinations(others, 2))):
            mix = np.maximum(np.linalg.lstsq(compact[:, some], compact[:, component])[0], 0)
            is_near = np.linalg.norm(compact[:, some] @ mix - compact[:, component]) <= noise[component]
            if is_near and np.abs(demand[:, some] @ mix - demand[:, component]).sum() <= noise[component]:
                essential = others
                mixes[:, some] += np.outer(mixes[:, component], mix)
                mixes[:, component] = 0
                break
    return mixes
