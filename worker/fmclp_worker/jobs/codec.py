"""The stored form of a job, format version 2. Stored jobs must open in every later release.

Small parts are JSON. An instance is a NumPy .npz archive without pickles, its scalars and ids in one
JSON member. What format 1 lacks takes its default, except as format_1.py says. The stored jobs in
tests/fixtures fail a test if a renamed field changes the format.
"""

import dataclasses
import io
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from typing import Any, cast

import numpy as np
import orjson

from fmclp_worker.jobs import format_1
from fmclp_worker.jobs.record import Job, State, Submission, Webhook, WebhookState
from fmclp_worker.model.distances import ListedDistances, MetricDistances
from fmclp_worker.model.errors import SolveError
from fmclp_worker.model.fuzzy import Shape
from fmclp_worker.model.instance import NO_DECAY, DecayStep, DemandPoints, Instance, Labels, Quota, Sites
from fmclp_worker.model.options import Limit, Options, Weight
from fmclp_worker.model.result import CurveStep, Progress, Result, Run, Solution, Target

FORMAT = 2

# The fields of a record that tell all but its result, and those that hold the result.
SUMMARY = (
    *("format", "owner", "name", "state", "attempts", "progress", "ideal", "error", "options", "metadata"),
    *("created_at", "started_at", "finished_at", "expires_at"),
    *("webhook", "webhook_state", "webhook_attempts"),
)
RESULT = ("result", "best", format_1.SUPPLEMENT)

Fields = Mapping[str, bytes | None]

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class NewerFormat(SolveError):
    title = "The job was stored by a newer release"

    def __init__(self, version: int) -> None:
        super().__init__(
            f"The job has format version {version}, and this release reads {FORMAT}. Upgrade it."
        )


def check_format(version: int) -> None:
    if version > FORMAT:
        raise NewerFormat(version)


def encode_instance(instance: Instance) -> memoryview:
    points, sites, distances = instance.points, instance.sites, instance.distances
    head: dict[str, Any] = {
        "format": FORMAT,
        "name": instance.name,
        "alpha_levels": instance.shape.alpha_levels,
        "max_sites": instance.max_sites,
        "geographic": instance.geographic,
        "point_ids": points.ids,
        "site_ids": sites.ids,
        "region_names": points.region and points.region.names,
        "group_names": sites.group and sites.group.names,
        "coverage": instance.coverage,
        "decay": [list(step) for step in instance.decay],
        "group_limits": {name: list(quota) for name, quota in instance.group_limits.items()},
        "min_spacing": instance.min_spacing,
        "region_floors": dict(instance.region_floors),
    }
    arrays: dict[str, Any] = {
        "demand": points.demand,
        "point_coordinates": points.coordinates,
        "region": points.region and points.region.index,
        "radius": sites.radius,
        "cost": sites.cost,
        "required": sites.required,
        "site_coordinates": sites.coordinates,
        "group": sites.group and sites.group.index,
        "capacity": sites.capacity,
        "budget": instance.budget,
    }
    if isinstance(distances, MetricDistances):
        head["metric"] = [distances.metric, distances.below, distances.above]
    else:
        head["serves_scenarios"] = distances.serves_scenarios
        arrays |= {
            "pair_points": distances.points,
            "pair_sites": distances.sites,
            "distances": distances.values,
        }
    arrays["head"] = np.frombuffer(encode(head), dtype=np.uint8)
    archive = io.BytesIO()
    np.savez(archive, allow_pickle=False, **{name: a for name, a in arrays.items() if a is not None})
    return archive.getbuffer()


