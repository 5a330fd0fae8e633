"""The examples in the OpenAPI document. A test holds the replies to what the service really says."""

from typing import Any

from marshmallow import Schema

from fmclp_service.schemas.jobs import JobSchema, ProblemSchema
from fmclp_service.schemas.requests import EvaluationRequestSchema, JobRequestSchema

_INSTANCE = {
    "name": "north side",
    "demand_points": [
        {"id": "a", "x": 0, "y": 0, "demand": [20, 100, 105]},
        {"id": "b", "x": 9, "y": 0, "demand": [70, 80, 140]},
        {"id": "c", "x": 9, "y": 1.9, "demand": 30},
    ],
    "sites": [
        {"id": "west", "x": 1, "y": 0, "cost": [90, 100, 120]},
        {"id": "east", "x": 9, "y": 0, "cost": 100, "radius": [1.5, 2, 2.4]},
    ],
    "radius": 2,
    "budget": [110, 120, 150],
    "distances": {"metric": "euclidean", "spread": 0.1},
}

EXAMPLES: dict[type[Schema], Any] = {
    JobRequestSchema: {
        "instance": _INSTANCE,
        "options": {"method": "complete", "time_limit": 60},
        "metadata": {"order": "4711"},
    },
    EvaluationRequestSchema: {"instance": _INSTANCE, "open_sites": ["west"]},
    JobSchema: {
        "id": "5f0c6c1e9d7b4a23b8e14f6a0d92c7e3",
        "name": "north side",
        "state": "queued",
        "created_at": "2026-01-15T09:30:00.000Z",
        "started_at": None,
        "finished_at": None,
        "expires_at": None,
        "attempts": 0,
        "progress": {
            "stage": "queued",
            "done": 0,
            "total": None,
            "solutions": 0,
            "best": None,
            "bound": None,
        },
        "result": None,
        "error": None,
        "options": {"method": "complete", "solver": "auto", "time_limit": 60, "gap": 0},
        "metadata": {"order": "4711"},
        "webhook": None,
        "priority": 0,
        "jobs_ahead": None,
    },
    ProblemSchema: {
        "type": "urn:fmclp:problem:invalid-request",
        "title": "Unprocessable Entity",
        "status": 422,
        "detail": '/instance/sites/1/radius: Site "east": -2 is negative; it must be at least 0.',
        "errors": [
            {
                "pointer": "/instance/sites/1/radius",
                "detail": 'Site "east": -2 is negative; it must be at least 0.',
            }
        ],
    },
}
