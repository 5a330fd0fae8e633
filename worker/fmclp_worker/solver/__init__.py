"""Finds Pareto-optimal plans. `solve` is the one entry."""

from fmclp_worker.solver.compiled import warm_up
from fmclp_worker.solver.entry import solve

__all__ = ["solve", "warm_up"]
