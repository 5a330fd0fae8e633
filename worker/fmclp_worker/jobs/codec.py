"""The stored form of a job. Stored jobs must open in every later release.

Small parts are JSON. An instance is a NumPy .npz archive without pickles, with all but its arrays in one
JSON member. A job has the oldest format that holds it: 2, or 3 if it uses a field of that. What format 1
lacks takes its default, except as format_1.py says. The stored jobs in tests/fixtures fail a test if a
renamed field changes the format.
"""

import dataclasses
import io
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from typing import Any, TypeVar, cast, get_type_hints

import numpy as np
import orjson

from fmclp_worker.jobs import format_1
from fmclp_worker.jobs.record import Job, Problem, State, Submission, Webhook, WebhookState
from fmclp_worker.jobs.serialising import decode, encode, format_of, rebuild, stored_fields
from fmclp_worker.model.distances import ListedDistances, MetricDistances
from fmclp_worker.model.errors import SolveError
from fmclp_worker.model.fuzzy import Shape
from fmclp_worker.model.instance import DemandPoints, Instance, Labels, Sites
from fmclp_worker.model.options import Limit, Options
from fmclp_worker.model.result import Progress, Result

FORMAT = 3  # the newest
_FIRST_WITH_PRIORITY = 3

# The fields of a record that tell all but its result, and those that hold the result.
SUMMARY = (
    *("format", "owner", "name", "state", "attempts", "progress", "ideal", "error", "options", "metadata"),
    *("created_at", "started_at", "finished_at", "expires_at"),
    *("webhook", "webhook_state", "webhook_attempts", "priority"),
)
RESULT = ("result", "best", format_1.SUPPLEMENT)

Fields = Mapping[str, bytes | None]

# In an instance, the names under which the parts of its rows and distances stand, where not their own.
_POINTS = {"ids": "point_ids", "coordinates": "point_coordinates"}
_SITES = {"ids": "site_ids", "coordinates": "site_coordinates"}
_PAIRS = {"points": "pair_points", "sites": "pair_sites", "values": "distances"}

_PARTS = ("shape", "points", "sites", "distances")
_OWN_FIELDS = {name: kind for name, kind in get_type_hints(Instance).items() if name not in _PARTS}

T = TypeVar("T")

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class NewerFormat(SolveError):
    title = "The job was stored by a newer release"

    def __init__(self, version: int) -> None:
        super().__init__(
            f"The job has format version {version}, and this release reads {FORMAT}. Upgrade it."
        )


class DamagedJob(SolveError):
    title = "The stored job is damaged"

    def __init__(self) -> None:
        super().__init__("What Redis holds of this job cannot be read. Delete the job, and submit it again.")


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (NewerFormat, MemoryError):
        raise
    except Exception as error:  # damage comes out as almost anything
        raise DamagedJob from error


def check_format(version: int) -> None:
    if version > FORMAT:
        raise NewerFormat(version)


def encode_instance(instance: Instance) -> memoryview:
    parts = stored_fields(instance)
    shape, points, sites, distances = map(parts.pop, _PARTS)
    parts |= {
        "format": _format_of(instance),
        **stored_fields(shape),
        **_flat(points, _POINTS),
        **_flat(sites, _SITES),
    }
    is_metric = isinstance(distances, MetricDistances)
    parts |= {"metric": dataclasses.astuple(distances)} if is_metric else _flat(distances, _PAIRS)
    arrays: dict[str, Any] = {
        name: parts.pop(name) for name in list(parts) if isinstance(parts[name], np.ndarray)
    }
    archive = io.BytesIO()
    np.savez(archive, allow_pickle=False, head=np.frombuffer(encode(parts), dtype=np.uint8), **arrays)
    return archive.getbuffer()


@_reading()
def decode_instance(stored: bytes) -> Instance:
    with np.load(io.BytesIO(stored), allow_pickle=False) as archive:
        _check_sizes(archive.zip, len(stored))
        arrays = dict(archive)
    parts = {"serves_scenarios": False} | orjson.loads(arrays.pop("head").data) | arrays
    check_format(parts["format"])
    distances = (
        MetricDistances(*parts["metric"]) if "metric" in parts else _whole(ListedDistances, parts, _PAIRS)
    )
    return Instance(
        _whole(Shape, parts, {}),
        _whole(DemandPoints, parts, _POINTS),
        _whole(Sites, parts, _SITES),
        distances,
        **{name: rebuild(kind, parts[name]) for name, kind in _OWN_FIELDS.items() if name in parts},
    )


