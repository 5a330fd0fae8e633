"""What a boundary, regions and squares do to demand, wherever it comes from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from fmclp_service.columns.numbers import Numbers
from fmclp_service.columns.places import Columns
from fmclp_service.fields.rows import GLOBE, PLANE
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.flags import Measure, components
from fmclp_service.inputs.joining.open_data.areas import NONE, Areas
from fmclp_service.inputs.joining.open_data.lattice import MOST_ACROSS, Lattice
from fmclp_service.inputs.joining.open_data.squares import Points, Summed
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.units import METRES, Unit
from fmclp_service.inputs.wording import counted, flag
from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.model.distances import MetricDistances
from fmclp_worker.model.figures import clean_array
from fmclp_worker.model.instance import Id

_NEAR_METRES = 1_000


@dataclass(frozen=True)
class Ground:
    is_globe: bool
    unit: Unit | None  # of a length between two places, if it is known

    @property
    def axes(self) -> tuple[str, str]:
        return GLOBE if self.is_globe else PLANE

    @property
    def metric(self) -> MetricDistances:
        return MetricDistances("haversine" if self.is_globe else "euclidean")

    def lattice(self, keyword: str, size: Measure, spots: Floats) -> Lattice:
        (side,) = components(size.in_unit(self.unit or METRES))
        extent = 2.1e7 if self.is_globe else np.abs(spots).max(initial=0)
        if not 0 < side < np.inf or extent / side > MOST_ACROSS:
            raise InputError(f"{flag(keyword)} {size}: give a length well above 0, such as 500m.")
        return Lattice(side, self.is_globe)

    def length(self, figure: float) -> str:
        """As a flag takes it."""
        if self.unit == METRES and figure >= 1000:
            return f"{figure / 1000:.3g}km"
        return f"{float(f'{figure:.3g}'):.12g}{self.unit.symbol if self.unit else ''}"

    def columns(self, ids: Sequence[Id], spots: Floats) -> Columns:
        # To a tenth of a millimetre on the globe, without the noise of a conversion or a mean.
        tidy = spots.round(9) if self.is_globe else clean_array(spots, 13)
        axes = {axis: Numbers.of(tidy[:, at]) for at, axis in enumerate(self.axes)}
        return Columns(len(ids), {"id": ids, **dict(sorted(axes.items()))})


@dataclass
class Sifter:
    """It takes the demand piece by piece, and then tells what became of it."""

    ground: Ground
    areas: Mapping[str, Areas]  # by keyword
    region_names: Sequence[Id] = ()  # distinct
    region_of_area: Indices | None = None
    _counts: dict[str, int] = field(default_factory=lambda: dict.fromkeys(("inside", "near", "nowhere"), 0))

    def inside(self, spots: Floats) -> Mask:
        within = self.areas.get("within")
        inside = within.holding(spots) != NONE if within else np.ones(len(spots), dtype=bool)
        self._counts["inside"] += int(inside.sum())
        return inside

    def regions(self, spots: Floats) -> Indices:
        if self.region_of_area is None:
            return np.full(len(spots), NONE, dtype=np.int32)
        found = self.areas["regions"].holding(spots)
        outside = np.flatnonzero(found == NONE)
        if outside.size and (unit := self.ground.unit):
            found[outside] = self.areas["regions"].nearest(spots[outside], METRES.convert(_NEAR_METRES, unit))
        self._counts["nowhere"] += (nowhere := int((found == NONE).sum()))
        self._counts["near"] += len(outside) - nowhere
        return np.asarray(np.append(self.region_of_area, NONE).astype(np.int32)[found])

    def labels(self, regions: Indices) -> list[Id | None] | None:
        return (
            np.array([*self.region_names, None], dtype=object)[regions].tolist()
            if self.region_names
            else None
        )

    def as_columns(self, ids: Sequence[Id], points: Points) -> Columns:
        placed = self.ground.columns(ids, points.spots)
        demand = Numbers(len(ids), [(slice(None), points.demand)])
        return Columns.of(len(ids), {**placed.values, "demand": demand, "region": self.labels(points.region)})

    def tell(self, origin: str, noun: str, notes: Notes) -> None:
        inside, near, nowhere = self._counts.values()
        advice = "Check that the two lie in the same place" + (
            "."
            if self.ground.is_globe
            else f", and name the system of x and y with {flag('crs', 'EPSG:25832')}."
        )
        if within := self.areas.get("within"):
            if not inside:
                raise InputError(
                    f"{flag('within')}: no {noun} of {origin} lies in {within.grid.label}. {advice}"
                )
            notes.add(f"{origin}: only the {counted(inside, noun)} within {within.grid.label} count.")
        if regions := self.areas.get("regions"):
            if nowhere == inside:
                raise InputError(
                    f"{flag('regions')}: no {noun} of {origin} lies in {regions.grid.label}. {advice}"
                )
            if near:
                notes.add(
                    f"{regions.grid.label}: {near:,} of the {noun}s lie in no region, and took the nearest "
                    "within 1 km."
                )
            if nowhere:
                notes.warn(
                    f"{regions.grid.label}: {nowhere:,} of the {noun}s lie in no region, nor near one. They "
                    "have none."
                )

    def tell_sums(self, summed: Summed, side: float, origin: str, noun: str, notes: Notes) -> None:
        size, moved = self.ground.length(side), self.ground.length(summed.moved)
        how = (
            f"{counted(len(summed.points.spots), 'square')} of {size}, which typically moves demand by "
            f"{moved}"
        )
        notes.add(f"{origin}: summed {counted(len(summed.of_point), noun)} into {how}.")
        notes.facts["Demand"] = f"Summed into {how}"
