"""--cell and --grid, against plain counts."""

import numpy as np
import pandas
import pytest

from fmclp_service.inputs import InputError
from fmclp_service.inputs.formats.rasters import geotiff
from fmclp_service.inputs.joining.open_data.lattice import Lattice
from fmclp_worker.model.distances import MetricDistances
from tests.service.inputs.open_data.making import raster, read, table
from tests.service.inputs.roads.maps import Map

GLOBE = MetricDistances("haversine")
SPOTS = {"equator": (0, 0), "far north": (25, 78), "date line": (180, -17), "pole": (0, 89.97)}


def around(lon, lat, count=300):
    random = np.random.default_rng(0)
    east, north = random.uniform(-0.02, 0.02, (2, count))
    people = np.sort(random.integers(0, 99, (count, 3)))
    columns = {
        "lon": (lon + east / np.cos(np.radians(lat)) + 180) % 360 - 180,
        "lat": lat + north,
        "region": random.choice(["a", "b"], count),
    }
    return pandas.DataFrame(
        columns | dict(zip(("demand_low", "demand", "demand_high"), people.T, strict=True))
    )


@pytest.mark.parametrize("spot", list(SPOTS)[:3])
def test_squares_keep_the_totals_of_each_region_and_say_how_far_they_move_demand(spot):
    frame = around(*SPOTS[spot])
    request, instance = read(frame, cell="1km", region_floors={"*": 0})
    points, keys = instance.points, Lattice(1000, is_globe=True).keys(frame[["lon", "lat"]].to_numpy())
    for name, rows in zip(points.region.names, points.region.members, strict=True):
        assert (
            points.demand[rows].sum(axis=0).tolist() == frame[frame.region == name].iloc[:, 3:].sum().tolist()
        )
    groups = frame.assign(lon=frame.lon * frame.demand, lat=frame.lat * frame.demand).groupby(
        [keys, "region"]
    )
    centres = (
        groups[["lon", "lat"]].transform("sum").to_numpy()
        / groups.demand.transform("sum").to_numpy()[:, None]
    )
    assert np.sort(points.coordinates[:, 1]) == pytest.approx(np.unique(centres[:, 1]), abs=1e-8)
    moved = GLOBE.between(centres, frame[["lon", "lat"]].to_numpy())
    assert moved.max() < 1415
    assert (
        f"moves demand by {np.sqrt(np.average(moved**2, weights=frame.demand)):.0f}m"
        in request.facts["Demand"]
    )


def test_a_raster_gives_the_same_squares_in_pieces_as_at_once(monkeypatch):
    name = raster(
        np.random.default_rng(0).poisson(3, (50, 60)).astype("int16"),
        tiled=True,
        blockxsize=16,
        blockysize=16,
    )
    at_once = read(name, cell="500m")[1].points
    monkeypatch.setattr(geotiff, "_WINDOW", 256)
    in_pieces = read(name, cell="500m")[1].points
    assert in_pieces.demand.tolist() == at_once.demand.tolist()
    assert in_pieces.coordinates == pytest.approx(at_once.coordinates, abs=2e-9)
    assert at_once.total == read(name)[1].points.total


def test_a_sum_hides_no_wrong_row():
    with pytest.raises(InputError, match=r"points\.csv, row 3"):
        read(table("points.csv", "x,y,demand\n0,0,5\n1,1,-3\n"), cell=10, radius=1)


@pytest.mark.parametrize("spot", SPOTS)
@pytest.mark.parametrize(("spacing", "radius"), [(500, 400), (300, 1700)])
def test_the_grid_has_just_the_spots_that_reach_some_demand(spot, spacing, radius):
    frame = around(*SPOTS[spot], count=12)
    sites = read(frame, grid=f"{spacing}m", radius=f"{radius}m")[1].sites.coordinates
    lattice, (lon, lat) = Lattice(spacing, is_globe=True), SPOTS[spot]
    north = np.minimum(lat + np.linspace(-0.05, 0.05, 200), 90)
    east = lon + np.linspace(-1, 1, 600) * min(0.06 / np.cos(np.radians(north[-1])), 180)
    every = lattice.centres(
        np.unique(lattice.keys(np.stack(np.meshgrid((east + 180) % 360 - 180, north), -1).reshape(-1, 2)))
    )
    every = every[(np.abs(every) <= (180, 90)).all(axis=1)]
    reaching = every[
        GLOBE.between(every[:, None], frame[["lon", "lat"]].to_numpy()[None]).min(axis=1) <= radius
    ]
    assert sites == pytest.approx(reaching, abs=1e-8)


def test_the_grid_joins_the_other_sites_and_reaches_as_far_as_the_best_case():
    files = {
        "sites": table("sites.csv", "id,x,y\ngrid-1,3,3\n"),
        "existing": table("old.csv", "id,x,y\nold,9,9\n"),
    }
    keywords = {"grid": 10, "radius": "4,5,8", "distance_spread": 0.2, "require": "new-grid-2"}
    sites = read(table("points.csv", "x,y\n5,5\n"), **files, **keywords)[1].sites
    assert list(sites.ids) == ["grid-1", "old", *(f"new-grid-{n}" for n in range(1, 6))]
    assert (sites.existing.tolist(), sites.required.argmax()) == ([False, True, *[False] * 5], 3)


def test_with_streets_the_grid_keeps_near_one_and_to_what_it_reaches(tmp_path):
    town = Map(tmp_path).way((0, 0), (3000, 0)).way((0, 600), (3000, 600))
    town.pairs([(0, 0)], [(9, 0)])  # which writes the map
    ((lon, lat),) = town.degrees([(1500, 0)])
    request, instance = read(
        table("points.csv", f"lat,lon\n{lat},{lon}\n"),
        grid="200m",
        roads=town.path,
        mode="walk",
        radius="10min",
    )
    north = instance.sites.coordinates[:, 1] * 111_195
    assert len(north) >= 6
    assert np.abs(north).max() <= 100.1
    assert set(instance.distances.sites) == set(range(len(north)))
    assert (request.facts["Grid"], request.warnings) == (
        f"{len(north)} candidates near a street, 200m apart",
        [],
    )


@pytest.mark.parametrize(
    ("keywords", "told"),
    [
        ({"grid": 0}, "well above 0"),
        ({"cell": -1}, "well above 0"),
        ({"grid": "5min"}, "Write one length"),
        ({"grid": 1, "radius": None}, "needs a radius"),
        ({"grid": 50}, "finer spacing"),
        ({"cell": 5, "distances": [[1.0]]}, "listed distances have no figures"),
    ],
)
def test_a_refusal_gives_the_cause(keywords, told):
    with pytest.raises(InputError, match=told):
        read(table("points.csv", "x,y\n1000,1000\n"), **{"radius": 2} | keywords)
