import pytest

from fmclp_worker.solver.bounds import tree
from fmclp_worker.solver.methods import pursuit

# Instances that brute force can take are too small for the search, the bounds and the probing to start.
WAYS = {"gurobi": ("gurobi", pursuit.SMALL), "highs": ("highs", pursuit.SMALL), "narrowed": ("highs", 1)}


@pytest.fixture(params=WAYS)
def way(request, monkeypatch):
    """The options for each solver, and for HiGHS after all that only larger instances get."""
    solver, small = WAYS[request.param]
    monkeypatch.setattr(pursuit, "SMALL", small)
    monkeypatch.setattr(tree, "LARGE", 3 * small)
    return {"solver": solver}
