"""Signs that a raster holds something other than counts."""

import re

import numpy as np

from fmclp_service.inputs.formats.rasters.geotiff import Band
from fmclp_service.inputs.wording import figure
from fmclp_worker.model.arrays import Floats

_DENSITY = re.compile(
    r"densit|dichte|densidad|(?<![a-z])(pd|pph|dens)(?![a-z])|(/|per[ _])(sq|km|ha|hectare|square)",
    re.IGNORECASE,
)
_DENSEST = 150_000  # people on a square kilometre; no city has as many over its whole area
_ENOUGH_CELLS, _MOST_CLASSES = 500, 30


def doubt_about(band: Band, sample: Floats, square_km: float) -> str | None:
    """`sample` is of the cells above 0, and `square_km` is the area of one."""
    dataset, at = band.dataset, band.number - 1
    colours = {it.name for it in dataset.colorinterp}
    if {"red", "green", "blue"} <= colours and dataset.dtypes[at] in ("uint8", "uint16"):
        return "it looks like a picture, with bands of red, green and blue"
    if "palette" in colours or _are_classes(sample):
        return "it looks like a map of classes, such as land cover"
    own_name = band.name.replace("\\", "/").rpartition("/")[2]
    words = (
        own_name,
        dataset.descriptions[at],
        dataset.units[at],
        *dataset.tags().values(),
        *dataset.tags(band.number).values(),
    )
    if any(_DENSITY.search((it or "")[:1000]) for it in words) and abs(square_km - 1) > 0.02:
        return f"its name or its description speaks of a density, and a cell has {square_km:.3g} km²"
    if len(sample) >= _ENOUGH_CELLS and (mean := sample.mean()) > _DENSEST * square_km and square_km > 1e-3:
        return (
            f"it looks like a density: as counts, its cells would hold {figure(round(mean / square_km, -3))} "
            "per km²"
        )
    return None


def _are_classes(sample: Floats) -> bool:
    """Small counts are few figures too, but they begin at 1 and thin out as they grow."""
    values, cells = np.unique(sample, return_counts=True)
    if len(sample) < _ENOUGH_CELLS or not 1 < len(values) <= _MOST_CLASSES or (values % 1).any():
        return False
    common = values[cells > 0.02 * len(sample)]
    return bool(
        (np.diff(common) > 1).any()
        or (np.diff(np.sign(np.diff(cells[np.isin(values, common)]))) > 0).sum() > 1
    )
