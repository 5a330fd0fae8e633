"""Failures as the SDK's exceptions, so that one `except` serves here and with a service."""

from collections.abc import Iterator
from contextlib import contextmanager

from fmclp_client import FmclpError, InvalidInstance, JobFailed
from fmclp_client._errors import invalid
from fmclp_service.hosting.settings import BadSetting
from fmclp_service.inputs import InputError, Request
from fmclp_service.inputs.wording import in_python
from fmclp_service.schemas import BrokenJson, InvalidRequest
from fmclp_worker.model.errors import SolveError


@contextmanager
def as_sdk_errors() -> Iterator[None]:
    """Within it, messages name keywords and not flags."""
    try:
        with in_python():
            yield
    except InvalidRequest as error:
        raise invalid(_errors(error)) from None
    except InputError as error:
        raise refusal(*error.lines) from None
    except BrokenJson as error:
        raise refusal(str(error)) from None
    except SolveError as error:
        raise JobFailed(str(error)) from None
    except BadSetting as error:
        raise FmclpError(str(error)) from None


@contextmanager
def explaining_faults(request: Request) -> Iterator[None]:
    """The message has the keyword, or the file and the row. `errors` has the pointers."""
    try:
        yield
    except InvalidRequest as error:
        lines = request.explain((it.pointer, it.detail) for it in error.faults)
        raise InvalidInstance("\n".join(lines), _errors(error)) from None


def _errors(error: InvalidRequest) -> list[dict[str, str]]:
    return [{"pointer": it.pointer, "detail": it.detail} for it in error.faults]


def refusal(*lines: str) -> InvalidInstance:
    return invalid([{"pointer": "", "detail": line} for line in lines])
