"""Thin adapters, one for each MILP solver. A solver is imported only when it is first needed."""
