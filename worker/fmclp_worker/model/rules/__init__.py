"""What a plan must keep. A new kind of rule is a module here and a line in `rules_of`."""

import numpy as np

from fmclp_worker.model.arrays import Indices
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.rules import floors, groups, limits, spacing
from fmclp_worker.model.rules.base import Rule


def rules_of(instance: Instance) -> list[Rule]:
    return [rule for kind in (limits, groups, spacing, floors) for rule in kind.rules_of(instance)]


def broken_limits(instance: Instance, sites: Indices) -> list[str]:
    """What opening `sites` breaks of the budget, `max_sites` and the required sites."""
    nothing = np.zeros_like(instance.points.demand)
    return [broken for rule in limits.rules_of(instance) if (broken := rule.violation(sites, nothing))]
