"""Reading for the commands: notes go to the terminal, and faults become an exit status."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from fmclp_service import inputs
from fmclp_service.cli.display import console, progress
from fmclp_service.cli.failures import BadInput, Failure
from fmclp_service.cli.flags import DROPPED
from fmclp_service.fields.options import OPTIONS
from fmclp_service.hosting.settings import BadSetting
from fmclp_service.inputs.flags import parse, parse_number
from fmclp_service.schemas import InvalidRequest
from fmclp_worker.model.errors import BadProblem, SolveError

_NO_MEMORY = "There is not enough memory for this instance."


def pop_options(flags: dict[str, Any]) -> dict[str, Any]:
    """Take those that say how to solve out of a command's flags."""
    given = {name: flags.pop(name) for name in OPTIONS if name in flags}
    try:
        return {name: parse(OPTIONS[name].kind, name, it) for name, it in given.items() if it is not None}
    except inputs.InputError as error:
        raise BadInput(*error.lines) from None


def parse_counts(name: str, given: str) -> list[float]:
    try:
        return [parse_number(name, part.strip()) for part in given.split(",")]
    except inputs.InputError as error:
        raise BadInput(*error.lines) from None


def read_request(file: str, **flags: Any) -> inputs.Request:
    try:
        with progress.live_line() as show:
            request = inputs.read_request(
                file, progress=lambda *now: show(progress.of_reading(*now)), **flags
            )
    except inputs.InputError as error:
        raise BadInput(*error.lines) from None
    except MemoryError:
        raise Failure(_NO_MEMORY) from None
    request.warnings[:0] = click.get_current_context().meta.get(DROPPED, ())
    console.note(*request.notes)
    console.warn(*request.warnings)
    return request


@contextmanager
def explaining_faults(request: inputs.Request) -> Iterator[None]:
    try:
        yield
    except InvalidRequest as error:
        raise BadInput(*request.explain((fault.pointer, fault.detail) for fault in error.faults)) from None
    except (BadSetting, BadProblem) as error:
        raise BadInput(*str(error).split("\n")) from None
    except SolveError as error:
        raise Failure(error) from None
    except MemoryError:
        raise Failure(_NO_MEMORY) from None


@contextmanager
def explaining_refusals(request: inputs.Request) -> Iterator[None]:
    """Those of a service. The SDK is slow to import, so only --url comes here."""
    from fmclp_client import FmclpError, InvalidInstance

    try:
        yield
    except InvalidInstance as error:
        raise BadInput(*request.explain((it["pointer"], it["detail"]) for it in error.errors)) from None
    except FmclpError as error:
        raise Failure(error) from None
