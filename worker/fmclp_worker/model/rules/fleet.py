"""How many vehicles there are, and how many of them a site holds."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.instance import Instance, name_some
from fmclp_worker.model.rules.base import Rule, Size
from fmclp_worker.model.vehicles import room_of


def rules_of(instance: Instance) -> Iterator[Rule]:
    if instance.max_vehicles is not None:
        yield Fleet(instance.max_vehicles)


@dataclass(frozen=True)
class Fleet:
    most: int

    @property
    def name(self) -> str:
        return f"max_vehicles of {self.most}"

    def violation(self, sites: Indices, served: Floats) -> str | None:
        if len(sites) <= self.most:
            return None
        return f"The plan needs {len(sites):,} of the vehicles, and max_vehicles is {self.most:,}."

    def restriction(self) -> Size:
        return Size(self.most)


def lack_of_room(instance: Instance, sites: Indices) -> str | None:
    """No rule for the solver, to which a site has no more bays than room."""
    crowded = np.flatnonzero(np.bincount(sites, minlength=len(instance.sites.ids)) > room_of(instance))
    if not crowded.size:
        return None
    most = "one, as there is no max_vehicles" if instance.max_vehicles is None else "their room"
    return f"The plan gives sites more vehicles than {most}: {name_some(instance.sites.ids, crowded)}."
