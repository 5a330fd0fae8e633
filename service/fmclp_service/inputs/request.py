"""What was read, and the way from a fault in it back to the file, the row or the flag."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from fmclp_service.backdrop import NO_BACKDROP, Backdrop
from fmclp_service.columns.documents import as_json
from fmclp_service.inputs.wording import flag
from fmclp_service.schemas import Limits
from fmclp_service.streets import Streets
from fmclp_worker.model.arrays import Indices
from fmclp_worker.model.instance import CHANGES

RANGED_FLAGS = (*CHANGES, "max_vehicles")  # given a range or a list, each makes a curve

_PARTICULARS = re.compile(r'"(?:[^"\\]|\\.)*"|\[[^\]]*\]|-?\d[\d.,e+-]*')
_SHOWN_OF_A_KIND = 3


class FrameRows(NamedTuple):
    """A user's data frame, and which of its rows became which places."""

    frame: Any
    positions: Indices
    ids: Sequence[str]
    header: str | None  # of the column or the index that has the ids


@dataclass
class Request:
    file: str  # for messages
    limits: Limits = field(default_factory=Limits)
    body: dict[str, Any] = field(default_factory=dict, repr=False)  # not validated; it may hold columns
    notes: list[str] = field(default_factory=list)  # routine: how the files were read
    warnings: list[str] = field(default_factory=list)  # doubt: this may not be the problem that was meant
    facts: dict[str, str] = field(default_factory=dict)  # label to text, for a report
    if_changed: dict[str, str] = field(default_factory=dict)  # doubts, should that field be set afterwards
    frames: dict[str, FrameRows] = field(default_factory=dict, repr=False)  # by part of the instance
    distance_unit: str | None = None  # m, km, mi, ft, s, min or h, if it is known
    streets: Streets | None = field(default=None, repr=False)  # with --roads, for the background of a map
    backdrop: Backdrop = field(default=NO_BACKDROP, repr=False)
    paths: list[Path] = field(default_factory=list)  # the files that were read
    flags: set[str] = field(default_factory=set)  # the fields that a flag has set
    wrapped: bool = False  # the file is a whole request body
    locate: Callable[[Sequence[str | int]], str | None] | None = field(default=None, repr=False)

    @property
    def document(self) -> dict[str, Any]:
        document: dict[str, Any] = self.body["instance"]
        return document

    @property
    def instance(self) -> dict[str, Any]:
        """The document as plain JSON."""
        return as_json(self.document)

    def set_fields(self, **given: object) -> None:
        """In the instance, except those that are None."""
        self._set(self.document, given)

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
        if part in ("open_sites", "vehicles"):
            return f"{flag(part)}: {detail}"
        if name in self.flags:
            is_own_flag = name == "curve" and steps[2] in ("budget", *RANGED_FLAGS)
            return f"{flag(f'curve.{steps[2]}' if is_own_flag else name)}: {detail}"
        if (
            part == "instance"
            and name in ("radius", "budget")
            and isinstance(self.document, dict)
            and name not in self.document
        ):
            return f"{self.file}: {_asking_for(name)}"
        if part == "instance" and self.locate and (place := self.locate(steps[1:-2])):
            return f"{place}: {detail}"
        pointer = pointer if self.wrapped else pointer.removeprefix("/instance")
        return f"{self.file}, at {pointer}: {detail}" if pointer else f"{self.file}: {detail}"


def _asking_for(name: str) -> str:
    if name == "radius":
        return f"Give {flag('radius', ...)}, or a radius for each site."
    limits, changes, questions = (
        " or ".join(flag(it, ...) for it in some)
        for some in (("max_sites", "budget"), CHANGES, ("curve", "target_share"))
    )
    return f"Give {limits}; for existing sites, {changes}; or ask how many are needed, with {questions}."
