"""The problem as the solver sees it, the questions that are put to it, and what is known so far."""
