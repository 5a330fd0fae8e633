"""How far apart two covered demands must be to differ. Every figure here has K components."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fmclp_worker.model import figures
from fmclp_worker.model.arrays import Floats, Mask

# Every model counts demand in units that make the total this large, whatever units the user has.
MODEL_TOTAL = 1e6
# The smallest improvement that a model is asked for, as a share of the total.
FINEST = 1e-10


@dataclass(frozen=True, eq=False)
class Precision:
    total: Floats  # the demand that is in question; never 0
    grain: Floats  # what every value is a multiple of; 0 if there is no such figure
    resolution: Floats

    @classmethod
    def of(cls, in_question: Floats, grain: Floats, last_place: float) -> "Precision":
        some = in_question[in_question > 0]
        total = np.where(in_question > 0, in_question, some.min() if some.size else 1.0)
        resolution = [figures.resolution(last_place, each) for each in (in_question if last_place else total)]
        return cls(total, grain, np.array(resolution))

    @cached_property
    def noise(self) -> Floats:
        """More than two orders of summation can differ by."""
        return np.minimum(1e-11 * self.total, self.step / 8)

    @cached_property
    def finest(self) -> Floats:
        return FINEST * self.total

    @cached_property
    def slack(self) -> Floats:
        """Eases "at least G", so that the plan G itself is never cut off by rounding."""
        return np.where(self._has_grain, np.minimum(self.grain, self.resolution) / 4, self.finest)

    @cached_property
    def step(self) -> Floats:
        """A plan that is better at all is better by more than this."""
        return np.where(
            self._has_grain, self.grain - np.minimum(self.grain, self.resolution) / 2, self.finest
        )

    @cached_property
    def visible_step(self) -> Floats:
        """A plan counts as better when it is better by this much."""
        return np.maximum(self.step, self.resolution / 2)

    @property
    def _has_grain(self) -> Mask:
        has_grain: Mask = self.grain > self.finest / 100
        return has_grain
