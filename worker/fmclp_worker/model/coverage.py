"""Which site covers which point, and with what share of its demand."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csr_array
from scipy.spatial import cKDTree

from fmclp_worker.model import figures
from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.model.distances import ListedDistances, MetricDistances
from fmclp_worker.model.errors import TooManyPairs
from fmclp_worker.model.fuzzy import at_most, with_tolerance
from fmclp_worker.model.instance import MAX_COVERING_PAIRS, Instance
from fmclp_worker.model.merging import PointClasses, merge_points

# Work goes in batches of about this many pairs: memory stays flat, and a stop is seen soon.
_BATCH_PAIRS = 500_000


@dataclass(frozen=True, eq=False)
class Layer:
    """The pairs that cover in some of the components, at one step of the decay."""

    cover: csr_array  # sites × classes of points
    components: Mask
    share: float
    extra: float  # what the share has above that of the next step


@dataclass(frozen=True, eq=False)
class Rows:
    """Demand in pieces that are each covered whole or not at all: a row for each layer and class."""

    cover: csr_array  # sites × rows
    demand: Floats  # rows × K
    point: Indices  # one of its class

    def times_covered(self, plan: Indices) -> Indices:
        return np.bincount(self.cover[plan].indices, minlength=len(self.demand))

    @cached_property
    def by_row(self) -> csr_array:
        return self.cover.T.tocsr()


@dataclass(frozen=True, eq=False)
class Coverage:
    layers: tuple[Layer, ...]
    classes: PointClasses

    @property
    def widest(self) -> csr_array:
        """The pairs that give any share in any component."""
        return self.layers[-1].cover

    def of(self, sites: Indices) -> "Coverage":
        """That of some of the sites, by their positions here."""
        return Coverage(
            tuple(replace(layer, cover=layer.cover[sites]) for layer in self.layers), self.classes
        )

    def shares(self) -> Floats:
        """points × K: the share of each point that is covered with all these sites open."""
        return self.classes.per_point(self.class_shares())

    def class_shares(self) -> Floats:
        shares = np.zeros((self.widest.shape[1], len(self.layers[0].components)))
        for layer in reversed(self.layers):  # the nearer steps have the larger shares
            covered = np.zeros(len(shares), dtype=bool)
            covered[layer.cover.indices] = True
            np.copyto(shares, layer.share, where=covered[:, None] & layer.components)
        return shares

    def times_reached(self, vehicles: Indices) -> Indices:
        """classes × K: by how many of these, which stand at each site, within the whole radius."""
        times = np.zeros((self.widest.shape[1], len(self.layers[0].components)), dtype=np.intp)
        for layer in self.layers:  # the last of a component is its widest
            times[:, layer.components] = (vehicles @ layer.cover)[:, None]
        return times

    def rows(self) -> Rows:
        demand, covers = self.classes.demand, [layer.cover for layer in self.layers]
        return Rows(
            covers[0] if len(covers) == 1 else sparse.hstack(covers, format="csr"),
            np.vstack([demand * (layer.extra * layer.components) for layer in self.layers]),
            np.tile(self.classes.first, len(covers)),
        )


def find_coverage(
    instance: Instance,
    sites: Indices | None = None,
    *,
    max_pairs: int = MAX_COVERING_PAIRS,
    checkpoint: Callable[[], None] = lambda: None,
    merging: bool = True,
) -> Coverage:
    """The coverage of `sites` (default: all). A pair counts towards `max_pairs` once in each layer.

    `checkpoint` is called between batches and may raise to end the work. Without `merging`, and where demand
    flows to its nearest site, each point is a class of its own.
    """
    if sites is None:
        sites = np.arange(len(instance.sites.ids))
    cases = _distinct_cases(instance)
    tests = [(step.within, case) for step in instance.decay for case in cases]
    search: _Listed | _Measured
    if isinstance(instance.distances, ListedDistances):
        search = _Listed(instance, instance.distances, sites)
    else:
        search = _Measured(instance, instance.distances, sites, max_pairs)
        if merging and instance.sites.capacity is None:
            search.merge(tests, checkpoint)
    counts = np.zeros((len(tests), len(sites) + 1), dtype=np.int64)
    columns: list[list[NDArray[np.integer]]] = [[np.empty(0, dtype=np.int32)] for _ in tests]
    for rows, points, distances in search.batches(checkpoint):
        for index, (within, case) in enumerate(tests):
            covers = search.covers(rows, distances, within, case)
            counts[index, 1:] += np.bincount(rows[covers], minlength=len(sites))
            columns[index].append(points[covers])
        if counts.sum() > max_pairs:
            raise TooManyPairs(max_pairs)

    layers, components = [], np.arange(instance.shape.components)
    shares = [step.share for step in instance.decay] + [0.0]
    for index, (_, case) in enumerate(tests):
        indices, starts = np.concatenate(columns.pop(0)), np.cumsum(counts[index]).astype(np.int32)
        shape = len(sites), len(search.classes.first)
        cover = csr_array((np.ones(len(indices), dtype=bool), indices, starts), shape=shape)
        share, below = shares[index // len(cases) :][:2]
        counted = components >= 0 if case is None else components == case
        layers.append(Layer(cover, counted, share, figures.difference(share, below)))
    return Coverage(tuple(layers), search.classes)


def pair_distances(instance: Instance, sites: Indices, points: Indices) -> Floats:
    """The fuzzy distance of each covering pair (sites[n], points[n])."""
    distances = instance.distances
    if isinstance(distances, MetricDistances):
        site_places, point_places = _coordinates(instance)
        measured = distances.between(site_places[sites], point_places[points])
        return measured[:, None] * distances.factors(instance.shape)
    width, listed = len(instance.points.ids), np.flatnonzero(_among(instance, sites)[distances.sites])
    keys = distances.sites[listed].astype(np.int64) * width + distances.points[listed]
    order = np.argsort(keys)
    rows = order[np.searchsorted(keys[order], sites.astype(np.int64) * width + points)]
    return instance.shape.lift(distances.values[listed[rows]])


def _distinct_cases(instance: Instance) -> list[int | None]:
    """The scenarios by their components, or None for one test that serves all."""
    return (
        [None]
        if instance.coverage == "componentwise" or instance.has_crisp_reach
        else [*range(instance.shape.components)]
    )


# Pairs in order of site and point: each one's position in `sites`, its point and its distance.
_Batch = tuple[Indices, Indices, Floats]


class _Listed:
    def __init__(self, instance: Instance, listed: ListedDistances, sites: Indices) -> None:
        self._instance, self._listed, self._sites = instance, listed, sites
        self._radius, self.classes = instance.sites.radius[sites], PointClasses.each_alone(instance.points)

    def batches(self, checkpoint: Callable[[], None]) -> Iterator[_Batch]:
        listed = self._listed
        position = np.full(len(self._instance.sites.ids), -1)
        position[self._sites] = np.arange(len(self._sites))
        rows = position[listed.sites]
        wanted = np.flatnonzero(rows >= 0)
        shape = len(self._sites), len(self._instance.points.ids)
        in_order = csr_array((wanted, (rows[wanted], listed.points[wanted])), shape=shape).data
        for start in range(0, len(in_order), _BATCH_PAIRS):
            checkpoint()
            batch = in_order[start : start + _BATCH_PAIRS]
            yield (
                rows[batch],
                listed.points[batch],
                self._instance.shape.lift(listed.values.take(batch, axis=0)),
            )

    def covers(self, rows: Indices, distances: Floats, within: float, case: int | None) -> Mask:
        if case is None:
            return at_most(distances, (within * self._radius).take(rows, axis=0))
        return distances[:, -1 - case] <= with_tolerance(within * self._radius[:, case])[rows]


class _Measured:
    def __init__(self, instance: Instance, metric: MetricDistances, sites: Indices, max_pairs: int) -> None:
        self._metric, self._max_pairs, self._points = metric, max_pairs, instance.points
        self.classes = PointClasses.each_alone(instance.points)
        site_places, self._point_places = _coordinates(instance)
        self._centres, radius = metric.embed(site_places[sites]), instance.sites.radius[sites]
        self._site_places = site_places[sites]
        self._reach = with_tolerance(metric.reach(radius, instance.shape))
        self._scenario_reach = with_tolerance(metric.scenario_reach(radius, instance.shape))
        self._farthest = self._scenario_reach[:, -1] if instance.coverage == "scenario" else self._reach

    def merge(self, tests: list[tuple[float, int | None]], checkpoint: Callable[[], None]) -> None:
        reaches = np.column_stack([self._within(*test) for test in tests])
        self.classes = merge_points(self._points, self._metric, self._site_places, reaches, checkpoint)
        self._point_places = self._point_places[self.classes.first]

    def batches(self, checkpoint: Callable[[], None]) -> Iterator[_Batch]:
        metric, points = self._metric, len(self._point_places)
        lengths = metric.embedded_length(self._farthest)
        checkpoint()
        tree = cKDTree(metric.embed(self._point_places), leafsize=32, balanced_tree=False)

        # Count first, so that a radius that covers too much is refused before the memory is spent.
        counts = np.zeros(len(lengths), dtype=np.intp)
        for batch in _batches(np.full(len(lengths), points // 100)):
            checkpoint()
            counts[batch] = tree.query_ball_point(self._centres[batch], lengths[batch], return_length=True)
            if counts.sum() > self._max_pairs:
                raise TooManyPairs(self._max_pairs)

        for batch in _batches(counts):
            checkpoint()
            rows, found = _near_pairs(tree, self._centres[batch], lengths[batch])
            rows += batch.start
            places = self._site_places.take(rows, axis=0), self._point_places.take(found, axis=0)
            yield rows, found, metric.between(*places)

    def covers(self, rows: Indices, distances: Floats, within: float, case: int | None) -> Mask:
        return distances <= self._within(within, case)[rows]

    def _within(self, within: float, case: int | None) -> Floats:
        return within * (self._reach if case is None else self._scenario_reach[:, case])


def _near_pairs(tree: cKDTree, centres: Floats, lengths: Floats) -> tuple[Indices, Indices]:
    """In order, each centre with the points that lie within its length."""
    if (lengths == lengths[0]).all():  # twice as quick, since this search makes no Python objects
        pairs = cKDTree(centres).sparse_distance_matrix(tree, lengths[0], output_type="ndarray")
        rows, points = pairs["i"], pairs["j"]
    else:
        near = tree.query_ball_point(centres, lengths, return_sorted=False)
        rows = np.repeat(np.arange(len(near)), list(map(len, near)))
        points = np.concatenate([np.array(some, dtype=np.int32) for some in near])
    rows, points = np.divmod(np.sort(rows * tree.n + points), tree.n)
    return rows, points.astype(np.int32)


def _batches(sizes: Indices) -> Iterator[slice]:
    """Consecutive slices whose sizes add up to about one batch each."""
    cuts = np.flatnonzero(np.diff(np.cumsum(sizes) // _BATCH_PAIRS, prepend=-1))
    for start, stop in zip(cuts, [*cuts[1:], len(sizes)], strict=False):
        yield slice(start, stop)


def _among(instance: Instance, sites: Indices) -> Mask:
    among = np.zeros(len(instance.sites.ids), dtype=bool)
    among[sites] = True
    return among


def _coordinates(instance: Instance) -> tuple[Floats, Floats]:
    sites, points = instance.sites.coordinates, instance.points.coordinates
    if sites is None or points is None:
        raise ValueError("measured distances need coordinates for every site and point")
    return sites, points
