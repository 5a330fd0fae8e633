"""Read in slices, a body gives the instance or the faults that it gives when read whole."""

import json

import pytest

from fmclp_service.columns.places import Columns
from fmclp_service.fields.limits import DEFAULT_LIMITS
from fmclp_service.schemas import BrokenJson, InvalidRequest, load_job_request, long_body, parse_json
from fmclp_worker.jobs import codec
from tests.support.instances import scattered


def body(edit=lambda points: None, **more):
    instance = scattered(60, 3, 0.2) | {"sites": [{"id": n, "x": n / 20, "y": 0} for n in range(20)]}
    edit(instance["demand_points"])
    return json.dumps(more | {"instance": instance}).encode()


def changing(row, **fields):
    return body(lambda points: points[row].update(fields))


def outcome(parse, text):
    try:
        instance = load_job_request(parse(text, DEFAULT_LIMITS))[0]
    except InvalidRequest as error:
        return error.faults
    except BrokenJson as error:
        return str(error)
    points = codec.decode_instance(bytes(codec.encode_instance(instance))).points
    return (
        list(points.ids),
        points.demand.tolist(),
        points.coordinates.tolist(),
        points.region and points.region.index.tolist(),
    )


@pytest.fixture(autouse=True)
def _short_slices(monkeypatch):
    monkeypatch.setattr(long_body, "SLICE_BYTES", 300)


@pytest.mark.parametrize(
    "text",
    [
        body(),
        json.dumps(json.loads(body()), indent=1).encode(),
        changing(30, demand=5),
        changing(30, demand=[1, 2, 3, 4]),
        changing(30, region="north"),
        changing(30, id="a}, {b"),
    ],
    ids=range(6),
)
def test_a_sound_body_is_read_in_slices(text):
    assert isinstance(long_body.parse_body(text, DEFAULT_LIMITS)["instance"]["demand_points"], Columns)
    assert outcome(long_body.parse_body, text) == outcome(parse_json, text)


@pytest.mark.parametrize(
    "text",
    [
        *(changing(30, demand=wrong) for wrong in ("5", None, [1, "2", 3], [1], -0.5, [0.3, 0.2, 0.1], True)),
        *(changing(30, id=wrong) for wrong in (None, 5, "", [1], 0.5)),
        changing(30, people=5),
        changing(30, lat=5),
        body(lambda points: points[30].pop("id")),
        body(lambda points: points[30].pop("y")),
        body(lambda points: points.insert(30, 7)),
        body(lambda points: points.insert(30, {})),
        body().replace(b'"id": 30,', b'"id": 30, "id": 99,'),
        body().replace(b'"id": 30,', b'"id": 30'),
        body()[:-1],
        body(metadata={"demand_points": scattered(60, 3, 0.2)["demand_points"]}),
    ],
    ids=lambda _: "",
)
def test_a_faulty_one_has_the_same_faults(text):
    assert outcome(long_body.parse_body, text) == outcome(parse_json, text) != outcome(parse_json, body())
