"""Distances as pairs of a point and a site, whichever form their table had."""

from collections.abc import Callable
from dataclasses import dataclass

from fmclp_service.columns.numbers import Numbers
from fmclp_service.inputs.columns.origins import Locator
from fmclp_service.inputs.units import Unit


@dataclass(frozen=True)
class End:
    """The points or the sites of the pairs, as the table spells them."""

    labels: list[str]
    header: str
    place: Callable[[int], str]  # of a pair's label


@dataclass(frozen=True, eq=False)
class Pairs:
    """Every row or cell, those that are out of reach too: they still name a point and a site."""

    label: str
    points: End
    sites: End
    distances: Numbers  # none for a pair that is out of reach
    locate: Locator  # of (pair, 2, component)
    header: str  # that of the distances
    unit: Unit | None
