"""The values of flags, typed as text or given as Python values.

Only their form is checked here. Whether a value is in range is for the validator of the instance.
"""

import csv
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from fmclp_service.fields import kinds
from fmclp_service.fields.records import DecayStepSchema, GroupLimitSchema
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.units import UNITS, Unit
from fmclp_service.inputs.wording import flag, printable, quoted
from fmclp_worker.model.figures import clean

Figure = float | list[float]

_WITH_UNIT = re.compile(r"(.*?[\d.])\s*([a-z]+)", re.IGNORECASE)
_RANGE = re.compile(r"(\d*)\s*\.\.\s*(\d*)")


@dataclass(frozen=True)
class Measure:
    """A length or a time, crisp or fuzzy. Without a unit it is in that of the distances."""

    figure: Figure
    unit: Unit | None

    def in_unit(self, to: Unit) -> Figure:
        unit = self.unit or to
        return _figure([unit.convert(value, to) for value in components(self.figure)])

    def __str__(self) -> str:
        values = [f"{value:.12g}" for value in components(self.figure)]
        shown = f"({', '.join(values)})" if values[1:] else values[0]
        return f"{shown} {self.unit.symbol}" if self.unit else shown


def components(figure: Figure) -> list[float]:
    return figure if isinstance(figure, list) else [figure]


def parse(kind: kinds.Strict, name: str, given: Any) -> Any:
    """A JSON value, or a Measure where it may have a unit."""
    match kind:
        case kinds.Reach():
            return parse_measure(name, given)
        case kinds.FuzzyShare() if isinstance(given, str) and given.endswith("%"):
            return _figure([clean(it / 100) for it in components(parse_fuzzy(name, given.replace("%", "")))])
        case kinds.FuzzyNumber():
            return parse_fuzzy(name, given)
        case kinds.Length():
            return parse_length(name, given)
        case kinds.TargetShare() if str(given).lower() == "all":
            return "all"
        case kinds.Share() if isinstance(given, str) and given.endswith("%"):
            return clean(parse_number(name, given[:-1]) / 100)
        case kinds.Number():
            return parse_number(name, given)
        case kinds.Choice():
            return parse_choice(name, given, kind.choices)
        case kinds.YesNo():
            return bool(given)
        case kinds.Keyed():
            return {key: parse(kind.values, name, value) for key, value in _named(name, given).items()}
        case kinds.Record() if kind.schema is GroupLimitSchema:
            return parse_quota(name, given)
        case kinds.ListOf(items=kinds.Record() as step) if step.schema is DecayStepSchema:
            return parse_decay(name, given)
    return str(given)


def parse_number(name: str, given: Any) -> float:
    if (number := _number(given)) is None:
        raise InputError(f"{flag(name)}: {quoted(str(given))} is not a number.")
    return _plain(number)


def parse_spread(name: str, given: Any) -> float:
    spread = _number(given)
    if spread is None or not 0 <= spread <= 1:
        raise InputError(
            f"{flag(name)} {printable(str(given))}: a spread is a share from 0 to 1. Write 0.2 for ±20 %."
        )
    return spread


def parse_fuzzy(name: str, given: Any) -> Figure:
    """`90,100,120`, a number, or a sequence of numbers."""
    parts = _parts(given)
    numbers = [_number(part) for part in parts]
    # 1,000,000 is no triangle.
    grouped = any(isinstance(part, str) and re.fullmatch(r"0\d\d", part) for part in parts[1:])
    if grouped or len(numbers) in (0, 2) or None in numbers:
        raise InputError(
            f"{flag(name)}: {quoted(str(given))}. Write one number or three, such as 1500.5 or 90,100,120."
        )
    return _figure([number for number in numbers if number is not None])


def parse_measure(name: str, given: Any) -> Measure:
    """Like a fuzzy number, with a unit after each value or after the last."""
    parts = _parts(given)
    split = [_WITH_UNIT.fullmatch(part) if isinstance(part, str) else None for part in parts]
    if not any(split):
        return Measure(parse_fuzzy(name, given), None)
    typed = quoted(str(given))
    if not split[-1] or (any(split[:-1]) and not all(split)):
        raise InputError(f"{flag(name)}: {typed}. Write a unit after each value, or after the last alone.")
    if unknown := [found[2] for found in split if found and found[2].lower() not in UNITS]:
        raise InputError(
            f"{flag(name)}: {quoted(unknown[0])} is not a unit. Write m, km, mi or ft; for a time, s, "
            "min or h."
        )
    units = [UNITS[(found or split[-1])[2].lower()] for found in split]
    if len({unit.kind for unit in units}) > 1:
        raise InputError(f"{flag(name)}: {typed} mixes lengths and times. Keep to one.")
    bare = ",".join(found[1] if found else str(part) for found, part in zip(split, parts, strict=True))
    values = components(parse_fuzzy(name, bare))
    finest = min(units, key=lambda unit: unit.size)
    converted = [unit.convert(value, finest) for unit, value in zip(units, values, strict=True)]
    return Measure(_figure(converted), finest)


