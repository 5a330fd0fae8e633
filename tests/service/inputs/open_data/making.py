"""Made-up rasters and layers of areas, and what the reader makes of them."""

import json
from pathlib import Path

import numpy as np
import rasterio
import shapely

from fmclp_service.inputs import read_request
from fmclp_service.schemas import load_instance

DEGREES = rasterio.Affine(0.001, 0, 10, 0, -0.001, 50)


def raster(values, name="people.tif", crs="EPSG:4326", transform=DEGREES, edit=lambda _: None, **layout):
    bands = np.asarray(values).reshape(-1, *np.shape(values)[-2:])
    count, height, width = bands.shape
    size = {"count": count, "height": height, "width": width, "dtype": bands.dtype}
    with rasterio.open(name, "w", "GTiff", crs=crs, transform=transform, **size, **layout) as file:
        file.write(bands)
        edit(file)
    return name


def areas(name, /, *shapes, **fields):
    features = [
        {
            "type": "Feature",
            "geometry": shapely.geometry.mapping(shape),
            "properties": {key: values[at] for key, values in fields.items()},
        }
        for at, shape in enumerate(shapes)
    ]
    Path(name).write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return name


def table(name, text):
    Path(name).write_text(text)
    return name


def read(source, **keywords):
    """The request, and its instance as the solver gets it."""
    request = read_request(source, **{"radius": "200m"} | keywords)
    return request, load_instance(request.document, request.limits)


def demands(instance):
    return dict(zip(instance.points.ids, instance.points.demand[:, 1].tolist(), strict=True))
