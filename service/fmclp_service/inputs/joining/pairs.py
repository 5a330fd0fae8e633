"""Distances as pairs of a point and a site, whichever form their table had."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from fmclp_service.inputs.columns.table import Fuzzy
from fmclp_service.inputs.joining.origins import Locator


@dataclass(frozen=True, eq=False)
class Pairs:
    label: str
    points: list[str]
    sites: list[str]
    distances: Sequence[Fuzzy]
    locate: Locator  # of (pair, part, component)
    site_places: Callable[[], dict[str, str]]  # every site that is named, and where it first is
