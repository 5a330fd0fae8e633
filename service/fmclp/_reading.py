"""From files and frames to an instance, and from an instance back to what the commands work on."""

import copy
import inspect
import warnings
from collections.abc import Mapping
from typing import Any, Self

from fmclp._errors import as_sdk_errors
from fmclp_client import InvalidInstance
from fmclp_service import planning
from fmclp_service.fields.kinds import suggestion
from fmclp_service.hosting.settings import from_environment
from fmclp_service.inputs import Request, read_request
from fmclp_service.schemas import InvalidRequest, Limits, parse_json

_KEPT_FROM_READING = ("warnings", "facts", "streets", "distance_unit")
# The keywords that a flag names in the singular, because it is repeated.
_FLAG_NAMES = {"column": "columns", "group_limit": "group_limits", "region_floor": "region_floors"}


class ReadingNote(UserWarning):
    """Routine: how a file was read."""


class ReadingWarning(UserWarning):
    """Doubt: this may not be the problem that you meant."""


class ReadInstance(dict[str, Any]):
    """The JSON instance. What the reading learned besides stays with it, through `copy` and `|` too."""

    reading: Mapping[str, Any]

    def copy(self) -> Self:
        return copy.copy(self)

    def __or__(self, changes: Any) -> Any:
        changed = self.copy()
        changed.update(changes)
        return changed


def read(points: Any, **flags: Any) -> dict[str, Any]:
    """An instance from a path, a DataFrame or a GeoDataFrame of demand points, or from a JSON instance.

    The keywords are the flags of `fmclp convert`, as text or as Python values: `sites` and `distances` (paths
    or frames), `radius`, `max_sites`, `coverage`, `roads` and so on. Raises InvalidInstance.
    """
    with as_sdk_errors():
        request = read_request(points, **_keywords(flags))
        for note in request.notes:
            warnings.warn(note, ReadingNote, stacklevel=2)
        try:
            doubts = planning.check(request)
        except InvalidRequest as error:
            lines = request.explain((it.pointer, it.detail) for it in error.faults)
            errors = [{"pointer": it.pointer, "detail": it.detail} for it in error.faults]
            raise InvalidInstance("\n".join(lines), errors) from None
    if request.body.get("options"):
        doubts += (f"The options in {request.file} are no part of the instance. Give them to solve.",)
    for doubt in (*request.warnings, *doubts):
        warnings.warn(doubt, ReadingWarning, stacklevel=2)
    instance = ReadInstance(request.instance)
    instance.reading = {name: getattr(request, name) for name in _KEPT_FROM_READING}
    return instance


def request_of(body: bytes, given: object) -> Request:
    """`body` is what the SDK would send for the instance `given`, so that both take the same things."""
    limits = from_environment(Limits)
    inner = given.get("instance", given) if isinstance(given, Mapping) else None
    reading = inner.reading if isinstance(inner, ReadInstance) else {}
    return Request("the instance", limits, parse_json(body, limits), **reading)


def _keywords(flags: Mapping[str, Any]) -> dict[str, Any]:
    keywords = {_FLAG_NAMES.get(name, name): value for name, value in flags.items()}
    known = list(inspect.signature(read_request).parameters)[1:]
    if unknown := [name for name in keywords if name not in known]:
        raise TypeError(f"read() has no keyword {unknown[0]!r}. {suggestion(unknown[0], known)}")
    if len(keywords) < len(flags):
        raise TypeError("read() got one keyword twice, in the singular and in the plural.")
    return keywords
