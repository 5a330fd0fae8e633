"""Writes the files of Riverside here. It needs the extra `geo`.

Riverside is made up: its streets, its river, its people and its clinics. It lies in the open Atlantic, so
that nobody takes it for a real town.
"""

import csv
import json
from pathlib import Path

import numpy as np
import osmium
import rasterio
import shapely
from shapely import affinity

HERE = Path(__file__).parent
ORIGIN = np.array([-30.0, 45.0])
METRES_PER_DEGREE = 111_195 * np.array([np.cos(np.radians(ORIGIN[1])), 1])
BRIDGES = {-1750: "primary", 250: "footway", 1500: "primary"}  # by metres east of the centre
CELL_METRES = 190
CLINICS = {"Market": (50, 1000), "Old Town": (420, 1150), "Harbour": (-1450, -950), "East Gate": (2750, 500)}
TREES = (
    "Acacia Alder Ash Aspen Beech Birch Cedar Cherry Chestnut Cypress Elder Elm Fig Fir Hawthorn Hazel Holly "
    "Juniper Larch Laurel Lime Maple Mulberry Oak Olive Pear Pine Plum Poplar Rowan Spruce Walnut Willow Yew"
)
NAMES = [
    f"{tree} {kind}" for kind in ("Street", "Road", "Lane", "Way", "Row", "Walk") for tree in TREES.split()
]

rng = np.random.default_rng(7)


def river_at(east):
    return 480 * np.sin(east / 820 + 0.5) + 0.12 * east


def draw_land():
    angle, east = np.linspace(0, 2 * np.pi, 40, endpoint=False), np.arange(-4000, 4001, 100)
    radius = 1 + 0.07 * np.sin(3 * angle + 1) + 0.05 * np.sin(5 * angle)
    town = shapely.Polygon(np.column_stack([3100 * radius * np.cos(angle), 2000 * radius * np.sin(angle)]))
    river = shapely.LineString(np.column_stack([east, river_at(east)])).buffer(130, quad_segs=1)
    return town, river


def draw_streets(town, river):
    """Lines with their class: main roads between the districts, and a grid of its own in each."""
    land = town - river
    lines = [(river.boundary & town.buffer(5), "tertiary")]
    middles = [(east, north) for east in range(-2700, 2701, 1080) for north in (-1500, -500, 500, 1500)]
    cells = shapely.voronoi_polygons(shapely.MultiPoint(middles + rng.uniform(-380, 380, (len(middles), 2))))
    for cell in cells.geoms:
        lines.append((cell.boundary & (town.buffer(150) - river.buffer(-5)), "secondary"))
        across, along = (np.arange(-5000, 5000, rng.uniform(*gap)) for gap in ((85, 115), (130, 190)))
        grid = [[(x, -5000), (x, 5000)] for x in across] + [[(-5000, y), (5000, y)] for y in along]
        turned = affinity.rotate(shapely.MultiLineString(grid), rng.uniform(0, 180))
        park = shapely.Point(cell.centroid.coords[0] + rng.uniform(-300, 300, 2)).buffer(rng.uniform(0, 190))
        lines.append((turned & ((cell & land).buffer(5) - park), "residential"))
    for east, highway in BRIDGES.items():
        slope = river_at(east + 0.5) - river_at(east - 0.5)
        middle, normal = np.array([east, river_at(east)]), np.array([-slope, 1]) / np.hypot(slope, 1)
        reach = normal * (140 if highway == "footway" else 2600)
        lines.append((shapely.LineString([middle - reach, middle + reach]) & town.buffer(250), highway))
    return [(line, highway) for line, highway in lines if not line.is_empty]


def degrees(metres):
    """With a gentle bend, so that no street is quite straight."""
    return ORIGIN + (metres + 55 * np.sin(metres[:, ::-1] / 390)) / METRES_PER_DEGREE


