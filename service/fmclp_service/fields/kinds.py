"""The kinds of value, as marshmallow fields. Nothing is coerced, and each message gives the cause."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from itertools import islice, pairwise
from typing import Any

from marshmallow import EXCLUDE, Schema, ValidationError, fields, validates_schema

from fmclp_service.fields.faults import MOST_FAULTS, quote
from fmclp_service.fields.limits import DEFAULT_LIMITS, Limits
from fmclp_worker.model.instance import Id

_MOST_COMPARED = 5_000
_MOST_LISTED = 20


@dataclass(frozen=True)
class Context:
    """What a field must know beyond its own value."""

    limits: Limits = DEFAULT_LIMITS
    alpha_levels: int = 0

    @classmethod
    def of(cls, instance: Any, limits: Limits) -> "Context":
        """For the fields of this JSON instance, and of the options beside it."""
        levels = instance.get("alpha_levels") if isinstance(instance, dict) else None
        return cls(limits, len(levels) if isinstance(levels, list) else 0)

    @property
    def fuzzy_widths(self) -> tuple[int, ...]:
        return tuple(sorted({3, 4, max(4, 2 * self.alpha_levels)}))


_context: ContextVar[Context] = ContextVar("context")


def context() -> Context:
    return _context.get(Context())


@contextmanager
def applying(given: Context) -> Iterator[None]:
    token = _context.set(given)
    try:
        yield
    finally:
        _context.reset(token)


def suggestion(word: str, known: Sequence[str]) -> str:
    word, names = word[:100].lower(), {name.lower(): name for name in known[:_MOST_COMPARED]}
    nearest = get_close_matches(word, names, 1) or [name for name in names if len(name) > 2 and name in word]
    if nearest:
        return f"Did you mean {quote(names[nearest[0]])}?"
    return f"Use one of: {', '.join(known[:_MOST_LISTED])}{', …' if known[_MOST_LISTED:] else '.'}"


class StrictSchema(Schema):
    """Refuses an unknown field, and suggests the nearest known one."""

    error_messages = {"type": "This must be a JSON object."}  # noqa: RUF012

    class Meta:
        unknown = EXCLUDE  # refused below, with a better message than marshmallow's

    @validates_schema(pass_original=True, skip_on_field_errors=False)
    def _refuse_unknown(self, _data: Any, original: Any, **_: Any) -> None:
        if not isinstance(original, Mapping):
            return
        known = [field.data_key or name for name, field in self.fields.items()]
        unknown = islice((key for key in original if key not in known), MOST_FAULTS)
        if messages := {key: [f"Unknown field {quote(key)}. {suggestion(key, known)}"] for key in unknown}:
            raise ValidationError(messages)


class Strict(fields.Field[Any]):
    """A field that reads a value with `read`, and describes itself in the OpenAPI document."""

    default_error_messages = {  # noqa: RUF012
        "required": "This field is required.",
        "null": "null is not allowed here; give a value or leave the field out.",
    }

    def __init__(self, description: str = "", **kwargs: Any) -> None:
        super().__init__(metadata={"description": description} if description else {}, **kwargs)

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> Any:
        return self.read(value)

    def read(self, value: Any) -> Any:
        raise NotImplementedError

    def json_schema(self, nested: Callable[[type[Schema]], Any]) -> dict[str, Any]:
        """`nested` turns a schema into a reference to it."""
        raise NotImplementedError


class Number(Strict):
    """A finite number within bounds, and within the service's limit on any value."""

    def __init__(self, description: str = "", low: float = 0, high: float = math.inf, **kwargs: Any) -> None:
        super().__init__(description, **kwargs)
        self._low, self._high = low, high

    @property
    def bounds(self) -> tuple[float, float]:
        limit = context().limits.max_value
        return max(self._low, -limit), min(self._high, limit)

    def read(self, value: Any) -> float:
        if type(value) not in (int, float) or value != value:
            hint = " Write it without quotes." if isinstance(value, str) and value[-1:].isdecimal() else ""
            raise ValidationError(f"{quote(value)} is not a number.{hint}")
        low, high = self.bounds
        if value < 0 <= low:
            raise ValidationError(f"{quote(value)} is negative; it must be at least {low:g}.")
        if not low <= value <= high:
            raise ValidationError(f"{quote(value)} is out of range; it must be from {low:g} to {high:g}.")
        return float(value) + 0.0

    def json_schema(self, nested: Callable[[type[Schema]], Any]) -> dict[str, Any]:
        return {"type": "number", "minimum": self.bounds[0], "maximum": self.bounds[1]}


