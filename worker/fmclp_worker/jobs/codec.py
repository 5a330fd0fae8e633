"""The stored form of a job, format version 1. Stored jobs must open in every later release.

Small parts are JSON. An instance is a NumPy .npz archive without pickles, its scalars and ids in one
JSON member. The stored job in tests/fixtures fails a test if a renamed field changes the format.
"""

import io
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from typing import Any, cast

import numpy as np
import orjson

from fmclp_worker.jobs.record import Job, State
from fmclp_worker.model.distances import ListedDistances, MetricDistances
from fmclp_worker.model.errors import SolveError
from fmclp_worker.model.fuzzy import Shape
from fmclp_worker.model.instance import DemandPoints, Instance, Sites
from fmclp_worker.model.options import Options, Weight
from fmclp_worker.model.result import Progress, Result, Run, Solution

FORMAT = 1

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
    distances = instance.distances
    head: dict[str, Any] = {
        "format": FORMAT,
        "name": instance.name,
        "alpha_levels": instance.shape.alpha_levels,
        "max_sites": instance.max_sites,
        "geographic": instance.geographic,
        "point_ids": instance.points.ids,
        "site_ids": instance.sites.ids,
    }
    arrays: dict[str, Any] = {
        "demand": instance.points.demand,
        "point_coordinates": instance.points.coordinates,
        "radius": instance.sites.radius,
        "cost": instance.sites.cost,
        "required": instance.sites.required,
        "site_coordinates": instance.sites.coordinates,
        "budget": instance.budget,
    }
    if isinstance(distances, MetricDistances):
        head["metric"] = [distances.metric, distances.below, distances.above]
    else:
        arrays |= {
            "pair_points": distances.points,
            "pair_sites": distances.sites,
            "distances": distances.values,
        }
    arrays["head"] = np.frombuffer(orjson.dumps(head), dtype=np.uint8)
    archive = io.BytesIO()
    np.savez(archive, allow_pickle=False, **{name: a for name, a in arrays.items() if a is not None})
    return archive.getbuffer()


def decode_instance(stored: bytes) -> Instance:
    with np.load(io.BytesIO(stored), allow_pickle=False) as archive:
        arrays = dict(archive)
    head = orjson.loads(arrays["head"].data)
    check_format(head["format"])
    return Instance(
        shape=Shape(head["alpha_levels"] and tuple(head["alpha_levels"])),
        points=DemandPoints(head["point_ids"], arrays["demand"], arrays.get("point_coordinates")),
        sites=Sites(
            head["site_ids"],
            arrays["radius"],
            arrays["cost"],
            arrays["required"],
            arrays.get("site_coordinates"),
        ),
        distances=MetricDistances(*head["metric"])
        if "metric" in head
        else ListedDistances(arrays["pair_points"], arrays["pair_sites"], arrays["distances"]),
        budget=arrays.get("budget"),
        max_sites=head["max_sites"],
        geographic=head["geographic"],
        name=head["name"],
    )


def encode(part: Options | Progress | Result | Mapping[str, Any] | str | None) -> bytes:
    return orjson.dumps(part)


def decode_options(stored: bytes) -> Options:
    options = orjson.loads(stored)
    weights = options["weights"] and tuple(Weight(**_frozen(weight)) for weight in options["weights"])
    return Options(**options | {"weights": weights})


def decode_job(job_id: str, fields: Mapping[str, bytes | None]) -> Job:
    def parsed(name: str) -> Any:
        return orjson.loads(fields.get(name) or b"null")

    def moment(name: str) -> datetime | None:
        return _EPOCH + timedelta(milliseconds=parsed(name)) if fields.get(name) else None

    check_format(parsed("format"))
    result = parsed("result")
    return Job(
        id=job_id,
        name=parsed("name"),
        state=cast(State, (fields["state"] or b"").decode()),
        created_at=moment("created_at") or _EPOCH,
        started_at=moment("started_at"),
        finished_at=moment("finished_at"),
        expires_at=moment("expires_at"),
        attempts=parsed("attempts"),
        progress=Progress(**parsed("progress")),
        result=result and _decode_result(result),
        error=parsed("error"),
    )


def _decode_result(result: dict[str, Any]) -> Result:
    result["solutions"] = [Solution(**_frozen(solution)) for solution in result["solutions"]]
    result["runs"] = [Run(**_frozen(run)) for run in result["runs"]]
    return Result(**_frozen(result))


def _frozen(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: tuple(value) if isinstance(value, list) else value for name, value in fields.items()}