def write_streets(lines):
    shapes, classes = zip(*lines, strict=True)
    ways = shapely.get_parts(shapely.union_all(shapes, grid_size=1))
    middles = shapely.line_interpolate_point(ways, 0.5, normalized=True)
    _, sources = shapely.STRtree(shapes).query_nearest(middles, all_matches=False)
    _, streets = shapely.STRtree(shapely.get_parts(shapes)).query_nearest(middles, all_matches=False)
    corners, owners = shapely.get_coordinates(shapely.segmentize(ways, 200), return_index=True)
    nodes, refs = np.unique(corners, axis=0, return_inverse=True)
    with osmium.SimpleWriter(HERE / "riverside.osm.pbf", overwrite=True) as writer:
        for node, place in enumerate(degrees(nodes).tolist(), 1):
            writer.add_node(osmium.osm.mutable.Node(id=node, location=place))
        for node, (name, spot) in enumerate(CLINICS.items(), len(nodes) + 1):
            place, tags = degrees(np.array([spot]))[0].round(5).tolist(), {"amenity": "clinic", "name": name}
            writer.add_node(osmium.osm.mutable.Node(id=node, location=place, tags=tags))
        for way, source in enumerate(sources):
            tags = {"highway": classes[source], "name": NAMES[streets[way] % len(NAMES)]}
            way_nodes = (refs[owners == way] + 1).tolist()
            writer.add_way(osmium.osm.mutable.Way(id=way + 1, nodes=way_nodes, tags=tags))


def density_at(spots):
    centres = {(100, 950): 420, (-1500, -1100): 300, (1900, -450): 260}
    return 35 + sum(peak * np.exp(-((spots - at) ** 2).sum(axis=1) / 850**2) for at, peak in centres.items())


def write_people(land):
    """A honeycomb of cells, fuller around three centres. The newer outskirts are known less well."""
    steps = np.array([(x + y % 2 / 2, y * 0.866) for y in range(-15, 16) for x in range(-20, 21)])
    cells = steps[shapely.contains_xy(land.buffer(-25), *(steps * CELL_METRES).T)] * CELL_METRES
    likely = density_at(cells) * rng.lognormal(0, 0.3, len(cells))
    doubt = 0.05 + np.hypot(*cells.T) / 6000 * rng.random((2, len(cells)))
    people = np.column_stack([likely * (1 - doubt[0]), likely, likely * (1 + 2 * doubt[1])])
    with (HERE / "riverside.csv").open("w", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["id", "lat", "lon", "population_low", "population", "population_high"])
        for number, ((lon, lat), counts) in enumerate(zip(degrees(cells), people, strict=True), 1):
            table.writerow([f"cell-{number}", f"{lat:.5f}", f"{lon:.5f}", *map(round, counts)])


def write_clinics():
    with (HERE / "riverside_clinics.csv").open("w", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["name", "lat", "lon"])
        for name, (lon, lat) in zip(CLINICS, degrees(np.array([*CLINICS.values()])), strict=True):
            table.writerow([name, f"{lat:.5f}", f"{lon:.5f}"])


def write_raster(land):
    """Cells of three seconds of arc, as WorldPop's are."""
    size, (rows, columns) = 1 / 1200, np.mgrid[:56, :108]
    transform = rasterio.Affine(size, 0, ORIGIN[0] - 54 * size, 0, -size, ORIGIN[1] + 28 * size)
    spots = np.column_stack(rasterio.transform.xy(transform, rows.ravel(), columns.ravel()))
    area = METRES_PER_DEGREE.prod() * size**2 / (0.866 * CELL_METRES**2)
    people = area * density_at((spots - ORIGIN) * METRES_PER_DEGREE) * rng.lognormal(0, 0.3, len(spots))
    people[~shapely.contains_xy(shapely.transform(land, degrees), *spots.T)] = -99999
    layout = {
        "height": 56,
        "width": 108,
        "count": 1,
        "dtype": "int32",
        "nodata": -99999,
        "compress": "deflate",
    }
    with rasterio.open(HERE / "riverside.tif", "w", crs="EPSG:4326", transform=transform, **layout) as file:
        file.write(people.round().reshape(rows.shape), 1)


def write_boundary(town):
    """Two districts. The eastern outskirts belong to the next town."""
    east = np.arange(-4000, 4001, 200)
    north = shapely.Polygon([*zip(east, river_at(east), strict=True), (4000, 4000), (-4000, 4000)])
    town &= shapely.box(-4000, -4000, 2450, 4000)
    features = []
    for name, area in {"North Bank": town & north, "South Bank": town - north}.items():
        placed = shapely.transform(shapely.segmentize(area, 200), lambda spots: degrees(spots).round(5))
        features.append(
            {"type": "Feature", "properties": {"name": name}, "geometry": placed.__geo_interface__}
        )
    layer = {"type": "FeatureCollection", "features": features}
    (HERE / "riverside_boundary.geojson").write_text(json.dumps(layer) + "\n")


if __name__ == "__main__":
    town, river = draw_land()
    write_streets(draw_streets(town, river))
    write_people(town - river)
    write_clinics()
    write_raster(town - river)
    write_boundary(town)
