"""Today's network: how many of the existing sites shut, and how many new ones open."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.instance import CHANGES, Instance, Sites, name_some
from fmclp_worker.model.rules.base import Count, Rule


def rules_of(instance: Instance) -> Iterator[Rule]:
    """With the limit on their total, these also hold the new sites to `add` + `move`."""
    if instance.sites.existing.any():
        yield Shutting(instance.sites, instance.move or 0, instance.close or 0)
    yield from total_of(instance)


def total_of(instance: Instance) -> Iterator[Rule]:
    if any(getattr(instance, name) is not None for name in CHANGES):
        yield Total(instance.sites, instance.add or 0, instance.close or 0)


@dataclass(frozen=True, eq=False)
class Total:
    sites: Sites
    add: int
    close: int

    @property
    def name(self) -> str:
        return f"{self._given} ({self._most:,} {'site' if self._most == 1 else 'sites'} in all)"

    @property
    def _given(self) -> str:
        return f"add of {self.add}" + f" with close of {self.close}" * bool(self.close)

    @property
    def _most(self) -> int:
        return int(self.sites.existing.sum()) + self.add - self.close

    def violation(self, sites: Indices, served: Floats) -> str | None:
        if (opened := len(np.unique(sites))) <= self._most:
            return None
        return f"The plan has {opened:,} of the sites open, and {self._given} allows {self._most:,}."

    def restriction(self) -> Count:
        return Count(np.arange(len(self.sites.ids)), 0, min(self._most, len(self.sites.ids)))


@dataclass(frozen=True, eq=False)
class Shutting:
    sites: Sites
    move: int
    close: int

    @property
    def name(self) -> str:
        named = f"the existing sites ({name_some(self.sites.ids, np.flatnonzero(self.sites.existing))})"
        return f"{named}, of which {self._wanted} shut" if self.move or self.close else named

    @property
    def _wanted(self) -> str:
        if not self.move:
            return f"exactly {self.close}"
        return f"{self.close} to {self.close + self.move}" if self.close else f"at most {self.move}"

    def violation(self, sites: Indices, served: Floats) -> str | None:
        shut = np.setdiff1d(np.flatnonzero(self.sites.existing), sites)
        if self.close <= len(shut) <= self.close + self.move:
            return None
        if not self.move and not self.close:
            return f"The plan shuts existing sites, with no move or close: {name_some(self.sites.ids, shut)}."
        return (
            f"The plan shuts {len(shut):,} of the existing sites, and move and close ask for {self._wanted}."
        )

    def restriction(self) -> Count:
        existing = np.flatnonzero(self.sites.existing)
        most = len(existing) - self.close
        return Count(existing, max(most - self.move, 0), most)