class WholeNumber(Number):
    def read(self, value: Any) -> int:
        if not super().read(value).is_integer():
            raise ValidationError(f"{quote(value)} is not a whole number.")
        return int(value)

    def json_schema(self, nested: Callable[[type[Schema]], Any]) -> dict[str, Any]:
        return super().json_schema(nested) | {"type": "integer"}


class Length(Number):
    """A distance between coordinates: in metres with lat and lon. A flag may give it a unit."""


class Seconds(Number):
    def read(self, value: Any) -> float:
        seconds, limit = super().read(value), context().limits.max_time_limit
        if not 0 < seconds <= limit:
            raise ValidationError(f"{seconds:g} is out of range; it must be above 0 and at most {limit:g} s.")
        return seconds


class Share(Number):
    """From 0 to 1; `zero` and `one` say whether those ends are allowed."""

    def __init__(self, description: str = "", *, zero: bool = True, one: bool = True, **kwargs: Any) -> None:
        super().__init__(description, **kwargs)
        self._zero, self._one = zero, one

    def read(self, value: Any) -> float:
        share = super().read(value)
        if share > 1 or (share == 1 and not self._one) or (share == 0 and not self._zero):
            low, high = "at least" if self._zero else "above", "at most" if self._one else "below"
            hint = f" Write {share / 100:g} for {share:g}%." if 1 <= share <= 100 else ""
            raise ValidationError(f"{quote(value)} is out of range; it must be {low} 0 and {high} 1.{hint}")
        return share

    def json_schema(self, nested: Callable[[type[Schema]], Any]) -> dict[str, Any]:
        low, high = (
            "minimum" if self._zero else "exclusiveMinimum",
            "maximum" if self._one else "exclusiveMaximum",
        )
        return {"type": "number", low: 0, high: 1}


class TargetShare(Share):
    def read(self, value: Any) -> Any:
        if isinstance(value, str) and value != "all":
            raise ValidationError(f'{quote(value)} is not a share. Write a number such as 0.95, or "all".')
        return value if value == "all" else super().read(value)

    def json_schema(self, nested: Callable[[type[Schema]], Any]) -> dict[str, Any]:
        return {"oneOf": [super().json_schema(nested), {"type": "string", "const": "all"}]}


AMOUNT = Number()


class FuzzyNumber(Strict):
    def read(self, value: Any) -> tuple[float, ...]:
        if not isinstance(value, list):
            return (AMOUNT.read(value),)
        widths = context().fuzzy_widths
        if len(value) not in widths:
            polygon = f"{widths[-1]} values for" if widths[-1] > 4 else "2 values for each of"
            raise ValidationError(
                f"{quote(value)} is not a fuzzy number. Write one number, 3 values (lowest, most likely, "
                f"highest), 4 for a trapezoid, or {polygon} the instance's alpha_levels."
            )
        components = tuple(map(self.read_component, value))
        if any(earlier > later for earlier, later in pairwise(components)):
            raise ValidationError(f"{quote(value)} decreases; the values must go from lowest to highest.")
        return components

    def read_component(self, value: Any) -> float:
        return AMOUNT.read(value)

    def json_schema(self, nested: Callable[[type[Schema]], Any]) -> dict[str, Any]:
        return {"$ref": "#/components/schemas/FuzzyNumber"}


class Reach(FuzzyNumber):
    """In the unit of the distances. A flag may give it as a length or a time."""


class FuzzyShare(FuzzyNumber):
    """From 0 to below 1. A flag may give it in percent."""

    def read(self, value: Any) -> tuple[float, ...]:
        for part in value if isinstance(value, list) else [value]:
            Share(one=False).read(part)
        return super().read(value)


class Text(Strict):
    def read(self, value: Any) -> Any:
        if not isinstance(value, str):
            raise ValidationError(f"{quote(value)} is not text.")
        if len(value) > (limit := context().limits.max_text_length):
            raise ValidationError(f"This text has {len(value):,} characters; the limit is {limit:,}.")
        return value

    def json_schema(self, nested: Callable[[type[Schema]], Any]) -> dict[str, Any]:
        return {"type": ["string", "null"] if self.allow_none else "string"}


class Identifier(Text):
    def read(self, value: Any) -> Id:
        if type(value) is int:
            return value
        # Larger floats have lost digits on the way, so they could not come back as they were given.
        if type(value) is float and value.is_integer() and abs(value) < 2**53:
            return int(value)
        if not isinstance(value, str) or not value:
            raise ValidationError(
                f"{quote(value)} is not an id. Use some text, or a whole number of up to 18 digits."
            )
        return str(super().read(value))

    def json_schema(self, nested: Callable[[type[Schema]], Any]) -> dict[str, Any]:
        return {"type": ["string", "integer", *(["null"] if self.allow_none else [])]}


