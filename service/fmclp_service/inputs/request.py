"""What was read, and the way from a fault in it back to the file, the row or the flag."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fmclp_service.inputs.flags import flag_of
from fmclp_service.schemas import Limits

_MISSING = {
    "radius": "Give --radius, or a radius for each site.",
    "budget": "Give --max-sites or --budget; or ask how many are needed, with --curve or --target-share.",
}
_PARTICULARS = re.compile(r'"(?:[^"\\]|\\.)*"|\[[^\]]*\]|-?\d[\d.,e+-]*')
_SHOWN_OF_A_KIND = 3


@dataclass
class Request:
    file: str  # for messages
    limits: Limits = field(default_factory=Limits)
    body: dict[str, Any] = field(default_factory=dict, repr=False)  # JSON values, not validated yet
    notes: list[str] = field(default_factory=list)  # routine: how the files were read
    warnings: list[str] = field(default_factory=list)  # doubt: this may not be the problem that was meant
    facts: dict[str, str] = field(default_factory=dict)  # label to text, for a report
    distance_unit: str | None = None  # m, km, mi, ft, s, min or h, if it is known
    streets: Any = field(default=None, repr=False)  # with --roads, for the background of a map
    paths: list[Path] = field(default_factory=list)  # the files that were read
    flags: set[str] = field(default_factory=set)  # the fields that a flag has set
    wrapped: bool = False  # the file is a whole request body
    locate: Callable[[Sequence[str | int]], str | None] = field(default=lambda _: None, repr=False)

    @property
    def instance(self) -> dict[str, Any]:
        instance: dict[str, Any] = self.body["instance"]
        return instance

    def set_fields(self, **given: object) -> None:
        """In the instance, except those that are None."""
        self._set(self.instance, given)

    def set_options(self, **given: object) -> None:
        if isinstance(options := self.body.setdefault("options", {}), dict):
            self._set(options, given)

    def _set(self, part: dict[str, Any], given: dict[str, Any]) -> None:
        given = {name: value for name, value in given.items() if value is not None}
        part.update(given)
        self.flags |= given.keys()

    def explain(self, faults: Iterable[tuple[str, str]]) -> list[str]:
        """Lines for the user from the validator's (pointer, detail) pairs, with like faults together."""
        kinds: dict[str, list[str]] = {}
        for pointer, detail in faults:
            kind = _PARTICULARS.sub("", f"{pointer} {detail}")
            kinds.setdefault(kind, []).append(self._explain(pointer, detail))
        lines = []
        for alike in kinds.values():
            lines += alike[:_SHOWN_OF_A_KIND]
            if more := len(alike[_SHOWN_OF_A_KIND:]):
                lines.append(f"… and at least {more} more of this kind.")
        return lines

    def _explain(self, pointer: str, detail: str) -> str:
        part, name, *_ = steps = [*pointer.split("/")[1:], "", ""]
        if part == "open_sites":
            return f"--open: {detail}"
        if name in self.flags:
            return f"{flag_of('budget_curve' if steps[1:3] == ['curve', 'budget'] else name)}: {detail}"
        if part == "instance" and name in _MISSING and name not in self.instance:
            return f"{self.file}: {_MISSING[name]}"
        if part == "instance" and (place := self.locate(steps[1:-2])):
            return f"{place}: {detail}"
        pointer = pointer if self.wrapped else pointer.removeprefix("/instance")
        return f"{self.file}, at {pointer}: {detail}" if pointer else f"{self.file}: {detail}"
