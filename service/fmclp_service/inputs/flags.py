"""The values of the reading flags, typed as text or given as Python values.

Only their form is checked here. Whether a value is in range is for the validator of the instance.
"""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.units import UNITS, Unit
from fmclp_service.inputs.wording import printable, quoted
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


def flag_of(field: str) -> str:
    """The flag that sets a field of the instance or an option."""
    repeated = {"group_limits": "group_limit", "region_floors": "region_floor"}
    return "--" + repeated.get(field, field).replace("_", "-")


def parse_number(flag: str, given: Any) -> float:
    if (number := _number(given)) is None:
        raise InputError(f"{flag}: {quoted(str(given))} is not a number.")
    return _plain(number)


def parse_spread(flag: str, given: Any) -> float:
    spread = _number(given)
    if spread is None or not 0 <= spread <= 1:
        raise InputError(
            f"{flag} {printable(str(given))}: a spread is a share from 0 to 1. Write 0.2 for ±20 %."
        )
    return spread


def parse_fuzzy(flag: str, given: Any) -> Figure:
    """`90,100,120`, a number, or a sequence of numbers."""
    parts = _parts(given)
    numbers = [_number(part) for part in parts]
    # 1,000,000 is no triangle.
    grouped = any(isinstance(part, str) and re.fullmatch(r"0\d\d", part) for part in parts[1:])
    if grouped or len(numbers) in (0, 2) or None in numbers:
        raise InputError(
            f"{flag}: {quoted(str(given))}. Write one number or three, such as 1500.5 or 90,100,120."
        )
    return _figure([number for number in numbers if number is not None])


def parse_measure(flag: str, given: Any) -> Measure:
    """Like a fuzzy number, with a unit after each value or after the last."""
    parts = _parts(given)
    split = [_WITH_UNIT.fullmatch(part) if isinstance(part, str) else None for part in parts]
    if not any(split):
        return Measure(parse_fuzzy(flag, given), None)
    typed = quoted(str(given))
    if not split[-1] or (any(split[:-1]) and not all(split)):
        raise InputError(f"{flag}: {typed}. Write a unit after each value, or after the last alone.")
    if unknown := [found[2] for found in split if found and found[2].lower() not in UNITS]:
        raise InputError(
            f"{flag}: {quoted(unknown[0])} is not a unit. Write m, km, mi or ft; for a time, s, min or h."
        )
    units = [UNITS[(found or split[-1])[2].lower()] for found in split]
    if len({unit.kind for unit in units}) > 1:
        raise InputError(f"{flag}: {typed} mixes lengths and times. Keep to one.")
    bare = ",".join(found[1] if found else str(part) for found, part in zip(split, parts, strict=True))
    values = components(parse_fuzzy(flag, bare))
    finest = min(units, key=lambda unit: unit.size)
    converted = [unit.convert(value, finest) for unit, value in zip(units, values, strict=True)]
    return Measure(_figure(converted), finest)


def parse_length(flag: str, given: Any) -> Measure:
    """One length."""
    measure = parse_measure(flag, given) if len(_parts(given)) == 1 else None
    if measure is None or (measure.unit and measure.unit.kind != "length"):
        raise InputError(f"{flag}: {quoted(str(given))}. Write one length, such as 500 or 1.5km.")
    return measure


def parse_speeds(flag: str, given: Any) -> list[float]:
    bare = re.sub(r"\s*(km/h|kmh|kph)", "", given, flags=re.IGNORECASE) if isinstance(given, str) else given
    return components(parse_fuzzy(flag, bare))


def parse_choice(flag: str, given: Any, choices: tuple[str, ...]) -> str:
    choice = str(given).strip().lower().replace("_", "-")
    if choice not in choices:
        raise InputError(f"{flag}: {quoted(str(given))} is not one of {', '.join(choices)}.")
    return choice


def parse_decay(given: Any) -> list[Any]:
    """`0.5:1,1:0.4`, pairs of (within, share), or the steps as in JSON."""
    steps = []
    for step in given.items() if isinstance(given, Mapping) else _parts(given):
        if isinstance(step, Mapping):
            steps.append(dict(step))
            continue
        numbers = [_number(part) for part in (step.split(":") if isinstance(step, str) else _parts(step))]
        if len(numbers) != 2 or None in numbers:
            raise InputError(
                f"--decay: {quoted(str(given))}. Write steps of WITHIN:SHARE, such as 0.5:1,1:0.4."
            )
        steps.append({"within": numbers[0], "share": numbers[1]})
    return steps


def parse_group_limits(given: Any) -> dict[str, Any]:
    """`north=1..3`, `north=2`, `north=1..` and `*=..1`, or a mapping to such ranges or as in JSON."""
    limits = {}
    for name, limit in _named("--group-limit", given, "north=1..3").items():
        if isinstance(limit, Mapping):
            limits[name] = dict(limit)
            continue
        span = _RANGE.fullmatch(limit.strip()) if isinstance(limit, str) else None
        ends = [end or None for end in span.groups()] if span else _parts(limit)
        ends = ends * 2 if len(ends) == 1 else ends
        limits[name] = {
            key: _number(end) for key, end in zip(("min", "max"), ends, strict=False) if end is not None
        }
        listed_in_text = isinstance(limit, str) and "," in limit
        if len(ends) != 2 or listed_in_text or not limits[name] or None in limits[name].values():
            raise InputError(
                f"--group-limit: {quoted(f'{name}={limit}')}. Write 1..3, 1.. for at least one, "
                "..3 for at most three, or 2 for exactly two."
            )
    return limits


def parse_region_floors(given: Any) -> dict[str, Any]:
    floors = _named("--region-floor", given, "rural=0.6")
    return {name: _parse_share("--region-floor", share) for name, share in floors.items()}


def parse_columns(given: Any) -> list[str]:
    if isinstance(given, Mapping):
        return [f"{field}={'' if header is None else header}" for field, header in given.items()]
    return [given] if isinstance(given, str) else list(map(str, given or ()))


def _parse_share(flag: str, given: Any) -> float:
    """`0.6` or `60%`."""
    if isinstance(given, str) and given.endswith("%"):
        return clean(parse_number(flag, given[:-1]) / 100)
    return parse_number(flag, given)


def _named(flag: str, given: Any, example: str) -> dict[str, Any]:
    if isinstance(given, Mapping):
        return {str(name): value for name, value in given.items()}
    named: dict[str, Any] = {}
    for entry in given if isinstance(given, list | tuple) else [given]:
        name, _, value = (part.strip() for part in str(entry).rpartition("="))
        if not name:
            raise InputError(f"{flag}: {quoted(str(entry))}. Write NAME=VALUE, such as {example}.")
        if named.setdefault(name, value) != value:
            raise InputError(f"{flag}: {quoted(name)} is given twice. Keep one.")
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
