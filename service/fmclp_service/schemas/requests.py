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
from fmclp_service.schemas.instance.rows import first_rows
from fmclp_service.schemas.options import OptionsSchema, read_options
from fmclp_worker.jobs.record import MOST_PRIORITY
from fmclp_worker.model.arrays import Indices
from fmclp_worker.model.instance import MOST_VEHICLES, NO_DECAY, Instance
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
    vehicles = ListOf(
        WholeNumber(low=1, high=MOST_VEHICLES),
        "With busy: how many stand at each of open_sites. Default: as many as today, or else one.",
        most=lambda at: at.max_sites,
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
                    'Give "budget", "max_sites" or both; "add", "move" or "close"; "max_vehicles"; or '
                    'one of the options "curve" and "target_share".'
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
    if "max_vehicles" in curve and instance.busy is None:
        faults.at("options", "curve", "max_vehicles").add(
            "A curve of max_vehicles needs busy in the instance."
        )
    if instance.max_vehicles is None and "max_vehicles" not in curve:
        for row in first_rows(np.bincount(instance.sites.today, minlength=1) > 1):
            faults.at("instance", "sites", row, "vehicles").add(
                f"Site {quote(instance.sites.ids[row])}: more than one vehicle needs max_vehicles and busy."
            )
    in_use = {
        "decay": instance.decay != NO_DECAY,
        "capacity": instance.sites.capacity is not None,
        "busy": instance.busy is not None,
    }
    for name, field in OPTIONS.items():
        for other in filter(in_use.get, field.excludes):
            if (value := getattr(options, name)) != getattr(Options, name):
                faults.at("options", name).add(
                    f"{name} {value} cannot be used together with {other}. Leave out one of them."
                )


def load_evaluation(body: Any, limits: Limits = DEFAULT_LIMITS) -> tuple[Instance, Indices]:
    """The instance and the rows of the sites to open, once for each vehicle. Raises InvalidRequest."""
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
    if (vehicles := parts.get("vehicles")) is None:
        today = instance.sites.today
        return instance, np.append(today[np.isin(today, list(rows))], np.setdiff1d(list(rows), today)).astype(
            np.intp
        )
    if instance.busy is None:
        faults.at("vehicles").add("They count only with busy, the share of the time for which each is out.")
    elif len(vehicles) != len(rows):
        faults.at("vehicles").add(
            f"There are {len(vehicles):,} counts for {len(rows):,} open sites. Give one for each."
        )
    elif sum(vehicles) > MOST_VEHICLES:
        faults.at("vehicles").add(f"There are {sum(vehicles):,} in all; the limit is {MOST_VEHICLES:,}.")
    faults.raise_any()
    return instance, instance.sites.rows_of(parts["open_sites"], vehicles)


def _read_body(schema: StrictSchema, body: Any, faults: Faults) -> dict[str, Any]:
    if isinstance(body, dict) and "demand_points" in body and "instance" not in body:
        faults.at("instance").add('This field is required. Wrap the instance: {"instance": {…}}.')
        faults.raise_any()
    return faults.load(schema, body)
