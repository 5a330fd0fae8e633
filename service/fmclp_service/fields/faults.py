"""What is wrong with a request, and where."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from marshmallow import Schema, ValidationError
from marshmallow.exceptions import SCHEMA

MOST_FAULTS = 50

Path = tuple[str | int, ...]


@dataclass(frozen=True)
class Fault:
    path: Path
    detail: str

    @property
    def pointer(self) -> str:
        """The path as an RFC 6901 JSON Pointer."""
        return "".join("/" + str(step).replace("~", "~0").replace("/", "~1") for step in self.path)


class InvalidRequest(Exception):
    def __init__(self, faults: Sequence[Fault]) -> None:
        self.faults = tuple(faults[:MOST_FAULTS])
        super().__init__("; ".join(f"{fault.pointer}: {fault.detail}" for fault in self.faults))


@dataclass(frozen=True)
class Faults:
    """Collects the faults found under one path, so that all can be told at once."""

    path: Path = ()
    subject: str = ""
    found: list[Fault] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.found)

    def at(self, *steps: str | int, subject: str = "") -> "Faults":
        """The same collection, further down. `subject` names the row in each message."""
        return replace(self, path=(*self.path, *steps), subject=subject or self.subject)

    def add(self, cause: str) -> None:
        self.found.append(Fault(self.path, f"{self.subject}: {cause}" if self.subject else cause))

    def add_messages(self, messages: Any) -> None:
        """Take over marshmallow's nested messages."""
        for steps, cause in _flatten(messages):
            self.at(*steps).add(cause)

    def load(self, schema: Schema, document: Any) -> dict[str, Any]:
        """The fields of the document that the schema accepts; the others become faults."""
        try:
            loaded: dict[str, Any] = schema.load(document)
        except ValidationError as error:
            self.add_messages(error.messages)
            return error.valid_data if isinstance(error.valid_data, dict) else {}
        return loaded

    def raise_any(self) -> None:
        if self.found:
            raise InvalidRequest(self.found)


def quote(value: object) -> str:
    """A value as the user wrote it, cut short and on one line."""
    if isinstance(value, dict):
        return "an object"
    if isinstance(value, list) and (len(value) > 22 or any(isinstance(v, list | dict) for v in value)):
        return f"a list of {len(value):,}"
    text = json.dumps(value, ensure_ascii=False, default=str)
    return text if len(text) <= 210 else f"{text[:40]}…"


def _flatten(messages: Any, steps: Path = ()) -> Iterator[tuple[Path, str]]:
    if isinstance(messages, dict):
        for key, inner in messages.items():
            yield from _flatten(inner, steps if key == SCHEMA else (*steps, key))
    elif isinstance(messages, list):
        for inner in messages:
            yield from _flatten(inner, steps)
    else:
        yield steps, str(messages)
