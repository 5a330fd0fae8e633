"""Reading for the commands: notes go to the terminal, and faults become an exit status."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from fmclp_client import FmclpError, InvalidInstance
from fmclp_service import inputs
from fmclp_service.cli.display import note
from fmclp_service.cli.failures import BadInput, Failure
from fmclp_service.hosting.settings import BadSetting
from fmclp_service.schemas import InvalidRequest
from fmclp_worker.model.errors import SolveError, TooManyPairs


def read_request(file: str, **flags: Any) -> inputs.Request:
    try:
        request = inputs.read_request(file, **flags)
    except inputs.InputError as error:
        raise BadInput(*error.lines) from None
    except MemoryError:
        raise Failure("There is not enough memory for this instance.") from None
    for sentence in request.notes:
        note(sentence)
    for sentence in request.warnings:
        note(f"Warning: {sentence}")
    return request


@contextmanager
def explaining_faults(request: inputs.Request) -> Iterator[None]:
    try:
        yield
    except InvalidRequest as error:
        raise BadInput(*request.explain((fault.pointer, fault.detail) for fault in error.faults)) from None
    except InvalidInstance as error:
        faults = ((fault["pointer"], fault["detail"]) for fault in error.errors)
        raise BadInput(*request.explain(faults)) from None
    except (BadSetting, TooManyPairs) as error:
        raise BadInput(*str(error).split("\n")) from None
    except (SolveError, FmclpError) as error:
        raise Failure(error) from None
    except MemoryError:
        raise Failure("There is not enough memory for this instance.") from None
