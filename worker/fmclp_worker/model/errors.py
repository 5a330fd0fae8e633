"""Failures that the user can act on. Their messages are safe to show and to store."""


class SolveError(Exception):
    """A job cannot be solved as asked; the message says why and what to do."""

    title = "The job could not be solved"


class BadProblem(SolveError):
    """The cause lies in the request, not in the machine that solves it."""


class TooManyPairs(BadProblem):
    title = "Too many covering pairs"

    def __init__(self, limit: int) -> None:
        super().__init__(
            f"More than {limit:,} pairs of a site and a demand point lie within the radius. "
            "Use a smaller radius, fewer sites or fewer demand points."
        )


class TooManyConflicts(BadProblem):
    title = "Too many sites lie within the spacing"

    def __init__(self, limit: int) -> None:
        super().__init__(
            f"More than {limit:,} pairs of sites lie closer than min_spacing. "
            "Use a smaller spacing or fewer sites."
        )


class TooManyWays(BadProblem):
    title = "Too many distances to rank"

    def __init__(self, limit: int) -> None:
        super().__init__(
            f"To rank the sites of each point by distance, as ties nearest does, takes more than {limit:,} "
            "entries. Use fewer sites or a smaller radius, or leave ties out.",
        )


class TooManyBays(TooManyPairs):
    def __init__(self, limit: int) -> None:
        BadProblem.__init__(
            self,
            f"With vehicles that are so busy and so many, the sites and the points take more than {limit:,} "
            "entries. Give the sites a smaller room, or use fewer vehicles, sites or demand points.",
        )


class RulesClash(BadProblem):
    title = "No plan keeps the rules"


class TargetOutOfReach(BadProblem):
    title = "No plan meets the target"


class StoppedWithoutPlan(SolveError):
    title = "The job was stopped before it had a plan"

    def __init__(self, wanted: str, stop: str) -> None:
        cause, remedy = {
            "cancelled": ("was cancelled", "give it more time"),
            "time_limit": ("reached its time limit", "give it more time"),
            "solver_error": ("met a model that the solver failed on", "try another solver"),
        }[stop]
        super().__init__(
            f"The job {cause} before it found a plan that {wanted}. There may still be one: {remedy}."
        )
        self.cancelled = stop == "cancelled"


class LicenceError(SolveError):
    title = "The Gurobi licence does not serve"
