"""What a user would do for a crisp instance: one plain HiGHS model, or PySAL spopt.

Each gives the `value` of the best plan that it has when the time is up, or None, and a `bound`.
"""

import math
import warnings

import numpy as np
from scipy import sparse

from benchmarks.rivals.covering import Covering
from benchmarks.rivals.milp import minimise
from benchmarks.rivals.recount import most_served

_LEAST_STEP = 1e-9  # of a point's demand


def most_covered(instance, seconds):
    model = Covering(instance)
    outcome = minimise(-model.objectives[1], model.matrix, model.upper, sites=model.sites, seconds=seconds)
    return _answer(outcome, lambda opened: model.covered_demand(opened)[1], -outcome.bound)


def fewest_sites(instance, seconds, share):
    model = Covering(instance)
    demand = model.demand[:, 1]
    if share == "all":  # set covering
        matrix = -model.cover.tocsr()[(demand > 0) & model.reached(np.ones(model.sites))]
        upper = -np.ones(matrix.shape[0])
    else:
        matrix = sparse.vstack([model.matrix, -model.objectives[1:2]])
        upper = [*model.upper, -share * demand.sum()]
    cost = np.arange(matrix.shape[1]) < model.sites
    outcome = minimise(cost, matrix, upper, sites=model.sites, seconds=seconds)
    return _answer(outcome, np.sum, outcome.bound)


def most_served_within_capacity(instance, seconds):
    """Variables: the sites, then for each covering pair the share of the point that the site serves."""
    model, capacity = Covering(instance), instance.sites.capacity[:, 1]
    demand, (points, sites) = model.demand[:, 1], model.cover.nonzero()
    pairs = np.arange(len(points))
    shares = sparse.csr_array((np.ones(len(pairs)), (points, pairs)), shape=(model.rows, len(pairs)))
    loads = sparse.csr_array((demand[points], (sites, pairs)), shape=(model.sites, len(pairs)))
    matrix = sparse.block_array(
        [[None, shares], [sparse.diags_array(-capacity), loads], [np.ones((1, model.sites)), None]]
    )
    upper = [*np.ones(model.rows), *np.zeros(model.sites), instance.max_sites]
    cost = [*np.zeros(model.sites), *-demand[points]]
    outcome = minimise(cost, matrix, upper, sites=model.sites, seconds=seconds)
    return _answer(outcome, lambda opened: most_served(model, opened, 1), -outcome.bound)


def expected_cover(instance, vehicles):
    """`vehicles` has a count for each site."""
    model = Covering(instance)
    return float(model.demand[:, 1] @ (1 - instance.busy[1] ** (model.cover @ vehicles)))


def most_expected(instance, seconds):
    """Daskin's model: a whole number for each site, then a variable for each level of each point."""
    model, busy, fleet = Covering(instance), instance.busy[1], instance.max_vehicles
    steps = (1 - busy) * busy ** np.arange(fleet)
    steps = steps[steps > _LEAST_STEP]
    levels = sparse.kron(sparse.eye_array(model.rows), np.ones((1, len(steps))))
    matrix = sparse.block_array([[-model.cover, levels], [np.ones((1, model.sites)), None]])
    cost = [*np.zeros(model.sites), *-np.outer(model.demand[:, 1], steps).ravel()]
    upper = [*np.zeros(model.rows), fleet]
    outcome = minimise(cost, matrix, upper, sites=model.sites, most=fleet, seconds=seconds)
    return _answer(outcome, lambda vehicles: expected_cover(instance, vehicles), -outcome.bound)


def load_spopt():
    """It takes seconds to import, which neither the other parts nor its own time should bear."""
    import pulp
    from spopt.locate import MCLP

    def spopt(instance, seconds):
        """From the distances to the optimum, as its users would: building the model counts."""
        places, demand = instance.points.coordinates, instance.points.demand[:, 1]
        distances = instance.distances.between(places[:, None], places[None])
        with warnings.catch_warnings(action="ignore"):
            model = MCLP.from_cost_matrix(distances, demand, instance.sites.radius[0, 1], instance.max_sites)
            model.problem.solve(pulp.HiGHS(msg=False, gapRel=0, threads=1, timeLimit=seconds))
        finished = model.problem.sol_status == pulp.LpSolutionOptimal
        value = round(model.problem.objective.value()) if finished else None
        return {"finished": finished, "value": value, "bound": value}

    return spopt


def _answer(outcome, value_of, bound):
    value = None if outcome.opened is None else float(value_of(outcome.opened))
    return {"finished": outcome.proven, "value": value, "bound": bound if math.isfinite(bound) else None}
