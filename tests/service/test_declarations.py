"""What must be spelt out for a type checker or the SDK is held to the declared fields."""

import inspect
from dataclasses import fields
from typing import get_args, get_type_hints

import pytest

import fmclp
import fmclp_client
from fmclp_client import _bodies
from fmclp_service.fields.instance import INSTANCE
from fmclp_service.fields.kinds import Choice
from fmclp_service.fields.options import OPTIONS
from fmclp_service.fields.reading import KEYWORDS, READING
from fmclp_service.fields.rows import POINT, SITE
from fmclp_service.inputs.arguments import Arguments
from fmclp_service.schemas.details import AssignmentSchema, OpenSiteSchema, PlanDetailSchema
from fmclp_service.schemas.results import schema_for
from fmclp_worker.model import instance, options, result
from fmclp_worker.model.plans.alternatives import Alternative
from fmclp_worker.model.plans.evaluation import Region


def names(kind):
    return {field.name.removesuffix("_") for field in fields(kind)} - {"_json"}


def assert_typed(function, declared):
    hints = get_type_hints(function)
    assert declared.keys() <= inspect.signature(function).parameters.keys() & hints.keys()
    for name, field in declared.items():
        if isinstance(field.kind, Choice):
            assert get_args(get_args(hints[name])[0]) == tuple(field.kind.choices)


def test_the_model_has_each_field():
    parts = {"shape", "points", "sites", "distances", "geographic", "flattened_from"}
    assert names(instance.Instance) - parts == INSTANCE.keys() - SITE.keys() - {"alpha_levels"}
    assert names(instance.DemandPoints) - {"ids", "coordinates"} == POINT.keys()
    assert names(instance.Sites) - {"ids", "coordinates"} == SITE.keys()
    assert names(options.Options) == OPTIONS.keys()
    assert names(Arguments) - {"fields", "region_field"} == READING.keys()


def test_read_has_a_typed_keyword_for_each_flag():
    assert_typed(fmclp.read, KEYWORDS)
    singulars = {field.flag.each for field in KEYWORDS.values()} - {None}
    assert inspect.signature(fmclp.read).parameters.keys() - KEYWORDS == {
        "points",
        "as_frames",
        "progress",
        *singulars,
    }


@pytest.mark.parametrize("function", [fmclp.solve, fmclp_client.solve, fmclp_client.Client.submit])
def test_each_way_to_solve_has_a_typed_keyword_for_each_option(function):
    assert_typed(function, OPTIONS)
    assert set(_bodies.OPTIONS) == OPTIONS.keys()


def test_the_sdk_has_each_field_of_a_reply():
    models = result.Result, result.Solution, result.Run, result.CurveStep, result.Target, result.Progress
    for schema in (
        *map(schema_for, (*models, result.Today, Alternative, Region)),
        OpenSiteSchema,
        PlanDetailSchema,
        AssignmentSchema,
    ):
        keys = {field.data_key or name for name, field in schema().fields.items()}
        assert names(getattr(fmclp_client, schema.__name__.removesuffix("Schema"))) == keys
