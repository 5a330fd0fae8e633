"""Failures that the user can act on. Their messages are safe to show and to store."""


class SolveError(Exception):
    """A job cannot be solved as asked; the message says why and what to do."""

    title = "The job could not be solved"


class TooManyPairs(SolveError):
    title = "Too many covering pairs"

    def __init__(self, limit: int) -> None:
        super().__init__(
            f"More than {limit:,} pairs of a site and a demand point lie within the radius. "
            "Use a smaller radius, fewer sites or fewer demand points."
        )


class LicenceError(SolveError):
    title = "The Gurobi licence does not serve"
