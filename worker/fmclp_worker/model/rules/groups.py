"""How many sites of a group open."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.instance import Id, Instance, Quota
from fmclp_worker.model.rules.base import Count, Rule, per_label


def rules_of(instance: Instance) -> Iterator[Rule]:
    for group, members, quota in per_label(instance.sites.group, instance.group_limits):
        yield GroupLimit(group, members, quota)


@dataclass(frozen=True, eq=False)
class GroupLimit:
    group: Id
    members: Indices
    quota: Quota

    @property
    def name(self) -> str:
        return f"the group limit of {self.group!r} ({self._wanted}, of the {len(self.members):,} that it has)"

    @property
    def _wanted(self) -> str:
        fewest, most = self.quota
        if most is None:
            return f"at least {fewest}"
        return f"exactly {most}" if fewest == most else f"{fewest} to {most}" if fewest else f"at most {most}"

    def violation(self, sites: Indices, served: Floats) -> str | None:
        opened, count = int(np.isin(self.members, sites).sum()), self.restriction()
        if count.fewest <= opened <= count.most:
            return None
        return (
            f"The plan opens {opened} of the sites of group {self.group!r}, and its limit is {self._wanted}."
        )

    def restriction(self) -> Count:
        fewest, most = self.quota
        return Count(
            self.members, fewest, len(self.members) if most is None else min(most, len(self.members))
        )
