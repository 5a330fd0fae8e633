"""The solver, called with JSON values."""

import os

import pytest

from fmclp_service.schemas import load_job_request
from fmclp_worker.model import merging
from fmclp_worker.solver import solve
from fmclp_worker.solver.local_search import districts, memetic
from fmclp_worker.solver.methods import subproblem
from fmclp_worker.solver.objectives.coverage import CoveredDemand
from fmclp_worker.solver.problem import domain
from fmclp_worker.solver.sweep import diagram, proof

on_both_solvers = pytest.mark.parametrize("solver", ["gurobi", "highs"])


def seeds(count):
    """SEED_ROUND=1, 2, … gives each property test other seeds."""
    first = count * int(os.environ.get("SEED_ROUND", 0))
    return range(first, first + count)


def solved(instance, hooks=None, **options):
    return solve(*load_job_request({"instance": instance, "options": options}), **hooks or {})


def front_of(result):
    return {solution.covered_demand for solution in result.solutions}


def whole_front(instance, solver="highs"):
    result = solved(instance, method="complete", solver=solver)
    assert result.complete
    return front_of(result)


def as_if_large(monkeypatch):
    """Instances that brute force can take are too small for merging, search, bounds and probing."""
    monkeypatch.setattr(domain, "SMALL", 1)
    for name, value in {"FEWEST_POINTS": 0, "POINTS_PER_SITE": 0, "TILE": 6}.items():
        monkeypatch.setattr(merging, name, value)


def as_if_hard(monkeypatch):
    """Only before a hard proof does the search go on until its lines end, and districts are solved."""
    monkeypatch.setattr(CoveredDemand, "proof_effort", lambda *_: (1e3, 1))
    monkeypatch.setattr(subproblem, "_MOST_PATIENCE", 3_000)
    for name, value in {"_FIRST_MOVES": 30, "_USUAL_MOVES": 100}.items():
        monkeypatch.setattr(memetic, name, value)
    for name, value in {"_SIZES": (1, 2), "_MOST_NEAR": 1, "_OVERHEAD": 0}.items():
        monkeypatch.setattr(districts, name, value)


def without_sweeps(monkeypatch):
    monkeypatch.setattr(proof, "suits", lambda _: False)


def with_cramped_sweeps(monkeypatch, most_effort=150):
    """They then need beams and all rounds of prices, and many give up, as they do on large instances."""
    for name, value in {"_PER_STEP": 0, "_WORTH_A_BEAM": 0, "_BEAM": 2}.items():
        monkeypatch.setattr(proof, name, value)
    monkeypatch.setattr(diagram, "_MOST_IN_LAYER", most_effort)
