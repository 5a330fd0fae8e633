"""What a rule is, and the few terms in which the solver is told of any rule."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Protocol, TypeVar

from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.instance import OTHERS, Id, Labels

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Spending:
    """The costs of the open sites add up to at most the budget, in every column."""

    cost: Floats  # sites × columns
    budget: Floats


@dataclass(frozen=True, eq=False)
class Count:
    """Between `fewest` and `most` of these sites are open."""

    sites: Indices
    fewest: int
    most: int


@dataclass(frozen=True)
class Size:
    """The plan has at most this many vehicles."""

    most: int


@dataclass(frozen=True, eq=False)
class Conflicts:
    """Of each pair of sites, at most one is open."""

    pairs: Indices


@dataclass(frozen=True, eq=False)
class Floor:
    """At least this much of these points' demand is covered, in every component."""

    points: Indices
    least: Floats


Restriction = Spending | Count | Size | Conflicts | Floor


class Rule(Protocol):
    @property
    def name(self) -> str:
        """As it stands in a list of rules that clash."""

    def violation(self, sites: Indices, served: Floats) -> str | None:
        """A sentence if the plan breaks it.

        `sites` has each once for each of its vehicles. `served` is the demand that it covers, points × K.
        """

    def restriction(self) -> Restriction: ...


def per_label(labels: Labels | None, settings: Mapping[str, T]) -> Iterator[tuple[Id, Indices, T]]:
    """Each group or region that has a setting, by name or as one of the others, with its rows."""
    if labels and settings:
        for name, members in zip(labels.names, labels.members, strict=True):
            if (setting := settings.get(str(name), settings.get(OTHERS))) is not None:
                yield name, members, setting
