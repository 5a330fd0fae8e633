"""Fuzzy numbers as arrays whose last axis holds K non-decreasing components."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from fmclp_worker.model.arrays import Floats, Mask

# Equality covers and equality fits the budget, whatever rounding did to either side.
TOLERANCE = 1e-9


@dataclass(frozen=True)
class Shape:
    """The one shape to which every number of an instance is lifted.

    Without levels it is the triangle. With L levels, rising from 0 to 1, it has 2L components: the
    left ends of the cuts going up, then their right ends coming down.
    """

    alpha_levels: tuple[float, ...] | None = None

    @property
    def components(self) -> int:
        return 2 * len(self.alpha_levels) if self.alpha_levels else 3

    @property
    def likely(self) -> int:
        """The index of the likely component: a triangle's peak, or the left end of a flat top."""
        return (self.components - 1) // 2

    def lift(self, numbers: Floats) -> Floats:
        """Write numbers of 1, 3, 4 or K components as the same numbers in this shape."""
        width = numbers.shape[-1]
        if width == self.components:
            return numbers
        if width == 1:
            return np.repeat(numbers, self.components, axis=-1)
        if self.alpha_levels is None or width not in (3, 4):
            raise ValueError(f"{width} components cannot be lifted to {self.components}")
        low, left, right, high = (numbers[..., [k]] for k in (0, 1, -2, -1))
        below_top = np.array(self.alpha_levels[:-1])
        with np.errstate(invalid="ignore"):  # a distance may be out of reach from some component on
            rising = np.fmin(np.where(below_top > 0, low + below_top * (left - low), low), left)
            falling = np.maximum(
                np.where(np.isinf(high), high, high - below_top[::-1] * (high - right)), right
            )
        return np.concatenate([rising, left, right, falling], axis=-1)


TRIANGLE = Shape()
TRAPEZOID = Shape((0.0, 1.0))


def central(numbers: Floats) -> Floats:
    """The most likely value: a triangle's peak, or the middle of a flat top."""
    width = numbers.shape[-1]
    middle: Floats = (numbers[..., (width - 1) // 2] + numbers[..., width // 2]) / 2
    return middle


def flatten(numbers: Floats) -> Floats:
    """Replace every component by the central value."""
    return np.repeat(np.asarray(central(numbers))[..., None], numbers.shape[-1], axis=-1)


def with_tolerance(limit: Floats) -> Floats:
    """The largest values that still count as at most `limit`."""
    return limit * (1 + TOLERANCE)


def at_most(numbers: Floats, limit: Floats) -> Mask:
    """Whether each number is at most its limit in every component."""
    # NumPy is slow along a short last axis, so the components are taken one at a time.
    return np.asarray(reduce(np.logical_and, np.moveaxis(numbers <= with_tolerance(limit), -1, 0)))
