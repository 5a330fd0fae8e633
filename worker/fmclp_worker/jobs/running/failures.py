"""What a job says when its solve raises."""

from fmclp_worker.jobs.codec import NewerFormat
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
    errors.SolveError: "solve-failed",
}


def kind_of(error: errors.SolveError) -> str:
    return next(KINDS[base] for base in type(error).__mro__ if base in KINDS)


def problem_of(error: errors.SolveError) -> Problem:
    return problem(kind_of(error), 422, error.title, str(error))


def is_bad_problem(error: Problem) -> bool:
    """Whether a job failed for a cause in its request."""
    return error.get("type") in {
        problem(kind, 422, "", "")["type"]
        for cause, kind in KINDS.items()
        if issubclass(cause, errors.BadProblem)
    }
