"""From FILE and the flags to a request, and from a fault in that request back to the file or the flag."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fmclp_client import FmclpError, InvalidInstance
from fmclp_service.cli.display import note
from fmclp_service.cli.failures import BadInput, Failure
from fmclp_service.hosting.settings import BadSetting, from_environment
from fmclp_service.inputs import Source, TableError, TableInstance, decode, read_tables
from fmclp_service.schemas import BrokenJson, InvalidRequest, Limits, parse_json
from fmclp_worker.model.errors import SolveError, TooManyPairs

_BEFORE_JSON = b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n"  # byte-order marks, the zeros of UTF-16 and white space
_MISSING = {
    "radius": "Give --radius, or a radius for each site.",
    "budget": "Give --max-sites, --budget or both.",
}


@dataclass
class Request:
    file: str
    limits: Limits = field(default_factory=Limits)
    body: dict[str, Any] = field(default_factory=dict)
    tables: TableInstance | None = None
    flags: set[str] = field(default_factory=set)  # the fields that a flag has set
    wrapped: bool = False  # the file is a whole request body

    @property
    def instance(self) -> dict[str, Any]:
        instance: dict[str, Any] = self.body["instance"]
        return instance

    def with_any_limit(self) -> dict[str, Any]:
        """The instance; if it has no limit, with one that no plan breaks."""
        limited = self.instance.keys() & {"budget", "max_sites"}
        return self.instance if limited else self.instance | {"max_sites": self.limits.max_sites}

    def set_options(self, **given: object) -> None:
        if isinstance(options := self.body.setdefault("options", {}), dict):
            self._set(options, given)

    def _set(self, part: dict[str, Any], given: dict[str, Any]) -> None:
        given = {name: value for name, value in given.items() if value is not None}
        part.update(given)
        self.flags |= given.keys()

    @contextmanager
    def explaining_faults(self) -> Iterator[None]:
        try:
            yield
        except InvalidRequest as error:
            raise BadInput(*(self._explain(fault.pointer, fault.detail) for fault in error.faults)) from None
        except InvalidInstance as error:
            raise BadInput(
                *(self._explain(fault["pointer"], fault["detail"]) for fault in error.errors)
            ) from None
        except BrokenJson as error:
            raise BadInput(f"{self.file}: {error}") from None
        except (TableError, BadSetting, TooManyPairs) as error:
            raise BadInput(*str(error).split("\n")) from None
        except (SolveError, FmclpError) as error:
            raise Failure(error) from None
        except MemoryError:
            raise Failure("There is not enough memory for this instance.") from None

    def _explain(self, pointer: str, detail: str) -> str:
        part, name, *_ = steps = [*pointer.split("/")[1:], "", ""]
        if part == "open_sites":
            return f"--open: {detail}"
        if name in self.flags:
            return f"--{name.replace('_', '-')}: {detail}"
        if part == "instance" and name in _MISSING and name not in self.instance:
            return f"{self.file}: {_MISSING[name]}"
        if part == "instance" and self.tables and (place := self.tables.locate(steps[1:-2])):
            return f"{place}: {detail}"
        pointer = pointer if self.wrapped else pointer.removeprefix("/instance")
        return f"{self.file}, at {pointer}: {detail}" if pointer else f"{self.file}: {detail}"


def read_request(
    file: str,
    sites: str | None,
    distances: str | None,
    columns: Sequence[str],
    demand_spread: float | None,
    distance_spread: float | None,
    **fields: Any,
) -> Request:
    """`fields` are set in the instance, except those that are None."""
    if [file, sites, distances].count("-") > 1:
        raise BadInput("Only one file can come from standard input.")
    request = Request("standard input" if file == "-" else file)
    with request.explaining_faults():
        request.limits = from_environment(Limits)
        source = _read(file)
        base = _read_json(source, request) if _is_json(source) else None
        request.tables = read_tables(
            source if base is None else None,
            sites=_read(sites) if sites else None,
            distances=_read(distances) if distances else None,
            columns=columns,
            demand_spread=demand_spread,
            distance_spread=distance_spread,
            base=base,
        )
    for sentence in request.tables.notes:
        note(sentence)
    instance = request.body["instance"] = request.tables.document
    if base is None and file != "-":
        instance["name"] = Path(file).stem.encode(errors="replace").decode()[: request.limits.max_text_length]
    request._set(instance, fields)
    rows = instance.get("sites")
    if (
        "radius" in request.flags
        and isinstance(rows, list)
        and all(isinstance(r, dict) and "radius" in r for r in rows)
    ):
        note("--radius changes nothing, because every site has a radius of its own.")
    return request


def _read(name: str) -> Source:
    try:
        return Source(name, sys.stdin.buffer.read() if name == "-" else Path(name).read_bytes())
    except OSError as error:
        raise BadInput(f"Cannot read {name}: {error.strerror}.") from None


def _is_json(source: Source) -> bool:
    return source.name.lower().endswith(".json") or source.data[:4096].lstrip(_BEFORE_JSON).startswith(b"{")


def _read_json(source: Source, request: Request) -> dict[str, Any]:
    text, encoding = decode(source.data, request.file)
    if "1252" in encoding:
        note(f"{request.file}: {encoding}. If names look wrong, save it as UTF-8.")
    document = parse_json(text.encode(), request.limits)
    if isinstance(document, dict) and "instance" in document and "demand_points" not in document:
        request.body, request.wrapped, document = document, True, document["instance"]
    if not isinstance(document, dict):
        raise BadInput(f'{request.file}: an instance is a JSON object with "demand_points".')
    return document
