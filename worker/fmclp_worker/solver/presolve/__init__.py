"""Exact ways to make a problem smaller. None changes the Pareto front."""
