"""What does the work: the model, the solver and the jobs. Internal."""
