"""Every exception that the SDK raises."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fmclp_client._job import Job


class FmclpError(Exception):
    """The base of them all."""

    def __str__(self) -> str:
        # The other arguments are kept in `args` only so that an exception survives pickling.
        return str(self.args[0]) if self.args else ""


class InvalidInstance(FmclpError):
    """The instance or the options were refused. `errors` has a `pointer` and a `detail` for each fault."""

    def __init__(self, message: str, errors: list[dict[str, str]]) -> None:
        super().__init__(message, errors)
        self.errors = errors


class JobFailed(FmclpError):
    """The job ended without a result. `job.error` has the problem, unless it was cancelled in the queue."""

    def __init__(self, message: str, job: "Job") -> None:
        super().__init__(message, job)
        self.job = job


class WaitTimeout(FmclpError):
    """The time to wait is over. The job goes on: use `job.wait()` or `job.cancel()`."""

    def __init__(self, message: str, job: "Job") -> None:
        super().__init__(message, job)
        self.job = job


class ServiceUnavailable(FmclpError):
    """The service did not answer, or could not serve, for as long as the SDK retried."""


class ApiError(FmclpError):
    """Any other refusal, with its HTTP `status`."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message, status)
        self.status = status


def invalid(errors: list[dict[str, str]]) -> InvalidInstance:
    lines = [
        f"{fault['pointer']}: {fault['detail']}" if fault["pointer"] else fault["detail"] for fault in errors
    ]
    return InvalidInstance("\n".join(lines), errors)


def from_problem(status: int, problem: dict[str, Any]) -> FmclpError:
    if status == 422 and problem.get("errors"):
        return invalid(problem["errors"])
    message = f"{status} {problem.get('title', '')}: {problem.get('detail', '')}"
    return ServiceUnavailable(message) if status in (502, 503, 504) else ApiError(message, status)
