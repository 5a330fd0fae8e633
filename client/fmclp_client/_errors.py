"""The exceptions that the SDK raises. The two that carry a job stand beside it, in _job.py."""

from typing import Any

Problem = dict[str, Any]


class FmclpError(Exception):
    """The base of them all."""

    def __str__(self) -> str:
        # The other arguments are kept in `args` only so that an exception survives pickling.
        return str(self.args[0]) if self.args else ""


class InvalidInstance(FmclpError):
    """The instance or the options were refused. `errors` has a `pointer` and a `detail` for each fault.

    `problem` is the service's whole answer, or None if nothing was sent.
    """

    def __init__(self, message: str, errors: list[dict[str, str]], problem: Problem | None = None) -> None:
        super().__init__(message, errors, problem)
        self.errors, self.problem = errors, problem


class ServiceUnavailable(FmclpError):
    """The service did not answer, or could not serve, for as long as the SDK retried."""


class ApiError(FmclpError):
    """Any other refusal, with its HTTP `status`, and the `problem` if the answer was one."""

    def __init__(self, message: str, status: int, problem: Problem | None = None) -> None:
        super().__init__(message, status, problem)
        self.status, self.problem = status, problem


def invalid(errors: list[dict[str, str]], problem: Problem | None = None) -> InvalidInstance:
    lines = [
        f"{fault['pointer']}: {fault['detail']}" if fault["pointer"] else fault["detail"] for fault in errors
    ]
    return InvalidInstance("\n".join(lines), errors, problem)
