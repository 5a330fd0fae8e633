"""Jobs, problems and query strings."""

from datetime import datetime
from typing import Any, get_args

from marshmallow import EXCLUDE, Schema, fields, validate

from fmclp_service.schemas.results import ResultSchema, one_of, told
from fmclp_worker.jobs.record import State
from fmclp_worker.model.result import Stage

LONGEST_WAIT = 30


class Moment(fields.DateTime):
    """RFC 3339, in UTC."""

    def _serialize(self, value: datetime | None, *_: Any, **__: Any) -> str | None:
        return value.isoformat(timespec="milliseconds").replace("+00:00", "Z") if value else None


class FaultSchema(Schema):
    pointer = fields.String(**told("A JSON Pointer into the body, or /query/NAME or /headers/NAME."))
    detail = fields.String(**told())


class ProblemSchema(Schema):
    type = fields.String(**told())
    title = fields.String(**told())
    status = fields.Integer(**told())
    detail = fields.String(**told())
    errors = fields.List(fields.Nested(FaultSchema), metadata={"description": "The first 50 faults."})


class ProgressSchema(Schema):
    stage = fields.String(**told(f"Such as {', '.join(get_args(Stage))}."))
    done = fields.Integer(**told("The steps of this stage that are done."))
    total = fields.Integer(**told("null where unknown.", allow_none=True))
    solutions = fields.Integer(**told("The plans found so far that no other dominates."))
    best = fields.List(fields.Float(), **told("The ideal point so far.", allow_none=True))
    bound = fields.List(fields.Float(), **told("What no plan can pass, as known so far.", allow_none=True))


class JobSchema(Schema):
    id = fields.String(**told())
    name = fields.String(**told("The instance's name.", allow_none=True))
    state = one_of(State, **told("A job that reached its time limit has succeeded."))
    created_at = Moment(**told())
    started_at = Moment(**told("Of the latest attempt.", allow_none=True))
    finished_at = Moment(**told(allow_none=True))
    expires_at = Moment(**told("When the finished job is removed.", allow_none=True))
    attempts = fields.Integer(**told("Those begun, less those that a worker handed back."))
    progress = fields.Nested(ProgressSchema, **told())
    result = fields.Nested(ResultSchema, **told(allow_none=True))
    error = fields.Nested(ProblemSchema, **told(allow_none=True))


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
    state = one_of(State)
    limit = fields.Integer(load_default=50, validate=validate.Range(1, 1000))
    cursor = fields.String(
        validate=validate.Regexp(r"^[0-9]{1,18}$", error="Use the `next` of the last page.")
    )


class FormatQuery(Query):
    format = fields.String(load_default="json", validate=validate.OneOf(["json", "csv", "geojson"]))