def _check_sizes(archive: Any, most: int) -> None:
    """NumPy sets aside what an array's header declares, before it reads any of it."""
    for name in archive.namelist():
        with archive.open(name) as member:
            np.lib.format.read_magic(member)
            shape, _, dtype = np.lib.format.read_array_header_1_0(member)
        if math.prod(shape) * dtype.itemsize > most:
            raise ValueError(f"{name} is larger than its archive")


def _format_of(instance: Instance, *more: Options | Limit) -> int:
    return format_of(instance, instance.points, instance.sites, *more)


def _flat(part: Any, names: Mapping[str, str]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in stored_fields(part).items():
        if isinstance(value, Labels):
            flat |= {name: value.index, f"{name}_names": value.names}
        elif value is not None:
            flat[names.get(name, name)] = value
    return flat


def _whole(kind: type[T], flat: Mapping[str, Any], names: Mapping[str, str]) -> T:
    values = {}
    for name, hint in get_type_hints(kind).items():
        if (value := flat.get(names.get(name, name))) is not None:
            labels = flat.get(f"{name}_names")
            values[name] = Labels(labels, value) if labels else rebuild(hint, value)
    return kind(**values)


def new_job_fields(instance: Instance, options: Options, submission: Submission) -> dict[str, bytes]:
    fields = {
        "format": encode(_format_of(instance, options, *options.curve or ())),
        "name": encode(instance.name),
        "options": encode(options),
        "request_id": submission.request_id.encode(),
    }
    if submission.priority:
        version = max(int(fields["format"]), _FIRST_WITH_PRIORITY)
        fields |= {"priority": encode(submission.priority), "format": encode(version)}
    if submission.metadata:
        fields["metadata"] = encode(dict(submission.metadata))
    if submission.webhook:
        fields |= {"webhook": encode(submission.webhook), "webhook_state": b"pending"}
    return fields


def progress_fields(progress: Progress) -> dict[str, bytes]:
    """The ideal point and its bound stand apart, since they outlast an attempt."""
    steps = {name: getattr(progress, name) for name in ("stage", "done", "total", "solutions")}
    known = progress.best is not None or progress.bound is not None
    ideal = {"ideal": encode({"best": progress.best, "bound": progress.bound})} if known else {}
    return {"progress": encode(steps), **ideal}


def result_fields(result: Result, version: int) -> dict[str, bytes]:
    return format_1.split(encode(result)) if version == 1 else {"result": encode(result)}


@_reading()
def decode_part(kind: type[T], stored: bytes) -> T:
    return decode(kind, stored)


@_reading()
def decode_job(job_id: str, fields: Fields) -> Job:
    def parsed(name: str) -> Any:
        return orjson.loads(fields.get(name) or b"null")

    def word(name: str) -> str:
        return (fields[name] or b"").decode()

    def moment(name: str) -> datetime | None:
        return _EPOCH + timedelta(milliseconds=parsed(name)) if fields.get(name) else None

    check_format(parsed("format"))
    webhook = None
    if url := parsed("webhook"):
        webhook = Webhook(
            url, cast(WebhookState, word("webhook_state")), rebuild(int, parsed("webhook_attempts") or 0)
        )
    return Job(
        id=job_id,
        name=parsed("name"),
        state=cast(State, word("state")),
        created_at=moment("created_at") or _EPOCH,
        started_at=moment("started_at"),
        finished_at=moment("finished_at"),
        expires_at=moment("expires_at"),
        attempts=rebuild(int, parsed("attempts")),
        progress=rebuild(Progress, parsed("progress") | (parsed("ideal") or {})),
        result=_final_result(fields) if fields.get("finished_at") else None,
        error=_problem(parsed("error")) if fields.get("error") else None,
        options=decode(Options, fields["options"] or b""),
        metadata=_texts(parsed("metadata") or {}),
        webhook=webhook,
        priority=rebuild(int, parsed("priority") or 0),
    )


def _problem(stored: Any) -> Problem:
    kinds = {"type": str, "title": str, "status": int, "detail": str}
    return {name: rebuild(kind, stored[name]) for name, kind in kinds.items()}


def _texts(stored: Any) -> dict[str, str]:
    return {name: rebuild(str, text) for name, text in stored.items()}


def _final_result(fields: Fields) -> Result | None:
    """A job that ended with no worker to give it a result has the last one that was saved."""
    if stored := fields.get("result"):
        result, supplement = decode(Result, stored), fields.get(format_1.SUPPLEMENT)
        return format_1.joined(result, supplement) if supplement else result
    return decode(Result, saved).stopped_as("cancelled") if (saved := fields.get("best")) else None
