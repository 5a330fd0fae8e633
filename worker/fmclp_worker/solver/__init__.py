"""Finds Pareto-optimal plans. `solve` is the one entry."""

from fmclp_worker.solver.entry import solve, warm_up

__all__ = ["solve", "warm_up"]
