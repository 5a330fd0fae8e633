"""A plan on the grid of the raster that its demand came from: a band of `share` for each component."""

import numpy as np

from fmclp_service.backdrop import Raster
from fmclp_service.outputs.exports.tables import column_names
from fmclp_worker.model.plans.evaluation import PlanDetail

_TILE = 256


def plan_raster(raster: Raster, detail: PlanDetail) -> bytes:
    """A cell without demand has no data. Tiles without any are not stored."""
    import rasterio

    names, (rows, columns) = (
        column_names("share", detail.instance.shape),
        np.divmod(raster.cells, raster.width),
    )
    tiles = rows // _TILE * (raster.width // _TILE + 1) + columns // _TILE
    order, share = np.argsort(tiles, kind="stable"), detail.share.astype(np.float32)
    layout = {
        "tiled": True,
        "blockxsize": _TILE,
        "blockysize": _TILE,
        "compress": "deflate",
        "sparse_ok": True,
    }
    grid = {
        "height": raster.height,
        "width": raster.width,
        "crs": raster.system,
        "transform": rasterio.Affine(*raster.transform),
    }
    with rasterio.MemoryFile() as file:
        with file.open(
            driver="GTiff",
            count=len(names),
            dtype="float32",
            nodata=np.nan,
            bigtiff="if_safer",
            **grid,
            **layout,
        ) as dataset:
            dataset.descriptions = names
            for cells in np.split(order, np.flatnonzero(np.diff(tiles[order])) + 1):
                top, left = rows[cells[0]] // _TILE * _TILE, columns[cells[0]] // _TILE * _TILE
                bottom, right = min(top + _TILE, raster.height), min(left + _TILE, raster.width)
                tile = np.full((len(names), bottom - top, right - left), np.nan, dtype=np.float32)
                tile[:, rows[cells] - top, columns[cells] - left] = share[
                    cells if raster.points is None else raster.points[cells]
                ].T
                dataset.write(tile, window=((top, bottom), (left, right)))
        return bytes(file.read())