class YesNo(Strict):
    def read(self, value: Any) -> bool:
        if not isinstance(value, bool):
            raise ValidationError(f"{quote(value)} is not true or false.")
        return value

    def json_schema(self, nested: Callable[[type[Schema]], Any]) -> dict[str, Any]:
        return {"type": "boolean"}


class Choice(Strict):
    def __init__(self, choices: Sequence[str], description: str = "", **kwargs: Any) -> None:
        super().__init__(description, **kwargs)
        self.choices = choices

    def read(self, value: Any) -> str:
        if value not in self.choices:
            hint = suggestion(value if isinstance(value, str) else "", self.choices)
            raise ValidationError(f"{quote(value)} is not known here. {hint}")
        return str(value)

    def json_schema(self, nested: Callable[[type[Schema]], Any]) -> dict[str, Any]:
        return {"type": "string", "enum": list(self.choices)}


class Part(Strict):
    """An object that is left as it is, for its own reader to check against `schema`."""

    def __init__(self, schema: type[Schema], description: str = "", **kwargs: Any) -> None:
        super().__init__(description, **kwargs)
        self.schema = schema

    def read(self, value: Any) -> dict[str, Any]:
        if not isinstance(value, dict):
            raise ValidationError(f"This must be a JSON object, not {quote(value)}.")
        return value

    def json_schema(self, nested: Callable[[type[Schema]], Any]) -> dict[str, Any]:
        return dict(nested(self.schema))


class Record(Part):
    """A small object, read at once by its schema."""

    def read(self, value: Any) -> Any:
        if not isinstance(value, dict):
            known = ", ".join(quote(field.data_key or name) for name, field in self._reader.fields.items())
            raise ValidationError(f"This must be a JSON object, not {quote(value)}. Its fields are {known}.")
        try:
            return self._reader.load(value)
        except ValidationError as error:  # without its valid_data, which would pass for the whole
            raise ValidationError(error.messages) from None

    @cached_property
    def _reader(self) -> Schema:
        return self.schema()


class Keyed(Strict):
    """An object whose keys are the user's own, or else the labels in the column `by`."""

    def __init__(
        self, values: Strict, description: str = "", most: float = math.inf, by: str = "", **kwargs: Any
    ) -> None:
        super().__init__(description, **kwargs)
        self.values, self.most, self.by = values, most, by

    def read(self, value: Any) -> dict[str, Any]:
        if not isinstance(value, dict):
            raise ValidationError(f"This must be a JSON object, not {quote(value)}.")
        if len(value) > self.most:
            raise ValidationError(f"This object has {len(value):,} keys; the limit is {self.most:,}.")
        return _read_each(self.values, value.items())

    def json_schema(self, nested: Callable[[type[Schema]], Any]) -> dict[str, Any]:
        size = {"maxProperties": self.most} if self.most < math.inf else {}
        return {"type": "object", "additionalProperties": self.values.json_schema(nested), **size}


class Columnar:
    """A long list that is held as columns."""

    def __len__(self) -> int:
        raise NotImplementedError

    def as_json(self) -> list[Any]:
        raise NotImplementedError


class Bulk(Strict):
    """A long list. Only its length is checked here; its reader checks the items at NumPy speed."""

    def __init__(
        self,
        items: Strict | dict[str, Any],
        description: str = "",
        *,
        fewest: int = 0,
        most: Callable[[Limits], float] = lambda _: math.inf,
        **kwargs: Any,
    ) -> None:
        super().__init__(description, **kwargs)
        self.items, self.fewest, self.most = items, fewest, most

    def read(self, value: Any) -> Any:
        if not isinstance(value, list | Columnar):
            raise ValidationError(f"This must be a list, not {quote(value)}.")
        if len(value) < self.fewest:
            raise ValidationError(f"This list has {len(value)} items and needs at least {self.fewest}.")
        if len(value) > (limit := self.most(context().limits)):
            raise ValidationError(f"This list has {len(value):,} items; the limit is {limit:,}.")
        return value

    def json_schema(self, nested: Callable[[type[Schema]], Any]) -> dict[str, Any]:
        items = self.items.json_schema(nested) if isinstance(self.items, Strict) else self.items
        return {"type": "array", "items": items} | ({"minItems": self.fewest} if self.fewest else {})


class ListOf(Bulk):
    """A short list, read item by item."""

    items: Strict

    def read(self, value: Any) -> list[Any]:
        return list(_read_each(self.items, enumerate(super().read(value))).values())


def _read_each(field: Strict, items: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    read, messages = {}, {}
    for key, item in items:
        try:
            read[key] = field.read(item)
        except ValidationError as error:
            messages[key] = error.messages
            if len(messages) == MOST_FAULTS:
                break
    if messages:
        raise ValidationError(messages)
    return read
