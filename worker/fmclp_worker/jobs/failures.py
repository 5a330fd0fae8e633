"""What a failed job says. The kinds are public: docs/api.md lists them."""

from fmclp_worker.jobs.codec import DamagedJob, NewerFormat
from fmclp_worker.jobs.record import Problem, problem
from fmclp_worker.model import errors

KINDS: dict[type[errors.SolveError], str] = {
    errors.TooManyPairs: "too-many-pairs",
    errors.TooManyConflicts: "too-many-conflicts",
    errors.RulesClash: "rules-clash",
    errors.TargetOutOfReach: "target-out-of-reach",
    errors.BadProblem: "bad-problem",
    errors.StoppedWithoutPlan: "stopped-without-plan",
    errors.LicenceError: "licence",
    NewerFormat: "newer-format",
    DamagedJob: "damaged-job",
    errors.SolveError: "solve-failed",
}
KINDS_OF_FAILURE = (*KINDS.values(), "out-of-memory", "attempts-used-up", "internal")


def kind_of(error: errors.SolveError) -> str:
    return next(KINDS[base] for base in type(error).__mro__ if base in KINDS)


def problem_of(error: errors.SolveError) -> Problem:
    return problem(kind_of(error), 500 if isinstance(error, DamagedJob) else 422, error.title, str(error))


def out_of_memory(cause: str) -> Problem:
    advice = (
        "Use a smaller radius, fewer sites or fewer demand points (--cell sums them into squares), or ask "
        "the service's operator for more memory."
    )
    return problem("out-of-memory", 507, "The job needs more memory than it can have", f"{cause} {advice}")


def attempts_used_up(attempts: int) -> Problem:
    cause = (
        f"All {attempts} attempts were lost: each time the worker died, hung or ran out of memory. "
        "Give the workers more memory, or make the instance smaller."
    )
    return problem("attempts-used-up", 500, "The job lost its worker too often", cause)


def internal(job_id: str) -> Problem:
    return problem("internal", 500, "Internal error", f"The worker's log has the cause, under {job_id}.")


def is_bad_problem(error: Problem) -> bool:
    """Whether a job failed for a cause in its request."""
    return error.get("type") in {
        problem(kind, 422, "", "")["type"]
        for cause, kind in KINDS.items()
        if issubclass(cause, errors.BadProblem)
    }
