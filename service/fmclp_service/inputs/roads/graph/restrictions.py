"""Turn restrictions, from their relations to paths of arcs."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np

from fmclp_service.inputs.roads.osm.extract import Extract
from fmclp_service.inputs.roads.osm.opl import Relation
from fmclp_service.inputs.roads.rules.modes import Mode
from fmclp_service.inputs.roads.rules.turns import binding_sign
from fmclp_worker.model.arrays import Indices, Mask

Path = tuple[int, ...]


@dataclass(eq=False)
class Restrictions:
    """Which arcs may not follow a path, and which alone may."""

    banned: defaultdict[Path, set[int]] = field(default_factory=lambda: defaultdict(set))
    required: defaultdict[Path, set[int]] = field(default_factory=lambda: defaultdict(set))
    broken: int = 0  # relations that were passed over

    def beginnings(self) -> set[Path]:
        """The paths after which a restriction holds, or may come to."""
        return {path[: last + 1] for path in (*self.banned, *self.required) for last in range(len(path))}

    def allow(self, path: Path, arc: int) -> bool:
        for start in range(len(path)):
            if arc in self.banned.get(path[start:], ()) or arc not in self.required.get(path[start:], (arc,)):
                return False
        return True


class _Step(NamedTuple):
    """From one node of a way to the next, by their ids."""

    tail: int
    head: int
    arc: int  # negative where the way is closed to the mode

    def back(self) -> "_Step":
        return _Step(self.head, self.tail, self.arc ^ 1)


class _BrokenRelation(Exception):
    """Its members are missing, do not meet, or can be read in several ways."""


def resolve_restrictions(extract: Extract, mode: Mode, arcs: Indices, is_open: Mask) -> Restrictions:
    """`arcs` has the arc from each vertex to the next, or -1."""
    found = Restrictions()
    binding = [(it, sign) for it in extract.restrictions if (sign := binding_sign(mode, it.tags))]
    named = [id_ for relation, _ in binding for kind, id_, _ in relation.members if kind == "w"]
    rows = np.flatnonzero(np.isin(extract.way_ids, named)).tolist()
    ways = {int(extract.way_ids[way]): _steps(extract, way, arcs) for way in rows}
    for relation, sign in binding:
        try:
            paths = _paths(relation, ways, is_open)
        except _BrokenRelation:
            found.broken += 1
            continue
        for path in paths:
            if sign.startswith("only_"):
                for last in range(1, len(path)):
                    found.required[path[:last]].add(path[last])
            else:
                found.banned[path[:-1]].add(path[-1])
    return found


def _steps(extract: Extract, way: int, arcs: Indices) -> list[_Step]:
    vertices = extract.vertices_of(way)
    nodes = extract.node_ids[vertices].tolist()
    steps = map(_Step, nodes, nodes[1:], arcs[vertices].tolist())
    return [step for step in steps if step.tail != step.head]


def _paths(relation: Relation, ways: dict[int, list[_Step]], is_open: Mask) -> list[Path]:
    """From the last arc of each way `from` to the first of each way `to`, if the mode can take that path."""
    sources, vias, targets = (
        [ways.get(way, []) for way in relation.ids("w", role)] for role in ("from", "via", "to")
    )
    via_nodes = relation.ids("n", "via")
    if not (sources and targets and all(sources + vias + targets) and (vias or len(via_nodes) == 1)):
        raise _BrokenRelation
    paths = []
    for source, target in product(sources, targets):
        middles = _chains(vias) if vias else [(via_nodes[0], [], via_nodes[0])]
        readings = [
            (first.back().arc, *(step.arc for step in middle), last.arc)
            for start, middle, stop in middles
            for first, last in product(_leaving(source, start), _leaving(target, stop))
        ]
        possible = [path for path in readings if all(arc >= 0 and is_open[arc] for arc in path)]
        if not readings or len(possible) > 1:
            raise _BrokenRelation
        paths.extend(possible)
    return paths


def _leaving(way: list[_Step], node: int) -> list[_Step]:
    return [step for step in way if step.tail == node] + [step.back() for step in way if step.head == node]


def _chains(ways: list[list[_Step]]) -> list[tuple[int, list[_Step], int]]:
    """The ways joined end to end, whatever their order, in both directions; with the first and last node."""
    chain, rest = ways[0], ways[1:]
    while rest:
        for way, steps in [(it, it) for it in rest] + [(it, _reversed(it)) for it in rest]:
            if chain[-1].head == steps[0].tail or steps[-1].head == chain[0].tail:
                chain = chain + steps if chain[-1].head == steps[0].tail else steps + chain
                rest.remove(way)
                break
        else:
            raise _BrokenRelation
    return [(steps[0].tail, steps, steps[-1].head) for steps in (chain, _reversed(chain))]


def _reversed(steps: list[_Step]) -> list[_Step]:
    return [step.back() for step in reversed(steps)]
