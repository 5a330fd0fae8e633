"""Our parsers, each as a function of bytes. It may raise its `refusals`, and nothing else."""

import io
import json
import math
from collections.abc import Callable
from contextlib import redirect_stderr
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import click
import orjson

from fmclp_service import planning
from fmclp_service.cli import curves, plan_commands, reading
from fmclp_service.fields.limits import DEFAULT_LIMITS
from fmclp_service.fields.options import OPTIONS
from fmclp_service.fields.reading import FILE, KEYWORDS
from fmclp_service.inputs import InputError
from fmclp_service.inputs.roads.rules import access, ferries, maxspeed, turns
from fmclp_service.inputs.roads.rules.modes import MODES
from fmclp_service.schemas import BrokenJson, InvalidRequest, load_evaluation, load_job_request, long_body
from fmclp_service.schemas.jobs import JobSchema
from fmclp_worker.jobs import codec
from fmclp_worker.model.errors import BadProblem
from tests.fuzz import seeds
from tests.service.inputs.roads.maps import Map
from tests.service.inputs.samples import read, saved, table, zipped


class Target(NamedTuple):
    parse: Callable[[bytes], object]  # in a folder of its own
    refusals: tuple[type[Exception], ...]
    seeds: list[bytes]

    def run(self, data):
        """A refusal must give its cause."""
        try:
            self.parse(data)
        except self.refusals as refusal:
            if not str(refusal).strip():
                raise


def _choice(data, choices):
    """The first byte picks, and the rest is the input."""
    return choices[data[0] % len(choices) if data else 0], data[1:]


def _checked(*tables, **flags):
    request = read(*tables, radius=5, max_sites=1, **flags)
    planning.check(request)
    json.dumps(request.instance, allow_nan=False)


def delimited_text(data):
    role, text = _choice(data, range(3))
    _checked(*[(text,), (seeds.TOWNS, text), (seeds.TOWNS, None, text)][role])


def numbers(data):
    """A column of cells: demands, latitudes or travel times."""
    role, text = _choice(data, range(3))
    cells = [*enumerate(text.decode(errors="replace").split("\n")[:12])]
    if role == 0:
        _checked(table(("id", "x", "y", "demand"), *((f"p{n}", n, 0, cell) for n, cell in cells)))
    elif role == 1:
        _checked(table(("id", "lat", "lon"), *((f"p{n}", cell, 7) for n, cell in cells)))
    else:
        trips = table(("point", "site", "duration"), *((f"p{n}", "p0", cell) for n, cell in cells))
        _checked(table(("id", "demand"), *((f"p{n}", 1) for n, _ in cells)), None, trips)


# None that names a file or an address.
_FLAGS = {
    *(it.flag_name for it in (KEYWORDS | OPTIONS).values() if it.flag and it.flag.metavar != FILE),
    *("--curve", "--budget-curve"),
}


def flags(data):
    """A flag on each line, as `solve` reads them before it solves."""
    lines = data.decode(errors="surrogateescape").replace("\0", "").split("\n")
    words = [saved(seeds.TOWNS, "towns.csv"), *(line for line in lines if line.partition("=")[0] in _FLAGS)]
    with plan_commands.solve.make_context("solve", words) as context, redirect_stderr(io.StringIO()):
        given = dict(context.params)
        curve = curves.pop_curve(given)
        options = reading.pop_options(given)
        request = reading.read_request(
            "towns.csv", asked=curve or (), **{it: given.get(it) for it in KEYWORDS}
        )
        request.set_options(curve=curve, **options)
        with reading.explaining_faults(request):
            load_job_request(request.body, request.limits)


def json_body(data):
    """What is taken can be stored. Half of the inputs count as long."""
    with mock.patch.object(long_body, "SLICE_BYTES", 40 if len(data) % 2 else len(data)):
        document = long_body.parse_body(data, DEFAULT_LIMITS)
    if isinstance(document, dict) and "open_sites" in document:
        load_evaluation(document)
    else:
        instance, _ = load_job_request(document)
        stored = bytes(codec.encode_instance(instance))
        assert list(codec.decode_instance(stored).sites.ids) == list(instance.sites.ids)


def workbook_part(data):
    (parts, name), content = _choice(data, seeds.WORKBOOK_PARTS)
    _checked(Path(saved(zipped(parts | {name: content}), "book")))


def road_tags(data):
    """A tag on each line. One input in sixteen also goes through a map, which takes far longer."""
    turn, text = _choice(data, range(16))
    lines = text.decode(errors="replace").split("\n")
    tags = dict(line.partition("=")[::2] for line in lines if line.isprintable() and len(line) < 255)
    for mode in MODES.values():
        access.passages(mode, tags), access.node_access(mode, tags)
        turns.binding_sign(mode, {"type": "restriction"} | tags)
    assert 0 < maxspeed.speed_limit(tags, "forward") < math.inf
    assert 0 < ferries.crossing_minutes(tags, 1000) + ferries.longest_wait(tags) < math.inf
    if not turn:
        streets = Map(Path()).block().restriction("", [1], (400, 0), [2])
        streets.ways[0], streets.relations[0] = (streets.ways[0][0], tags), (streets.relations[0][0], tags)
        streets.write()
        for mode in MODES:
            assert (streets.pairs([(10, 0)], [(400, 100)], mode=mode, timed=True).values >= 0).all()


def stored_job(data):
    """One field of a record, one member of an instance's archive, or that archive itself."""
    (record, name), content = _choice(data, seeds.STORED_PARTS)
    if name == "instance":
        codec.decode_instance(content)
    elif name.endswith(".npy"):
        codec.decode_instance(zipped(record | {name: content}))
    else:
        orjson.dumps(JobSchema().dump(codec.decode_job("id", record | {name: content})))


_BAD_FILE = (InputError, InvalidRequest, BadProblem)

TARGETS = {
    "delimited-text": Target(delimited_text, _BAD_FILE, seeds.DELIMITED),
    "numbers": Target(numbers, _BAD_FILE, seeds.NUMBERS),
    "flags": Target(flags, (click.ClickException,), seeds.FLAGS),
    "json-bodies": Target(json_body, (BrokenJson, InvalidRequest), seeds.BODIES),
    "workbook-parts": Target(workbook_part, _BAD_FILE, seeds.numbered(seeds.WORKBOOK_PARTS)),
    "road-tags": Target(road_tags, (InputError,), seeds.ROAD_TAGS),
    "stored-jobs": Target(
        stored_job, (codec.DamagedJob, codec.NewerFormat), seeds.numbered(seeds.STORED_PARTS)
    ),
}
