"""Figures and names as the report writes them."""

import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from fmclp_worker.model.figures import Figures, clean, last_decimal_place
from fmclp_worker.model.instance import Id

# Past this many decimal places, a figure is easier to read with an exponent.
_MOST_PLACES = 12
_ENOUGH_DIGITS = 5
_LONGEST_NAME_IN_A_SENTENCE = 12
_SHORTEST_GIST, _LONGEST_GIST = 40, 120
_IDS = re.compile(r""" \((?:(?:"[^"]*"|'[^']*'|\d+)(?:, )?)+(?: and [\d,]+ more)?\)(?= |,)(?! or )""")


@dataclass(frozen=True)
class DemandFormat:
    """Writes every demand to the same decimal place."""

    places: int

    @classmethod
    def of(cls, total: Figures, plans: Sequence[Figures]) -> "DemandFormat":
        """No more places than the figures have, nor than it takes to read them and tell the plans apart."""
        last = last_decimal_place(np.array([total, *plans]))
        exact = round(-math.log10(last)) if last else _MOST_PLACES + 1
        largest = max(map(max, plans), default=0) or max(total) or 1
        places = min(exact, max(_ENOUGH_DIGITS - 1 - math.floor(math.log10(largest)), 0))
        while places < exact and len({tuple(map(cls(places), plan)) for plan in plans}) < len(set(plans)):
            places += 1
        return cls(places)

    def __call__(self, value: float) -> str:
        if self.places > _MOST_PLACES:
            return f"{value:.8g}"
        return f"{value:,.{self.places}f}" if round(value, self.places) or not value else figure(value, 2)

    def signed(self, value: float) -> str:
        return ("-" if value < 0 else "+") + self(abs(value))


def figure(value: float, digits: int = 7) -> str:
    """A figure with thousands marks, and no more decimals than `digits` significant ones take."""
    return f"{value:,.0f}" if value >= 10 ** (digits - 1) else f"{clean(value, digits):,.{digits}g}"


def estimate(number: Sequence[float], digits: int = 7) -> str:
    """A fuzzy input in words: `100 (80 to 130)`, or `100` if it is crisp."""
    last = len(number) - 1
    likely = span(figure(number[k], digits) for k in (last // 2, (last + 1) // 2))
    whole = span(figure(number[k], digits) for k in (0, last))
    return likely if likely == whole else f"{likely} ({whole})"


def with_unit(figures: str, unit: str | None) -> str:
    """The unit follows the likely figure: `100 EUR (80 to 130)`."""
    likely, bracket, extremes = figures.partition(" (")
    return f"{likely} {unit}{bracket}{extremes}" if unit else figures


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


def percent_as_given(share: float) -> str:
    return f"{100 * share:.10g}%"


def metres(length: float) -> str:
    """A length on the map, to two digits."""
    length = clean(length, 2)
    return f"{figure(length / 1000)} km" if length >= 1000 else f"{figure(length)} m"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def shorten(name: Id, length: int) -> str:
    """Cut from the middle, because long ids often differ only at their end."""
    text = str(name)
    if len(text) <= length:
        return text
    tail = (length - 1) // 2
    return f"{text[: length - 1 - tail]}…{text[len(text) - tail :]}"


def gist(warning: str) -> str:
    """Its first statement, without the ids in brackets."""
    parts = _IDS.sub("", warning).partition(". ")[0].removesuffix(".").split(": ")
    said = next(
        filter(lambda it: len(it) >= _SHORTEST_GIST, accumulate(parts, "{}: {}".format)), ": ".join(parts)
    )
    return textwrap.shorten(said, _LONGEST_GIST, placeholder=" …") + "." * (len(said) <= _LONGEST_GIST)


def fit_a_sentence(ids: Sequence[Id]) -> bool:
    """Whether sites are few and short enough to be named; otherwise they are counted."""
    lengths = [len(str(name)) for name in ids[:7]]
    return len(ids) <= 6 and sum(lengths) <= 40 and max(lengths, default=0) <= _LONGEST_NAME_IN_A_SENTENCE
