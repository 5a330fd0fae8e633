"""Jobs, problems and query strings."""

from datetime import datetime
from typing import Any, get_args

from marshmallow import EXCLUDE, Schema, fields, pre_dump, validate

from fmclp_service.fields.kinds import TargetShare
from fmclp_service.schemas.options import dump_options
from fmclp_service.schemas.requests import MOST_METADATA
from fmclp_service.schemas.results import Reply, ResultSchema, components, if_any, open_list, schema_for, told
from fmclp_worker.jobs.record import State, WebhookState
from fmclp_worker.model.options import Method, Options, SolverChoice
from fmclp_worker.model.result import Progress

LONGEST_WAIT = 30


def _one_of(literal: Any, **kwargs: Any) -> fields.String:
    return fields.String(validate=validate.OneOf(get_args(literal)), **kwargs)


class Moment(fields.DateTime):
    """RFC 3339, in UTC."""

    def _serialize(self, value: datetime | None, *_: Any, **__: Any) -> str | None:
        return value.isoformat(timespec="milliseconds").replace("+00:00", "Z") if value else None


class FaultSchema(Schema):
    pointer = fields.String(**told("A JSON Pointer into the body, or /query/NAME or /headers/NAME."))
    detail = fields.String(**told())


class ProblemSchema(Schema):
    type = fields.String(**told("urn:fmclp:problem:KIND. The manual lists the kinds; more may be added."))
    title = fields.String(**told())
    status = fields.Integer(**told())
    detail = fields.String(**told())
    errors = fields.List(fields.Nested(FaultSchema), metadata={"description": "The first 50 faults."})


class JobWeightSchema(Schema):
    lambdas = components("One per component.", data_key="lambda", attribute="lambda")
    rho = fields.Float(**told())


class JobCurveSchema(Schema):
    max_sites = fields.List(fields.Integer())
    budget = fields.List(fields.List(fields.Float()))
    add, move, close, max_vehicles = (fields.List(fields.Integer()) for _ in range(4))


class JobOptionsSchema(Reply):
    """As a request would give them, but with open lists of values."""

    method = open_list(Method)
    weights = fields.List(fields.Nested(JobWeightSchema), **if_any("If the request gave any."))
    solver = open_list(SolverChoice)
    time_limit = fields.Float(**told())
    gap = fields.Float(**told())
    curve = fields.Nested(JobCurveSchema)
    target_share = TargetShare(zero=False)

    @pre_dump
    def _as_requested(self, options: Options, **_: Any) -> dict[str, Any]:
        return dump_options(options)


class WebhookSchema(Schema):
    url = fields.String(**told())
    state = open_list(WebhookState)
    attempts = fields.Integer(**told("The calls that were begun."))


class JobSchema(Schema):
    id = fields.String(**told())
    name = fields.String(**told("The instance's name.", allow_none=True))
    state = _one_of(State, **told("A job that reached its time limit has succeeded."))
    created_at = Moment(**told())
    started_at = Moment(**told("Of the latest attempt.", allow_none=True))
    finished_at = Moment(**told(allow_none=True))
    expires_at = Moment(**told("When the finished job is removed.", allow_none=True))
    attempts = fields.Integer(**told("Those begun, less those that a worker handed back."))
    progress = fields.Nested(schema_for(Progress), **told())
    result = fields.Nested(ResultSchema, **told(allow_none=True))
    error = fields.Nested(ProblemSchema, **told(allow_none=True))
    options = fields.Nested(JobOptionsSchema, **told())
    metadata = fields.Dict(fields.String(), fields.String(), **told("As in the request."))
    webhook = fields.Nested(WebhookSchema, **told(allow_none=True))
    priority = fields.Integer(**told("As in the request."))
    jobs_ahead = fields.Integer(
        **told("While it is queued, how many of your jobs start before it.", allow_none=True)
    )


class EventSchema(Schema):
    type = fields.String(**told("job.succeeded, job.failed or job.cancelled; more may be added."))
    timestamp = Moment(**told("When the job ended."))
    data = fields.Nested(JobSchema, **told())


class SecretSchema(Schema):
    secret = fields.String(**told("whsec_ and Base64, as the libraries of Standard Webhooks take it."))


class JobListSchema(Schema):
    jobs = fields.List(fields.Nested(JobSchema), **told("Newest first; each result is null."))
    next = fields.String(**told("The cursor for the next page.", allow_none=True))


class HealthSchema(Schema):
    status = fields.String(**told())


class Query(Schema):
    class Meta:
        unknown = EXCLUDE


class WaitQuery(Query):
    wait = fields.Float(
        load_default=0,
        validate=validate.Range(min=0),
        metadata={
            "description": f"Answer when the job ends, or after this many seconds ({LONGEST_WAIT} at most)."
        },
    )


class ListQuery(Query):
    state = _one_of(State)
    metadata = fields.List(
        fields.String(validate=validate.Regexp("^[^:]+:", error="Write it as KEY:VALUE.")),
        validate=validate.Length(max=MOST_METADATA),
        metadata={
            "description": "KEY:VALUE. Only the jobs that have this pair; if it is repeated, all of them."
        },
    )
    limit = fields.Integer(load_default=50, validate=validate.Range(1, 1000))
    cursor = fields.String(
        validate=validate.Regexp(r"^[0-9]{1,18}$", error="Use the `next` of the last page.")
    )


class FormatQuery(Query):
    format = fields.String(load_default="json", validate=validate.OneOf(["json", "csv", "geojson"]))
