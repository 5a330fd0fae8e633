"""Figures and names as the report writes them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fmclp_worker.model.figures import clean
from fmclp_worker.model.instance import Id
from fmclp_worker.model.result import Result

# Past this many decimal places, a figure is easier to read with an exponent.
_MOST_PLACES = 12


class Case(NamedTuple):
    """One way things may turn out, and the components that give it: two for a flat top."""

    label: str
    first: int
    last: int


def cases_of(result: Result) -> tuple[Case, ...]:
    """At worst, most likely and at best; or one case, where demand is certain."""
    last = len(result.total_demand) - 1
    if result.total_demand[0] == result.total_demand[last]:
        return (Case("Covered demand", 0, 0),)
    return (
        Case("At worst", 0, 0),
        Case("Most likely", last // 2, (last + 1) // 2),
        Case("At best", last, last),
    )


@dataclass(frozen=True)
class DemandFormat:
    """Writes every covered demand to the same decimal place, the last at which plans can differ."""

    places: int

    @classmethod
    def of(cls, result: Result) -> "DemandFormat":
        finest = math.ceil(-math.log10(result.resolution) - 1e-9) if result.resolution > 0 else 0
        return cls(max(finest, 0))

    def __call__(self, value: float) -> str:
        return f"{value:,.{self.places}f}" if self.places <= _MOST_PLACES else f"{value:.8g}"

    def in_case(self, number: Sequence[float], case: Case) -> str:
        return span([self(number[case.first]), self(number[case.last])])


def figure(value: float, digits: int = 7) -> str:
    """A figure with thousands marks, and no more decimals than `digits` significant ones take."""
    return f"{value:,.0f}" if value >= 10 ** (digits - 1) else f"{clean(value, digits):,.{digits}g}"


def estimate(number: Sequence[float]) -> str:
    """A fuzzy input in words: `100 (80 to 130)`, or `100` if it is crisp."""
    last = len(number) - 1
    likely = span([figure(number[last // 2]), figure(number[(last + 1) // 2])])
    whole = span([figure(number[0]), figure(number[last])])
    return likely if likely == whole else f"{likely} ({whole})"


def span(ends: Iterable[str]) -> str:
    """`95 to 105`, or `95` if both ends read the same."""
    return " to ".join(dict.fromkeys(ends))


def percent(share: float) -> str:
    """A share that reads as 0% or 100% only if it is."""
    if share in (0, 1):
        return f"{share:.0%}"
    return "<0.1%" if share < 0.001 else ">99.9%" if share > 0.999 else f"{share:.1%}"


def percent_at_most(share: float) -> str:
    """A share rounded up, so that a guarantee stays true."""
    return f"{math.ceil(clean(share * 10_000, 9)) / 100:.2f}%" if share else "0%"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def shorten(name: Id, length: int) -> str:
    """Cut from the middle, because long ids often differ only at their end."""
    text = str(name)
    if len(text) <= length:
        return text
    tail = (length - 1) // 2
    return f"{text[: length - 1 - tail]}…{text[len(text) - tail :]}"


class Names(NamedTuple):
    """The first few of some ids, and how many are left unnamed."""

    named: list[str]
    more: int


def some_names(ids: Sequence[Id], most: int, length: int) -> Names:
    shown = ids if len(ids) <= most else ids[: (most + 1) // 2]
    return Names([shorten(name, length) for name in shown], len(ids) - len(shown))


def names_for_headline(ids: Sequence[Id]) -> Names:
    """Every site if they are few or fit on about a line."""
    fit_a_line = sum(len(str(name)) + 2 for name in ids) <= 80
    return some_names(ids, most=len(ids) if fit_a_line else 8, length=40)