def parse_length(name: str, given: Any) -> Measure:
    """One length."""
    measure = parse_measure(name, given) if len(_parts(given)) == 1 else None
    if measure is None or (measure.unit and measure.unit.kind != "length"):
        raise InputError(f"{flag(name)}: {quoted(str(given))}. Write one length, such as 500 or 1.5km.")
    return measure


def parse_speeds(name: str, given: Any) -> list[float]:
    bare = re.sub(r"\s*(km/h|kmh|kph)", "", given, flags=re.IGNORECASE) if isinstance(given, str) else given
    return components(parse_fuzzy(name, bare))


def parse_choice(name: str, given: Any, choices: Sequence[str]) -> str:
    choice = str(given).strip().lower().replace("_", "-")
    if choice not in choices:
        raise InputError(f"{flag(name)}: {quoted(str(given))} is not one of {', '.join(choices)}.")
    return choice


def parse_decay(name: str, given: Any) -> list[Any]:
    """`0.5:1,1:0.4`, pairs of (within, share), or the steps as in JSON."""
    steps = []
    for step in given.items() if isinstance(given, Mapping) else _parts(given):
        if isinstance(step, Mapping):
            steps.append(dict(step))
            continue
        numbers = [_number(part) for part in (step.split(":") if isinstance(step, str) else _parts(step))]
        if len(numbers) != 2 or None in numbers:
            raise InputError(
                f"{flag(name)}: {quoted(str(given))}. Write steps of WITHIN:SHARE, such as 0.5:1,1:0.4."
            )
        steps.append({"within": numbers[0], "share": numbers[1]})
    return steps


def parse_quota(name: str, given: Any) -> dict[str, Any]:
    """`1..3`, `2`, `1..` and `..1`, a pair, or as in JSON."""
    if isinstance(given, Mapping):
        return dict(given)
    span = _RANGE.fullmatch(given.strip()) if isinstance(given, str) else None
    ends = [end or None for end in span.groups()] if span else _parts(given)
    ends = ends * 2 if len(ends) == 1 else ends
    quota = {key: _number(end) for key, end in zip(("min", "max"), ends, strict=False) if end is not None}
    if len(ends) != 2 or (isinstance(given, str) and "," in given) or not quota or None in quota.values():
        raise InputError(
            f"{flag(name)}: {quoted(str(given))}. Write 1..3, 1.. for at least one, ..3 for at most "
            "three, or 2 for exactly two."
        )
    return quota


def parse_ids(given: Any) -> tuple[str, ...]:
    """`a,b` with an id that holds a comma in quotes, or the ids one by one."""
    if isinstance(given, str):
        cells = (cell for row in csv.reader(given.splitlines(), skipinitialspace=True) for cell in row)
        return tuple(filter(None, map(str.strip, cells)))
    return tuple(map(str, _parts(given)))


def parse_columns(given: Any) -> list[str]:
    if isinstance(given, Mapping):
        return [f"{field}={'' if header is None else header}" for field, header in given.items()]
    return [given] if isinstance(given, str) else list(map(str, given or ()))


def _named(name: str, given: Any) -> dict[str, Any]:
    if isinstance(given, Mapping):
        return {str(key): value for key, value in given.items()}
    named: dict[str, Any] = {}
    for entry in given if isinstance(given, list | tuple) else [given]:
        key, _, value = (part.strip() for part in str(entry).rpartition("="))
        if not key:
            raise InputError(
                f"{flag(name)}: {quoted(str(entry))}. Write NAME=VALUE, with a name or * for the others."
            )
        if named.setdefault(key, value) != value:
            raise InputError(f"{flag(name)}: {quoted(key)} is given twice. Keep one.")
    return named


def _parts(given: Any) -> list[Any]:
    if isinstance(given, str):
        return [part.strip() for part in given.split(",")]
    return list(given) if isinstance(given, Iterable) else [given]


def _number(given: Any) -> float | None:
    if isinstance(given, bool) or not isinstance(given, str | Real):
        return None
    try:
        number = float(given)
    except (ValueError, OverflowError):
        return None
    return _plain(number) if math.isfinite(number) else None


def _plain(number: float) -> float:
    return int(number) if float(number).is_integer() and abs(number) < 1e15 else number


def _figure(numbers: list[float]) -> Figure:
    return list(map(_plain, numbers)) if len(numbers) > 1 else _plain(numbers[0])
