"""The MILP models, and how a solver's answer to one is judged."""
