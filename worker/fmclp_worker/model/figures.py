"""Figures as people write them: sums without binary noise, and the finest step that demands take."""

import math
from collections.abc import Iterable

import numpy as np

from fmclp_worker.model.arrays import Floats

Figures = tuple[float, ...]

# A share of the total demand below which a floating-point solver cannot tell plans apart.
SOLVER_PRECISION = 1e-7


def clean(value: float, digits: int = 15) -> float:
    """Round to significant digits; a double holds 15 of them faithfully."""
    return float(f"{value:.{digits}g}") + 0.0


def clean_all(values: Iterable[float]) -> Figures:
    return tuple(clean(value) for value in values)


def clean_array(values: Floats) -> Floats:
    """Round many values at once, to 14 significant digits; those too small for that stay as they are."""
    with np.errstate(divide="ignore"):
        places = 13 - np.floor(np.log10(np.abs(values)))
    scale = 10.0 ** np.clip(places, 0, 22)  # the powers of ten that a double holds exactly
    return np.where(places <= 22, np.rint(values * scale) / scale, values)


def show_share(share: float) -> str:
    """A percentage for a sentence, never rounded up: a share that misses a floor must not seem to meet it."""
    return f"{math.floor(clean(share, 12) * 1e4 + 1e-8) / 100:g}%"


def show(number: Iterable[float]) -> str:
    """A fuzzy number for a sentence: `(70, 80, 140)`, or `80` if it is crisp."""
    parts = [f"{value:.15g}" for value in number]
    return parts[0] if len(set(parts)) == 1 else f"({', '.join(parts)})"


def total(numbers: Floats) -> Figures:
    """The sum of fuzzy numbers, the same in whatever order they come."""
    return clean_all(math.fsum(component.data) for component in np.ascontiguousarray(numbers.T))


def shares(parts: Iterable[float], wholes: Iterable[float]) -> Figures:
    """Each part over its whole; a share of nothing is 0."""
    return tuple(clean(part / whole, 12) if whole else 0.0 for part, whole in zip(parts, wholes, strict=True))


def difference(larger: float, smaller: float) -> float:
    """The difference of two figures, without the digits that cancellation makes up."""
    size = max(abs(larger), abs(smaller))
    return round(larger - smaller, 14 - math.floor(math.log10(size))) + 0.0 if size else 0.0


def largest_gap(values: Figures, bounds: Figures) -> float:
    """The largest share by which a value lies below its bound."""
    return max(0.0, *shares(map(difference, bounds, values), bounds))


def last_decimal_place(values: Floats) -> float:
    """The largest of 1, 0.1, 0.01, … that divides every value, or 0 if the digits do not end."""
    left = values[values > 0]
    largest = float(left.max(initial=0))
    for places in range(300):
        if places and largest * 10.0**places > 1e13:
            break
        scaled = left * 10.0**places
        left = left[np.abs(scaled - np.rint(scaled)) > 4e-15 * scaled]
        if not left.size:
            return float(f"1e-{places}")
    return 0.0


def least_for(share: float, wholes: Floats) -> Floats:
    """The least amounts that count as this share, whatever rounding did to either side."""
    return share * wholes * (1 - 1e-12)


def resolution(last_place: float, total_demand: float) -> float:
    """Covered demands closer than this count as equal."""
    return max(last_place, clean(SOLVER_PRECISION * total_demand, 12))
