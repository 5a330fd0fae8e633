"""True bounds without a MILP solver, and the sites that they close."""
