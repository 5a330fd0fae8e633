"""What a route declares about itself for the OpenAPI document."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from marshmallow import Schema

View = TypeVar("View", bound=Callable[..., Any])


@dataclass(frozen=True)
class Operation:
    """A decorator. The view's docstring gives the summary and the description."""

    status: int
    reply: tuple[str, type[Schema] | Mapping[str, Any]] | None  # one type, or generated clients need casts
    problems: Sequence[int] = ()
    body: type[Schema] | None = None
    query: type[Schema] | None = None
    headers: Sequence[Mapping[str, Any]] = ()

    def __call__(self, view: View) -> View:
        vars(view)["operation"] = self
        return view


JSON = "application/json"
TEXT = {"type": "string"}
BODY_PROBLEMS = (400, 413, 415, 422)
