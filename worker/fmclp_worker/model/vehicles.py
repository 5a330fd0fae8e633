"""Vehicles that may be busy: Daskin's expected covering.

Each is out for the share b of the time, whatever the others do. So a point that n of them reach is covered
with the chance 1 − bⁿ. A plan lists each of its sites once for each of its vehicles.

To the solver, a plan is a set of bays that hold one vehicle each. Bay j is the first of site j, and the
further bays of all sites follow those, site by site.
"""

import math

import numpy as np
from numpy.typing import NDArray

from fmclp_worker.model import figures
from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.errors import TooManyBays
from fmclp_worker.model.instance import Instance

# Of a point's demand. It is far below the resolution, so no vehicle is placed to win it.
_NEGLIGIBLE = 1e-12


def busy_by_component(instance: Instance) -> Floats | None:
    """The worst case is the busiest."""
    return None if instance.busy is None else instance.busy[::-1]


def chances(busy: Floats, times: NDArray[np.integer]) -> Floats:
    """That some vehicle is free, where so many are within reach. The last axis is that of the components."""
    table = figures.clean_array(1 - busy ** np.arange(times.max(initial=0) + 1)[:, None], 15)
    return np.asarray(table[times, np.arange(len(busy))])


def most_useful(busy: Floats) -> int:
    """How many vehicles within reach of a point leave nothing to win."""
    return math.ceil(math.log(_NEGLIGIBLE) / math.log(busy.max())) if busy.any() else 1


def room_of(instance: Instance) -> Floats:
    """Per site. Without a fleet, each has one vehicle."""
    if instance.max_vehicles is None or instance.sites.room is None:
        return np.full(len(instance.sites.ids), 1 if instance.max_vehicles is None else np.inf)
    return instance.sites.room


def further_bays(instance: Instance) -> Indices:
    """Per site, how many it has beyond the first."""
    most = 1 if instance.busy is None else min(instance.max_vehicles or 1, most_useful(instance.busy))
    return np.minimum(room_of(instance), most).astype(np.intp) - 1


def check_size(instance: Instance, rows: int, most_entries: int) -> None:
    """Raises TooManyBays. Each bay takes memory, and so does each level of each row."""
    if instance.busy is not None:
        levels = min(most_useful(instance.busy), instance.max_vehicles or len(instance.sites.ids))
        if further_bays(instance).sum() + rows * levels > most_entries:
            raise TooManyBays(most_entries)


def sites_of_bays(instance: Instance) -> Indices:
    sites = np.arange(len(instance.sites.ids))
    return np.append(sites, np.repeat(sites, further_bays(instance)))


def bays_of(instance: Instance, plan: Indices) -> Indices:
    """The first bays of each site, as many as it has vehicles."""
    further = further_bays(instance)
    wanted = np.minimum(np.maximum(np.bincount(plan, minlength=len(further)) - 1, 0), further)
    starts = len(further) + np.cumsum(further) - further
    bays = np.repeat(starts - (np.cumsum(wanted) - wanted), wanted) + np.arange(wanted.sum())
    return np.append(np.unique(plan), bays)
