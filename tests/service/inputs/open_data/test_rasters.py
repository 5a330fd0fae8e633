"""Rasters as they are published."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pyproj
import pytest
import rasterio
import shapely

import fmclp
from fmclp_service.inputs import InputError
from fmclp_service.inputs.formats.rasters import geotiff
from tests.service.cli.running import as_json, run
from tests.service.inputs.open_data.making import DEGREES, areas, demands, raster, read, table
from tests.support.shared import SHARED, needs_shared

pytestmark = pytest.mark.filterwarnings(
    "ignore::fmclp.ReadingNote", "ignore::rasterio.errors.NotGeoreferencedWarning"
)

PEOPLE = np.array([[0, 5, 0], [7, 0, 9]])
READ = {"r0c1": 5, "r1c0": 7, "r1c2": 9}


@pytest.mark.parametrize(
    ("kind", "mark", "is_declared"),
    [
        ("float32", -99999, True),
        ("float32", -99999, False),
        ("float64", -200, False),
        ("float32", np.nan, False),
        ("float32", np.inf, False),
        ("float32", 3.4e38, False),
        ("float32", -3.4e38, False),
        ("uint16", 65535, False),
        ("uint8", 255, False),
        ("int32", 99999, False),
        ("int16", 42, True),
    ],
)
def test_no_data_is_left_out_whether_declared_or_plainly_meant(kind, mark, is_declared):
    values = np.where(PEOPLE > 0, PEOPLE, mark).astype(kind)
    assert demands(read(raster(values, nodata=mark if is_declared else None))[1]) == READ


def test_one_cell_of_9999_is_a_count():
    request, instance = read(raster(np.array([[9999, 8000, 12000]], "int32")))
    assert (demands(instance), request.warnings) == ({"r0c0": 9999, "r0c1": 8000, "r0c2": 12000}, [])


def test_a_mask_a_scale_and_an_offset_apply():
    def edit(file):
        file.scales, file.offsets = [0.5], [-1]
        file.write_mask(np.array([[1, 1, 1], [0, 1, 1]], bool))

    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True):
        assert demands(read(raster(PEOPLE.astype("int16"), edit=edit))[1]) == {"r0c1": 1.5, "r1c2": 3.5}


@pytest.mark.parametrize(
    ("system", "transform"),
    [
        ("EPSG:4326", DEGREES),
        ("EPSG:4326", rasterio.Affine(0.001, 0, 350, 0, 0.001, -20)),
        ("ESRI:54009", rasterio.Affine(100, 0, 4e6, 0, -100, -1.5e6)),
        ("EPSG:32738", rasterio.Affine(100, 10, 3e5, 10, -100, 8.7e6)),
    ],
)
@pytest.mark.parametrize(
    "layout", [{}, {"tiled": True, "blockxsize": 16, "blockysize": 16, "compress": "lzw"}]
)
def test_each_cell_stands_at_its_centre_however_the_file_is_cut(system, transform, layout, monkeypatch):
    monkeypatch.setattr(geotiff, "_WINDOW", 300)
    values = np.random.default_rng(0).poisson(1, (37, 45)).astype("uint8")
    request, instance = read(raster(values, crs=system, transform=transform, **layout))
    assert demands(instance) == {
        f"r{row}c{column}": values[row, column] for row, column in np.argwhere(values)
    }
    row, column = map(int, instance.points.ids[-1][1:].split("c"))
    lon, lat = pyproj.Transformer.from_crs(system, 4326, always_xy=True).transform(
        *rasterio.transform.xy(transform, row, column)
    )
    assert instance.points.coordinates[-1] == pytest.approx([(lon + 180) % 360 - 180, lat], abs=1e-8)
    assert request.warnings == []


def test_a_band_is_picked_and_a_zip_is_opened():
    request, instance = read(raster(np.stack([PEOPLE, 2 * PEOPLE]).astype("float32")))
    assert (demands(instance), "2 bands" in request.warnings[0]) == (READ, True)
    with zipfile.ZipFile("ghsl.zip", "w") as archive:
        archive.write("people.tif")
        archive.writestr("about.pdf", "%PDF")
    request, instance = read("ghsl.zip:2")
    assert (demands(instance)["r1c2"], request.warnings) == (18, [])


RANDOM = np.random.default_rng(1)


@pytest.mark.parametrize(
    ("name", "values", "doubt"),
    [
        ("photo.tif", RANDOM.integers(1, 250, (3, 30, 30), "uint8"), "a picture"),
        ("cover.tif", RANDOM.choice(np.array([10, 20, 30, 50], "uint8"), (30, 30)), "classes"),
        ("ken_pd_2020.tif", RANDOM.gamma(2, 9, (30, 30)), "a density"),
        ("city.tif", RANDOM.gamma(2, 4000, (30, 30)), "a density"),
    ],
)
def test_what_does_not_look_like_counts_gets_a_doubt(name, values, doubt):
    assert doubt in read(raster(values, name))[0].warnings[-1]


def cut_off():
    Path("people.tif").write_bytes(Path(raster(RANDOM.random((99, 99)))).read_bytes()[:9000])
    return "people.tif"


def declared_huge():
    size = {
        "count": 1,
        "height": 900_000,
        "width": 900_000,
        "dtype": "uint8",
        "blockxsize": 8192,
        "blockysize": 8192,
    }
    rasterio.open(
        "huge.tif",
        "w",
        "GTiff",
        crs=4326,
        transform=rasterio.Affine(1e-4, 0, 10, 0, -1e-4, 50),
        tiled=True,
        sparse_ok=True,
        **size,
    ).close()
    return "huge.tif"


@pytest.mark.parametrize(
    ("make", "told"),
    [
        (lambda: raster(1.0 * PEOPLE, crs=None), "states no reference system.*--crs"),
        (lambda: raster(1.0 * PEOPLE, transform=None), "does not say where"),
        (lambda: raster(1.0 * PEOPLE) + ":3", 'no band "3"'),
        (lambda: raster(0.0 * PEOPLE), "no cell holds a count"),
        (
            lambda: raster(1.0 * PEOPLE, transform=rasterio.Affine(100, 0, 4e5, 0, -100, 5e6)),
            "nowhere on the earth",
        ),
        (cut_off, "damaged or cut off"),
        (declared_huge, "810,000,000,000 cells are too many"),
    ],
)
def test_a_refusal_gives_the_cause(make, told):
    with pytest.raises(InputError, match=told):
        read(make())


def test_the_flag_names_a_missing_system():
    request, instance = read(raster(1.0 * PEOPLE, crs=None), crs=4326)
    assert (demands(instance), request.warnings) == (READ, [])


def test_only_the_window_around_an_area_is_read():
    small = areas("town.geojson", shapely.box(10.1, 49.8, 10.2, 49.9))
    with pytest.raises(InputError, match=r"no cell of huge\.tif lies in town\.geojson"):
        read(declared_huge(), within=small)


@pytest.mark.parametrize(
    ("setting", "keywords"),
    [
        ("FMCLP_MAX_DEMAND_POINTS=3000", {"grid": "1km"}),
        ("FMCLP_MAX_SITES=300", {"grid": "100m"}),
        ("FMCLP_MAX_COVERING_PAIRS=100000", {"grid": "200m", "radius": "1km"}),
        ("FMCLP_MAX_SITES=100000", {}),
    ],
)
def test_too_much_is_refused_with_a_size_that_fits(setting, keywords, monkeypatch):
    monkeypatch.setenv(*setting.split("="))
    with pytest.raises(InputError) as refusal:
        read(name := raster(RANDOM.random((110, 110))), **keywords)
    words = str(refusal.value).replace(",", " ").rstrip(".").split()
    ways = [{word[2:]: words[at + 1]} for at, word in enumerate(words) if word in ("--cell", "--grid")][-2:]
    assert ways
    for way in ways[-1:] if "SITES" in setting else ways:
        flags = [
            word
            for key, value in ({"radius": "200m"} | keywords | way).items()
            for word in (f"--{key}", value)
        ]
        assert as_json("solve", name, *flags, "--max-sites", 1)["status"] == "optimal"


@pytest.mark.parametrize("cell", [None, "1km"])
def test_a_plan_is_exported_on_the_grid_of_its_raster(cell):
    values = np.zeros((300, 600), "float32")
    values[2, 3], values[2, 4], values[290, 590] = 5, 6, 7
    sites = table("sites.csv", "id,lat,lon\nhere,49.9975,10.0035\n")
    instance = fmclp.read(raster(values), sites=sites, radius="300m", cell=cell)
    fmclp.export(instance, fmclp.evaluate(instance, ["here"]), "plan.tif")
    with rasterio.open("plan.tif") as plan:
        assert (plan.transform, plan.crs, plan.descriptions) == (
            DEGREES,
            "EPSG:4326",
            ("share_low", "share", "share_high"),
        )
        shares = plan.read(2, masked=True)
    assert (shares[2, 3], shares[2, 4], shares[290, 590], shares.count()) == (1, 1, 0, 3)
    fewer = instance | {"demand_points": instance["demand_points"][:1]}
    with pytest.raises(fmclp.InvalidInstance, match="they have changed"):
        fmclp.export(fewer, fmclp.evaluate(fewer, ["here"]), "plan.tif")


def test_only_a_raster_is_exported_as_one_and_only_demand_is_a_raster():
    points = table("points.csv", "lat,lon\n50,10\n")
    flags = "--radius", "1km", "--max-sites", 1
    assert "the demand is not from one" in run("solve", points, *flags, "--export", "a.tif", status=2).stderr
    assert (
        "only give the demand"
        in run("solve", points, *flags, "--sites", raster(1.0 * PEOPLE), status=2).stderr
    )


@needs_shared
@pytest.mark.parametrize(("radius", "covered"), [("1km", 128_893.24), ("3km", 568_414.90)])
def test_the_counts_of_the_comoros(radius, covered):
    files = SHARED / "data/com_ppp_2020_UNadj.tif", "--existing", SHARED / "data/comoros_facilities.csv"
    ran = run("solve", *files, "--skip-incomplete", "--radius", radius, "--close", 0, "--json")
    result = json.loads(ran.stdout)
    assert "203,208 cells" in ran.stderr
    assert (
        '"Nkangani Postes de Santé" lies about 2,600 km from any demand; the sign of its latitude'
        in ran.stderr
    )
    assert [round(it[1], 2) for it in (result["total_demand"], result["today"]["covered_demand"])] == [
        869_595.03,
        covered,
    ]
