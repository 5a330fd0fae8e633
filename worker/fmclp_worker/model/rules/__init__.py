"""What a plan must keep. A new kind of rule is a module here and a line in `rules_of`."""

import numpy as np

from fmclp_worker.model.arrays import Indices
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.rules import changes, fleet, floors, groups, limits, spacing
from fmclp_worker.model.rules.base import Rule


def rules_of(instance: Instance) -> list[Rule]:
    return [
        rule for kind in (limits, changes, fleet, groups, spacing, floors) for rule in kind.rules_of(instance)
    ]


def upper_limits(instance: Instance) -> list[Rule]:
    """The budget and the limits on sites and vehicles. If a plan breaks one, so does every larger plan."""
    return [*limits.upper_limits(instance), *changes.total_of(instance), *fleet.rules_of(instance)]


def broken_limits(instance: Instance, sites: Indices) -> list[str]:
    nothing = np.zeros_like(instance.points.demand)
    return [broken for rule in upper_limits(instance) if (broken := rule.violation(sites, nothing))]
