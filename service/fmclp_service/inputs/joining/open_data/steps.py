"""The order in which rasters, areas, squares and the grid enter a draft."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fmclp_service.inputs.arguments import Arguments
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.sources import Source
from fmclp_service.inputs.joining.draft import Draft
from fmclp_service.inputs.joining.open_data import candidates, fitting
from fmclp_service.inputs.joining.open_data.areas import Areas
from fmclp_service.inputs.joining.open_data.raster_points import read_raster
from fmclp_service.inputs.joining.open_data.sifting import Ground, Sifter
from fmclp_service.inputs.joining.open_data.table_points import sift_points
from fmclp_service.inputs.progress import Progress
from fmclp_service.inputs.request import Request
from fmclp_service.inputs.units import METRES
from fmclp_service.inputs.wording import flag
from fmclp_service.streets import Streets


class OpenData:
    def __init__(
        self,
        draft: Draft,
        layers: Mapping[str, Source],
        arguments: Arguments,
        request: Request,
        tell: Progress,
    ) -> None:
        """`layers` are those of areas, by keyword."""
        self._draft, self._arguments, self._request, self._tell = draft, arguments, request, tell
        self._areas = {name: Areas.read(source, name, draft.notes) for name, source in layers.items()}
        self._sifter: Sifter | None = None

    def add_raster(self, source: Source) -> None:
        self._sifter = sifter = self._sifter_on(Ground(is_globe=True, unit=METRES))
        points, raster = read_raster(source, sifter, self._arguments, self._draft.notes, self._tell)
        self._draft.replace("demand_points", points, source.name)
        self._request.backdrop = replace(self._request.backdrop, raster=raster)

    def shape_places(self) -> None:
        """Once all places are in one kind of coordinates, and before the existing sites join."""
        draft, arguments, raster = self._draft, self._arguments, self._request.backdrop.raster
        if not raster and not arguments.open_data:
            return
        for name in arguments.sizes if draft.uses_listed_distances(arguments) else ():
            raise InputError(
                f"{flag(name)} makes places of its own, for which the listed distances have no figures. Keep "
                "one of the two."
            )
        if not self._sifter:
            is_globe = draft.has("lat", "demand_points")
            self._sifter = self._sifter_on(Ground(is_globe, METRES if is_globe else draft.plane_unit))
            if {"within", "regions", "cell"}.intersection(arguments.open_data):
                sift_points(draft, self._sifter, arguments, self._request)
        if arguments.grid:
            draft.document.setdefault("sites", draft.columns("sites"))
        elif raster and "sites" not in draft.document:
            fitting.settle_candidates(draft, self._sifter.ground, max(raster.metres))
        candidates.confine_sites(draft, self._sifter, arguments)

    def lay_grid(self) -> None:
        """Once the radius is known."""
        draft, arguments, sifter = self._draft, self._arguments, self._sifter
        if sifter and arguments.grid:
            candidates.lay_grid(draft, sifter, arguments, self._request, self._tell)
        if sifter and not arguments.roads and not draft.lists_distances:
            fitting.refuse_too_many_pairs(
                draft, sifter.ground, arguments, self._request.limits.max_covering_pairs
            )

    def _sifter_on(self, ground: Ground) -> Sifter:
        areas = {
            name: it.on_the_globe(self._arguments.crs) if ground.is_globe else it
            for name, it in self._areas.items()
        }
        drawn = {name: it.rings() for name, it in areas.items()}
        if rings := [ring for own in drawn.values() for ring in own]:
            # Those to avoid are drawn in a style of their own.
            ranks = [name == "avoid" for name, own in drawn.items() for _ in own]
            outlines = Streets(
                np.concatenate(rings), np.cumsum([0, *map(len, rings[:-1])]), np.array(ranks, dtype=np.intp)
            )
            self._request.backdrop = replace(self._request.backdrop, outlines=outlines)
        if "regions" not in areas:
            return Sifter(ground, areas)
        names, of_area = np.unique(
            areas["regions"].names(self._arguments.region_field, self._draft.notes), return_inverse=True
        )
        return Sifter(ground, areas, names.tolist(), of_area)
