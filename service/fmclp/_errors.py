"""Failures as the SDK's exceptions, so that one `except` serves here and with a service."""

from collections.abc import Iterator
from contextlib import contextmanager

from fmclp_client import FmclpError, InvalidInstance, JobFailed
from fmclp_client._errors import invalid
from fmclp_service.hosting.settings import BadSetting
from fmclp_service.inputs import InputError
from fmclp_service.schemas import BrokenJson, InvalidRequest
from fmclp_worker.model.errors import SolveError


@contextmanager
def as_sdk_errors() -> Iterator[None]:
    try:
        yield
    except InvalidRequest as error:
        raise invalid([{"pointer": it.pointer, "detail": it.detail} for it in error.faults]) from None
    except InputError as error:
        raise refusal(*error.lines) from None
    except BrokenJson as error:
        raise refusal(str(error)) from None
    except SolveError as error:
        raise JobFailed(str(error)) from None
    except BadSetting as error:
        raise FmclpError(str(error)) from None


def refusal(*lines: str) -> InvalidInstance:
    return invalid([{"pointer": "", "detail": line} for line in lines])
