"""The part of objective space that no known plan dominates, as zones {F > corner}.

After Klamroth, Lacour and Vanderpooten's local bounds.
"""

import numpy as np

from fmclp_worker.model.arrays import Floats, Mask
from fmclp_worker.solver.control import Control
from fmclp_worker.solver.problem.archive import Archive, Incumbent


class OpenZones:
    """Those that may still hold a plan. Each is given by its floor: what a plan there reaches.

    Under a `gap`, each plan also stands for those that pass it by no more than the `leeway`.
    """

    def __init__(self, archive: Archive, essential: list[int], control: Control) -> None:
        self._archive, self._essential, self._control = archive, essential, control
        self._step = archive.precision.visible_step
        self.leeway = np.where(archive.leeway < self._step, 0, archive.leeway - self._step)
        self._corners, self._split_around = np.full((1, len(essential)), -np.inf), set[Incumbent]()

    def floors(self) -> Floats:
        """Given all the plans that are known by now."""
        archive, essential = self._archive, self._essential
        for plan in archive.plans:
            if plan not in self._split_around:
                self._control.check()
                self._split_around.add(plan)
                self._corners = split(self._corners, (plan.values + self.leeway)[essential])
        floors = np.full((len(self._corners), len(self._step)), -np.inf)
        floors[:, essential] = self._corners + self._step[essential]
        is_possible = (floors <= archive.bound + archive.precision.noise).all(axis=1)
        self._corners = self._corners[is_possible]
        return np.asarray(floors[is_possible])

    def within(self, others: Floats) -> Floats:
        floors = self.floors()
        return np.asarray(floors[_inside(floors, others)])

    def close_within(self, others: Floats) -> None:
        is_closed = _inside(self.floors(), others)
        self._corners = self._corners[~is_closed]

    @property
    def spans(self) -> Floats:
        """How far the front stretches in each essential component; 0 in the others."""
        archive, spans = self._archive, np.zeros(len(self._step))
        widths = np.maximum(archive.bound - archive.values.min(axis=0), 1e-3 * archive.precision.total)
        spans[self._essential] = widths[self._essential]
        return spans

    def roomiest(self, count: int) -> Floats:
        """With its nearest. It is the likeliest to hold a plan, and its proof covers the most."""
        archive, floors = self._archive, self.floors()
        places = np.maximum(floors, archive.values.min(axis=0))
        room = np.log(np.maximum(archive.bound - places, 0) + self._step)[:, self._essential].sum(axis=1)
        apart = np.abs(places - places[room.argmax()])[:, self._essential] / self.spans[self._essential]
        return np.asarray(floors[np.argsort(apart.sum(axis=1), kind="stable")[:count]])


def split(corners: Floats, point: Floats) -> Floats:
    """The corners once `point` is known too. No zone that results lies inside another."""
    columns = np.ascontiguousarray(corners.T)
    holds_point = (columns < point[:, None]).all(axis=0)
    parents, others = corners[holds_point], np.compress(~holds_point, columns, axis=1)
    parts = [others]
    for k, value in enumerate(point):
        children = parents.copy()
        children[:, k] = value
        # Only a zone that starts at the same value in this component can contain a child.
        rivals = np.vstack([children, others[:, others[k] == value].T])
        parts.append(children[~_inside_another(children, rivals)].T)
    return np.hstack(parts).T


def _inside(zones: Floats, others: Floats) -> Mask:
    """Per zone, whether it lies within one of the others."""
    columns = np.ascontiguousarray(others.T)
    return np.array([(columns <= zone[:, None]).all(axis=0).any() for zone in zones], dtype=bool)


def _inside_another(zones: Floats, rivals: Floats) -> Mask:
    """The rivals begin with the zones themselves. Of equal ones, the first stays."""
    contains = (rivals <= zones[:, None]).all(axis=2)
    is_equal = (rivals == zones[:, None]).all(axis=2)
    is_no_earlier = np.arange(len(rivals)) >= np.arange(len(zones))[:, None]
    is_no_earlier[:, len(zones) :] = False
    return np.asarray((contains & ~(is_equal & is_no_earlier)).any(axis=1))
