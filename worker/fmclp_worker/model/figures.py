"""Figures as people write them: sums without binary noise, and the finest step that demands take."""

import math
from collections.abc import Iterable

import numpy as np

from fmclp_worker.model.arrays import Floats

Figures = tuple[float, ...]

# A share of the total demand below which a floating-point solver cannot tell plans apart.
SOLVER_PRECISION = 1e-7

_POWERS = np.array([float(f"1e{exponent}") for exponent in range(-22, 23)])  # exact from 1 on
_BATCH = 1 << 14  # values, so that the temporary arrays stay in the cache


def clean(value: float, digits: int = 15) -> float:
    """Round to significant digits; a double holds 15 of them faithfully."""
    return float(f"{value:.{digits}g}") + 0.0


def clean_all(values: Iterable[float]) -> Figures:
    return tuple(clean(value) for value in values)


def clean_array(values: Floats, digits: int = 14) -> Floats:
    """What `clean` gives for each value, at NumPy's speed."""
    flat = np.ravel(values)
    batches = [_clean_batch(flat[start : start + _BATCH], digits) for start in range(0, len(flat), _BATCH)]
    return np.concatenate([flat[:0], *batches]).reshape(values.shape)


@np.errstate(all="ignore")
def _clean_batch(values: Floats, digits: int) -> Floats:
    sizes = np.where(np.isfinite(values) & (values != 0), np.abs(values), 1)
    exponents = (np.frexp(sizes)[1] - 1) * 78913 >> 18  # times log10(2): that of ten, or one less
    places = digits - 1 - exponents - (sizes >= _POWERS.take(exponents + 23, mode="clip"))
    scale = _POWERS.take(np.maximum(places, 0) + 22, mode="clip")
    scaled = values * scale
    nearest = np.rint(scaled)
    # What the product lost to rounding (Dekker) decides the values that lie next to a half.
    (high, low), (scale_high, scale_low) = _halves(values), _halves(scale)
    lost = high * scale_high - scaled + high * scale_low + low * scale_high + low * scale_low
    nearest += np.where((np.abs(scaled - nearest) == 0.5) & (lost * (scaled - nearest) > 0), np.sign(lost), 0)
    cleaned: Floats = nearest / scale + 0.0
    beyond = np.flatnonzero((places < 0) | (places > 22))
    cleaned[beyond] = [clean(value, digits) for value in values[beyond].tolist()]
    return cleaned


def _halves(values: Floats) -> tuple[Floats, Floats]:
    """Two parts of 26 bits each, whose products are exact."""
    spread = values * (2**27 + 1)
    high = spread - (spread - values)
    return high, values - high


def show_share(share: float) -> str:
    """A percentage for a sentence, never rounded up: a share that misses a floor must not seem to meet it."""
    return f"{math.floor(clean(share, 12) * 1e4 + 1e-8) / 100:g}%"


def show(number: Iterable[float]) -> str:
    """A fuzzy number for a sentence: `(70, 80, 140)`, or `80` if it is crisp."""
    parts = [f"{value:.15g}" for value in number]
    return parts[0] if len(set(parts)) == 1 else f"({', '.join(parts)})"


def show_demand(number: Iterable[float]) -> str:
    """The same without the decimals that nobody would write."""
    return show(round(value) if value >= 1e6 else clean(value, 7) for value in number)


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
    # No fewer places will do than a sample needs, and that spares most passes over a long column.
    sampled = last_decimal_place(left[:: len(left) // 100]) if len(left) > _BATCH else 1.0
    for places in range(round(-math.log10(sampled)), 300) if sampled else ():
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
