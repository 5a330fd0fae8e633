"""An instance as Python holds it, and the way from there back to what the commands work on."""

import copy
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Self

import numpy as np

from fmclp._errors import as_sdk_errors, explaining_faults
from fmclp._instance_frames import columns_of
from fmclp_client._bodies import Instance, is_frame
from fmclp_service.columns.documents import with_parts
from fmclp_service.inputs import Request, local_limits
from fmclp_service.schemas import parse_json

_NAME = "the instance"


class ReadingNote(UserWarning):
    """Routine: how a file was read."""


class ReadingWarning(UserWarning):
    """Doubt: this may not be the problem that you meant."""


class ReadInstance(dict[str, Any]):
    """The JSON instance. What the reading learned besides stays with it, through `copy` and `|` too."""

    reading: Request  # without a body
    as_read: Mapping[str, Any]  # the fields whose change would call for another reading

    @classmethod
    def of(cls, document: dict[str, Any], request: Request) -> Self:
        instance = cls(document)
        kept = ("warnings", "facts", "if_changed", "frames", "distance_unit", "streets", "backdrop")
        instance.reading = Request(_NAME, **{name: getattr(request, name) for name in kept})
        instance.as_read = copy.deepcopy({name: document.get(name) for name in request.if_changed})
        return instance

    @property
    def doubts(self) -> list[str]:
        """About the fields that were set after the reading."""
        return [
            doubt
            for name, doubt in self.reading.if_changed.items()
            if _passes(self.get(name), self.as_read[name])
        ]

    def copy(self) -> Self:
        return copy.copy(self)

    def __or__(self, changes: Any) -> Any:
        return self.copy()._change(changes)

    def __ior__(self, changes: Any) -> Self:  # type: ignore[override]
        return self._change(changes)

    def _change(self, changes: Any) -> Self:
        known = self.doubts
        self.update(changes)
        for doubt in self.doubts:
            if doubt not in known:
                warnings.warn(doubt, ReadingWarning, stacklevel=3)
        return self


def _passes(now: Any, read: Any) -> bool:
    if now is None or read is None:
        return now is not None
    try:
        return bool(np.max(now) > np.max(read))
    except (TypeError, ValueError):  # it is left for the validator
        return False


@contextmanager
def request_for(given: Instance, body_of: Callable[[Instance], bytes]) -> Iterator[Request]:
    """`body_of` gives what the SDK would send, so that both take the same things. Only frames go past it."""
    inner = given.get("instance", given) if isinstance(given, Mapping) else None
    frames: dict[str, Any] = {}

    def set_aside(name: str, part: Any) -> Any:
        if is_frame(part):
            frames[name] = part
        return [] if name in frames else part

    if isinstance(inner, Mapping) and isinstance(given, Mapping):
        rest = with_parts(inner, set_aside)
        given = rest if inner is given else {**given, "instance": rest}
    with as_sdk_errors():
        limits = local_limits()
        body = parse_json(body_of(given), limits)
        if frames:
            body["instance"] = with_parts(
                body["instance"],
                lambda name, part: columns_of(name, frames[name]) if name in frames else part,
            )
        request = Request(_NAME)
        if isinstance(inner, ReadInstance):
            request = replace(inner.reading, warnings=[*inner.reading.warnings, *inner.doubts])
        options = body.get("options")
        request = replace(
            request, limits=limits, body=body, flags=set(options if isinstance(options, dict) else ())
        )
        with explaining_faults(request):
            yield request
