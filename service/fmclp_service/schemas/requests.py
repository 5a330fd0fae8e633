"""The bodies of the two POST routes."""

from collections.abc import Callable
from typing import Any

import numpy as np
from marshmallow import Schema, ValidationError, validates

from fmclp_service.fields.faults import MOST_FAULTS, Faults, quote
from fmclp_service.fields.kinds import (
    Context,
    Identifier,
    Keyed,
    ListOf,
    Part,
    Strict,
    StrictSchema,
    Text,
    WholeNumber,
    applying,
    context,
)
from fmclp_service.fields.limits import DEFAULT_LIMITS, Limits
from fmclp_service.fields.options import OPTIONS
from fmclp_service.schemas.instance import InstanceSchema, check_changes, check_given_sites, read_instance
from fmclp_service.schemas.options import OptionsSchema, read_options
from fmclp_worker.jobs.record import MOST_PRIORITY
from fmclp_worker.model.arrays import Indices
from fmclp_worker.model.instance import NO_DECAY, Instance
from fmclp_worker.model.options import LIMITS, Options

MOST_METADATA = 16
LONGEST_URL = 2_000


class Url(Strict):
    """Only its form as text: whether it may be called is for the service to say."""

    def read(self, value: Any) -> str:
        if not isinstance(value, str) or not 0 < len(value) <= LONGEST_URL:
            raise ValidationError(f"This must be a URL, as text of up to {LONGEST_URL:,} characters.")
        return value

    def json_schema(self, nested: Callable[[type[Schema]], Any]) -> dict[str, Any]:
        return {"type": "string", "maxLength": LONGEST_URL}


class JobRequestSchema(StrictSchema):
    instance = Part(InstanceSchema, required=True)
    options = Part(OptionsSchema)
    metadata = Keyed(Text(), "Pairs of short text of your own, to find the job by.", most=MOST_METADATA)
    webhook = Url("Gets one signed POST when the job ends. The operator must have listed its origin.")
    priority = WholeNumber(
        "Of your waiting jobs, those with a higher one start first. Default: 0.",
        -MOST_PRIORITY,
        MOST_PRIORITY,
    )

    @validates("metadata")
    def _keys_can_be_asked_for(self, metadata: dict[str, str], **_: Any) -> None:
        longest = context().limits.max_text_length
        cause = f"A key has 1 to {longest:,} characters and no colon, which ends it in a search."
        if wrong := {key: [cause] for key in metadata if ":" in key or not 0 < len(key) <= longest}:
            raise ValidationError(wrong)


class EvaluationRequestSchema(StrictSchema):
    instance = Part(InstanceSchema, required=True)
    open_sites = ListOf(
        Identifier(), "The ids of the sites to open.", required=True, most=lambda at: at.max_sites
    )


def load_job_request(body: Any, limits: Limits = DEFAULT_LIMITS) -> tuple[Instance, Options]:
    """Raises InvalidRequest. Otherwise the body's other fields are sound as they stand."""
    faults, in_options = Faults(), Faults(("options",))
    with applying(Context(limits)):
        parts = _read_body(JobRequestSchema(), body, faults)
    document, asked = parts.get("instance"), parts.get("options", {})
    with applying(Context.of(document, limits)):
        given = in_options.load(OptionsSchema(), asked)
        instance = options = None
        if document is not None:
            instance = read_instance(document, limits, faults.at("instance"), given.get("curve"))
            if not document.keys() & set(LIMITS) and not asked.keys() & {"curve", "target_share"}:
                faults.at("instance", "budget").add(
                    'Give "budget", "max_sites" or both; "add", "move" or "close"; or one of the '
                    'options "curve" and "target_share".'
                )
        if instance and not in_options:
            options = read_options(given, instance.shape, in_options)
            _check_together(instance, options, faults)
    faults.found.extend(in_options.found)
    faults.raise_any()
    assert instance is not None
    assert options is not None
    return instance, options


def _check_together(instance: Instance, options: Options, faults: Faults) -> None:
    curve = {step.name: step.value for step in options.curve or ()}
    check_changes(instance, curve, faults.at("options", "curve"))
    if instance.sites.existing.any():
        last = options.curve[-1].on(instance) if options.curve else instance
        check_given_sites(instance, last.staying, curve, faults.at("instance"))
    in_use = {"decay": instance.decay != NO_DECAY, "capacity": instance.sites.capacity is not None}
    for name, field in OPTIONS.items():
        for other in filter(in_use.get, field.excludes):
            if (value := getattr(options, name)) != getattr(Options, name):
                faults.at("options", name).add(
                    f"{name} {value} cannot be used together with {other}. Leave out one of them."
                )


def load_evaluation(body: Any, limits: Limits = DEFAULT_LIMITS) -> tuple[Instance, Indices]:
    """The instance and the rows of the sites to open. Raises InvalidRequest."""
    faults = Faults()
    with applying(Context(limits)):
        parts = _read_body(EvaluationRequestSchema(), body, faults)
    instance = (
        read_instance(parts["instance"], limits, faults.at("instance")) if "instance" in parts else None
    )
    faults.raise_any()
    assert instance is not None
    rows: set[int] = set()
    for index, id_ in enumerate(parts["open_sites"]):
        if (row := instance.sites.row_by_name.get(str(id_))) is None:
            faults.at("open_sites", index).add(f"Unknown id: there is no site {quote(id_)}.")
        elif row in rows:
            faults.at("open_sites", index).add(f"Site {quote(id_)} is repeated.")
        else:
            rows.add(row)
        if len(faults.found) == MOST_FAULTS:
            break
    faults.raise_any()
    return instance, np.array(sorted(rows), dtype=np.intp)


def _read_body(schema: StrictSchema, body: Any, faults: Faults) -> dict[str, Any]:
    if isinstance(body, dict) and "demand_points" in body and "instance" not in body:
        faults.at("instance").add('This field is required. Wrap the instance: {"instance": {…}}.')
        faults.raise_any()
    return faults.load(schema, body)
