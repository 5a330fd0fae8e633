"""What a declaration holds."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeVar, cast

from fmclp_service.fields.kinds import Strict, StrictSchema

Base = TypeVar("Base", bound=StrictSchema)


@dataclass(frozen=True)
class Flag:
    """A field on the command line. In Python it is a keyword of the field's name."""

    metavar: str | None
    help: str
    each: str | None = None  # the name of a flag that is repeated, once for each entry


@dataclass(frozen=True)
class Told:
    """A line of "What was solved"."""

    label: str
    sentence: str | Mapping[str, str] = "{}"  # around the value in words, or one for each choice


@dataclass(frozen=True)
class Column:
    """A field of the rows, in a table."""

    headers: tuple[str, ...]  # patterns for the usual ones, the best first: see inputs/columns/vocabulary.py
    read_with: tuple[str, ...] | None = (
        None  # it is read only with one of these keywords, or where it is named
    )
    is_needed: bool = False  # by that keyword, and of no use without it
    if_unread: str | None = None  # a warning; by default there is only a note
    if_empty: str | None = None  # what a note says of rows without it; {} is the flag of the instance's field


@dataclass(frozen=True)
class Field:
    name: str
    kind: Strict  # its type, its bounds and its description in the OpenAPI document
    flag: Flag | None = None
    told: Told | None = None
    column: Column | None = None
    default: float | None = None  # of a row's figure. That of any other field stands in the model.
    excludes: tuple[str, ...] = ()  # the fields that cannot be used together with it
    needs: str | None = None  # the field without which it means nothing

    @property
    def flag_name(self) -> str:
        return "--" + (self.flag.each if self.flag and self.flag.each else self.name).replace("_", "-")


def by_name(*fields: Field) -> dict[str, Field]:
    return {field.name: field for field in fields}


def schema_of(name: str, fields: Iterable[Field], base: type[Base]) -> type[Base]:
    return cast(type[Base], base.from_dict({field.name: field.kind for field in fields}, name=name))
