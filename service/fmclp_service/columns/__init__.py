"""The long parts of an instance as columns: what every reader gives, and what the validator takes."""
