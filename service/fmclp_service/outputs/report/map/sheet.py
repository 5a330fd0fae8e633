"""What the page's script needs to draw the map, and what its caption must own up to."""

from typing import Any

import numpy as np

from fmclp_service.outputs.account.account import Account
from fmclp_service.outputs.account.cases import cases_of, scenarios, spreads
from fmclp_service.outputs.account.wording import count, figure, metres
from fmclp_service.outputs.report.map.dots import gather
from fmclp_service.outputs.report.map.projection import Plane, located
from fmclp_service.outputs.report.map.streets import MOST_BYTES, thin
from fmclp_service.outputs.report.packing import fit_names, pack, plain
from fmclp_worker.model.arrays import Floats
from fmclp_worker.model.distances import EARTH_RADIUS_METRES, MetricDistances
from fmclp_worker.model.fuzzy import central
from fmclp_worker.model.plans.evaluation import PlanDetail

TILE_SERVER = "https://tile.openstreetmap.org"

# Positions are sent as whole numbers, with this many steps from the centre to the farthest.
_STEPS = 5_000_000
# Up to this far from its centre, the projection stretches no length by more than 1%.
_TRUE_SCALE_METRES = 1_500_000


class Sheet:
    """The part of the map that all plans share."""

    def __init__(self, account: Account, plane: Plane) -> None:
        self._account, self.plane, self.dots = (
            account,
            plane,
            gather(plane.points, max(it.metres) if (it := account.backdrop.raster) else None),
        )
        given, streets = account.given, account.streets
        self.streets = thin(streets, plane, MOST_BYTES) if streets and plane.spherical else None
        outlines, self.raster = account.backdrop.outlines, account.backdrop.raster
        self.outlines = thin(outlines, plane, MOST_BYTES // 2) if outlines else None
        self.circles = isinstance(given.distances, MetricDistances)
        limited = given.sites.capacity is not None or spreads(given.busy)
        self._shares_vary = not given.has_crisp_reach or (limited and cases_of(given).vary)
        # A point that may have demand weighs a little, even if it most likely has none.
        self._weight = central(given.points.demand) + 1e-9 * given.points.demand[:, -1]
        self.has_empty_dots = not self.dots.add_up(self._weight).all()
        self._farthest = float(np.nanmax(np.hypot(*np.concatenate([plane.points, plane.sites]).T)))
        self._open_sites = np.unique(
            np.concatenate([given.sites.rows_of(plan.open_sites) for plan in account.solutions])
        )
        self.data = self._data()

    def turnover(self, plan: PlanDetail) -> dict[str, Any]:
        """The percentage of each dot that gains against today, and that loses, in the likely case."""
        if not plan.today:
            return {}
        change = (plan.share - plan.today.share)[:, self._account.given.shape.likely]
        return {"gained": self._packed(np.maximum(change, 0)), "lost": self._packed(np.maximum(-change, 0))}

    def _packed(self, shares: Floats) -> tuple[list[int], str]:
        return pack(self.dots.percentages(shares, self._weight))

    def cover(self, plan: PlanDetail) -> dict[str, Any]:
        """The percentage of each dot that a plan covers: surely, likely and possibly, or just one."""
        likely, share, packed = self._account.given.shape.likely, plan.share, self._packed
        if not self._shares_vary or not plan.by_scenario:
            return {"cover": [packed(share[:, likely])]}
        columns = np.ascontiguousarray(plan.by_scenario.share.T)
        cover = {"cover": [packed(columns.min(axis=0)), packed(columns[likely]), packed(columns.max(axis=0))]}
        return cover | {"counted": packed(share[:, likely])} if self._account.ignores_scenarios else cover

    def _data(self) -> dict[str, Any]:
        given, dots, plane = self._account.given, self.dots, self.plane
        step = max(self._farthest / _STEPS, 1e-300)
        shown = scenarios(given.shape).components if spreads(given.points.demand) else [0]
        return {
            "step": step,
            "centre": plane.centre,
            "earthRadius": EARTH_RADIUS_METRES if plane.spherical else None,
            "tileServer": TILE_SERVER,
            "streets": self.streets,
            "outlines": self.outlines,
            "cell": self.raster and self.raster.metres,
            "dots": {
                "places": np.rint(dots.positions / step).astype(int).tolist(),
                "spacing": dots.spacing(),
                "counts": dots.counts.tolist() if dots.side else None,
                "names": fit_names([given.points.ids[point] for point in dots.members[dots.starts]]),
                "demand": [
                    plain(number, 7) for number in dots.add_up(given.points.demand)[:, shown].tolist()
                ],
            },
        }

    @property
    def notes(self) -> list[str]:
        plane, dots, notes = self.plane, self.dots, []
        if dots.side:
            side = metres(dots.side) if plane.spherical else f"{figure(dots.side)} units"
            mark = "square is" if self.raster else "dot stands for those in a square"
            notes.append(
                f"The {len(dots.members):,} demand points are too many to draw one by one, "
                f"so each {mark} {side} wide."
            )
        unplaced = {
            "demand point": len(plane.points) - len(dots.members),
            "site": int((~located(plane.sites[self._open_sites])).sum()),
        }
        if missing := [count(number, noun) for noun, number in unplaced.items() if number]:
            notes.append(
                f"Counted in every figure, but not drawn for lack of coordinates: {' and '.join(missing)}."
            )
        if not self.circles:
            notes.append("Distances are not straight lines on this map, so no radius is drawn.")
        if self.streets and not self.streets["whole"]:
            notes.append("Some minor streets are not drawn.")
        if not plane.spherical:
            notes.append("The scale bar is in the units of the coordinates.")
        elif self._farthest > _TRUE_SCALE_METRES:
            notes.append(
                "The area is too large to lie flat: the scale holds along lines through the middle of the "
                "data, and shapes stretch farther out."
            )
        return notes