def decode_instance(stored: bytes) -> Instance:
    with np.load(io.BytesIO(stored), allow_pickle=False) as archive:
        arrays = dict(archive)
    head = orjson.loads(arrays["head"].data)
    check_format(head["format"])

    def labels(name: str) -> Labels | None:
        return Labels(head[f"{name}_names"], arrays[name]) if name in arrays else None

    return Instance(
        shape=Shape(head["alpha_levels"] and tuple(head["alpha_levels"])),
        points=DemandPoints(
            head["point_ids"], arrays["demand"], arrays.get("point_coordinates"), labels("region")
        ),
        sites=Sites(
            head["site_ids"],
            arrays["radius"],
            arrays["cost"],
            arrays["required"],
            arrays.get("site_coordinates"),
            labels("group"),
            arrays.get("capacity"),
        ),
        distances=MetricDistances(*head["metric"])
        if "metric" in head
        else ListedDistances(
            arrays["pair_points"],
            arrays["pair_sites"],
            arrays["distances"],
            head.get("serves_scenarios", False),
        ),
        budget=arrays.get("budget"),
        max_sites=head["max_sites"],
        geographic=head["geographic"],
        name=head["name"],
        coverage=head.get("coverage", "componentwise"),
        decay=tuple(DecayStep(*step) for step in head.get("decay", NO_DECAY)),
        group_limits={name: Quota(*quota) for name, quota in head.get("group_limits", {}).items()},
        min_spacing=head.get("min_spacing"),
        region_floors=head.get("region_floors", {}),
    )


def encode(part: object) -> bytes:
    return orjson.dumps(part, _stored_fields, orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_PASSTHROUGH_DATACLASS)


def _stored_fields(part: Any) -> dict[str, Any]:
    """What can be derived is not stored, so that it needs no newer format."""
    return {
        it.name: getattr(part, it.name) for it in dataclasses.fields(part) if not it.metadata.get("derived")
    }


def new_job_fields(instance: Instance, options: Options, submission: Submission) -> dict[str, bytes]:
    fields = {
        "format": encode(FORMAT),
        "name": encode(instance.name),
        "options": encode(options),
        "request_id": submission.request_id.encode(),
    }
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


def decode_options(stored: bytes) -> Options:
    options = orjson.loads(stored)
    for name, kind in (("weights", Weight), ("curve", Limit)):
        options[name] = options.get(name) and [kind(**_frozen(part)) for part in options[name]]
    return Options(**_frozen(options))


def decode_result(stored: bytes) -> Result:
    result = orjson.loads(stored)
    result["solutions"] = [Solution(**_frozen(solution)) for solution in result["solutions"]]
    result["runs"] = [Run(**_frozen(run)) for run in result["runs"]]
    for step in result.get("curve") or ():
        step["solution"] = step["solution"] and Solution(**_frozen(step["solution"]))
    result["curve"] = result.get("curve") and [CurveStep(**_frozen(step)) for step in result["curve"]]
    result["target"] = result.get("target") and Target(**result["target"])
    return Result(**_frozen(result))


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
        webhook = Webhook(url, cast(WebhookState, word("webhook_state")), parsed("webhook_attempts") or 0)
    return Job(
        id=job_id,
        name=parsed("name"),
        state=cast(State, word("state")),
        created_at=moment("created_at") or _EPOCH,
        started_at=moment("started_at"),
        finished_at=moment("finished_at"),
        expires_at=moment("expires_at"),
        attempts=parsed("attempts"),
        progress=Progress(**parsed("progress"), **_frozen(parsed("ideal") or {})),
        result=_final_result(fields) if fields.get("finished_at") else None,
        error=parsed("error"),
        options=decode_options(fields["options"] or b""),
        metadata=parsed("metadata") or {},
        webhook=webhook,
    )


def _final_result(fields: Fields) -> Result | None:
    """A job that ended with no worker to give it a result has the last one that was saved."""
    if stored := fields.get("result"):
        result, supplement = decode_result(stored), fields.get(format_1.SUPPLEMENT)
        return format_1.joined(result, supplement) if supplement else result
    return decode_result(saved).stopped_as("cancelled") if (saved := fields.get("best")) else None


def _frozen(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: tuple(value) if isinstance(value, list) else value for name, value in fields.items()}
