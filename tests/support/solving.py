"""The solver, called with JSON values."""

import pytest

from fmclp_service.schemas import load_job_request
from fmclp_worker.solver import solve

on_both_solvers = pytest.mark.parametrize("solver", ["gurobi", "highs"])


def solved(instance, hooks=None, **options):
    return solve(*load_job_request({"instance": instance, "options": options}), **hooks or {})


def front_of(result):
    return {solution.covered_demand for solution in result.solutions}


def whole_front(instance, solver="highs"):
    result = solved(instance, method="complete", solver=solver)
    assert result.complete
    return front_of(result)
