"""Results as JSON, and back."""

import dataclasses
from functools import cache
from types import NoneType
from typing import Annotated, Any, ClassVar, Literal, cast, get_args, get_origin, get_type_hints

from marshmallow import EXCLUDE, Schema, fields, post_dump, post_load, pre_load, validate

from fmclp_service.fields.faults import Faults
from fmclp_service.fields.kinds import Context, Identifier, TargetShare, applying
from fmclp_service.fields.limits import DEFAULT_LIMITS, Limits
from fmclp_worker.model import options
from fmclp_worker.model.instance import Id
from fmclp_worker.model.result import AS_ID, IF_ANY, NEVER_EMPTY, Result


def told(description: str = "", **more: Any) -> dict[str, Any]:
    """The arguments of a field that is always there in a reply."""
    return {"required": True, "metadata": {"description": description} if description else {}, **more}


def if_any(description: str) -> dict[str, Any]:
    """The arguments of a field that a reply leaves out where it does not apply."""
    return {"metadata": {"description": description}}


def open_list(literal: Any, description: str = "") -> fields.String:
    """Text with known values. It is no enum, which a generated client would hold later releases to."""
    values = f"One of {', '.join(get_args(literal))}; more may be added."
    return fields.String(**told(f"{values} {description}".strip()))


def components(description: str, **more: Any) -> fields.List[float]:
    return fields.List(fields.Float(), **told(description, **more))


class Reply(Schema):
    class Meta:
        unknown = EXCLUDE  # a newer service may say more

    @post_dump
    def _without_what_does_not_apply(self, dumped: dict[str, Any], **_: Any) -> dict[str, Any]:
        optional = {field.data_key or name for name, field in self.fields.items() if not field.required}
        return {name: value for name, value in dumped.items() if value is not None or name not in optional}


class _ModelSchema(Reply):
    model: ClassVar[Any]

    @pre_load
    def _with_later_fields(self, document: Any, **_: Any) -> Any:
        """Those that an earlier release did not write."""
        later = {it.name: None for it in dataclasses.fields(self.model) if it.default is None}
        required = {name: None for name in later if self.fields[name].required}
        return required | document if isinstance(document, dict) else document

    @post_load
    def _as_model(self, loaded: dict[str, Any], **_: Any) -> Any:
        values = {it.name: loaded.get(it.name) for it in dataclasses.fields(self.model)}
        return self.model(**{name: tuple(v) if isinstance(v, list) else v for name, v in values.items()})


@cache
def schema_for(model: type) -> type[Schema]:
    """From the class's annotations. It loads as that class."""
    declared = {}
    for name, hint in get_type_hints(model, include_extras=True).items():
        kind, *marks = get_args(hint) if get_origin(hint) is Annotated else [hint]
        description = next((mark for mark in marks if isinstance(mark, str)), "")
        kinds = [it for it in get_args(kind) if it is not NoneType] if NoneType in get_args(kind) else [kind]
        more: dict[str, Any] = {
            "required": IF_ANY not in marks,
            "allow_none": kinds != [kind] and IF_ANY not in marks,
        }
        more |= {"data_key": "lambda"} if name == "lambdas" else {}
        more |= {"validate": validate.Length(min=1)} if NEVER_EMPTY in marks else {}
        declared[name] = _field(Id if AS_ID in marks else kinds[0], description, **more)
    schema: Any = _ModelSchema.from_dict(declared, name=f"{model.__name__}Schema")
    schema.model = model
    return cast(type[Schema], schema)


def _field(kind: Any, description: str = "", **more: Any) -> fields.Field[Any]:
    if kind == Id:
        return Identifier(description, **more)
    if kind == options.TargetShare:
        return TargetShare(description, zero=False, **more)
    if get_origin(kind) is Literal:
        return open_list(kind, description)
    more |= if_any(description) if description else {}
    if get_origin(kind) is tuple:
        return fields.List(_field(get_args(kind)[0]), **more)
    if dataclasses.is_dataclass(kind) and isinstance(kind, type):
        return fields.Nested(schema_for(kind), **more)
    return Schema.TYPE_MAPPING[kind](**more)


ResultSchema = schema_for(Result)


def dump_result(result: Result) -> dict[str, Any]:
    dumped: dict[str, Any] = ResultSchema().dump(result)
    return dumped


def load_result(document: Any, limits: Limits = DEFAULT_LIMITS) -> Result:
    """The result of any release, from its JSON. Raises InvalidRequest."""
    faults = Faults()
    with applying(Context(limits)):
        result: Any = faults.load(ResultSchema(), document)
    faults.raise_any()
    assert isinstance(result, Result)
    return result
