"""Finds Pareto-optimal plans. `solve` is the one entry."""

from fmclp_worker.solver.entry import solve

__all__ = ["solve"]
