"""Columns that are known by their cells as much as by their headers."""

import pytest

from tests.service.inputs.samples import points_of, read, refusal, saved, table, values_of, warnings_of

SPOT = {"id": "a", "lat": -33.925, "lon": -70.5125}


@pytest.mark.parametrize(
    ("lat", "lon"),
    [
        ("33°55'30\" S", "70°30'45\" W"),
        ("33º 55′ 30,0″ Sur", "70º 30′ 45″ Oeste"),
        ("S33°55.5'", "W 070°30.75'"),
        ("-33:55:30", "−70:30:45.00"),
        ("33 55 30S", "070-30-45W"),
        ("335530S", "0703045W"),
        ("33d55m30sS", "70d30m45sW"),
        ("33.925° S", "70.5125W"),
        ("33°55'30'' ю. ш.", "70°30'45'' з.д."),
        ("南緯33度55分30秒", "西経70度30分45秒"),
    ],
)
def test_degrees_with_minutes_or_a_hemisphere(lat, lon):
    assert points_of(table(["id", "lat", "lon"], ["a", lat, lon], ["b", 1.5, 2]))[0] == SPOT


@pytest.mark.parametrize(
    "rows",
    [
        (["id", "Koordinaten"], ["a", "33°55′30″S 70°30′45″W"]),
        (["id", "position"], ["a", "W70.5125, S33.925"]),
        (["id", "lat", "NS", "lon", "EW"], ["a", 33.925, "S", 70.5125, "W"]),
        (
            ["id", "LatD", "LatM", "LatS", "NS", "LonD", "LonM", "LonS", "EW"],
            ["a", 33, 55, 30, "S", 70, 30, 45, "W"],
        ),
        (["id", "lat_deg", "lat_min", "lon_deg", "lon_min"], ["a", -33, 55.5, -70, 30.75]),
        (["id", "X", "Y"], ["a", "33°55'30\" S", "70°30'45\" W"]),
        (["id", "Latitud", "Longitud"], ["a", "33°55'30\" S", "70°30'45\" O"]),
        (["id", "Latitude", "Longitude", "lat", "lng"], ["a", "33°56' S", "70°31' W", -33.925, -70.5125]),
        (["id", "Latitude", "Longitude", "lat_dd", "lon_dd"], ["a", 335530, 703045, -33.925, -70.5125]),
        (["id", "Facility Latitude", "Facility Longitude"], ["a", -33.925, -70.5125]),
        (["id", "LONGMAIRIE", "LATMAIRIE", "platform"], ["a", -70.5125, -33.925, 4]),
        (["id", "широта центра", "долгота центра"], ["a", -33.925, -70.5125]),
        (["id", "lat_rad", "lon_rad"], ["a", -0.592102948739, -1.230675288812]),
    ],
)
def test_other_ways_to_give_a_spot(rows):
    assert points_of(table(*rows)) == [pytest.approx(SPOT, abs=1e-7)]


def test_x_and_y_with_another_word():
    assert points_of("x_etrs89,y_etrs89\n5,6") == [{"id": "1", "x": 5, "y": 6}]
    assert "no columns hold coordinates" in refusal("pop_x,pop_y\n5,6")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("lat,lon\n48°N,11°30' O", "O may mean east or west"),
        ("lat,lon\n11°E,48°N", "is a lon by its hemisphere"),
        ("lat,lon\n48°75'N,11°E", "is not a number"),
        ("lat,lon\n-48°S,11°E", "is not a number"),
        ("home_lat,home_lon,work_lat,work_lon\n1.25,2.25,1.26,2.26", "--column points.lat=work_lat"),
        ("a,north,b\nx,48.1234,11.5678", '"north", "b" look like degrees'),
    ],
)
def test_coordinates_that_are_refused(text, expected):
    assert expected in refusal(text)


def test_radians_are_a_doubt():
    assert "radians" in warnings_of("lat,lon\n0.84012,0.20213\n0.84122,0.20177")
    assert not warnings_of("lat,lon\n0.33654,6.72732\n0.29911,6.61234")


def test_latitudes_that_fit_only_as_longitudes():
    request = read("id,lat,lon\na,-122.4,37.7\nb,-122.5,37.8")
    assert request.instance["demand_points"][0] == {"id": "a", "lat": 37.7, "lon": -122.4}
    assert "other way round" in request.warnings[0]


@pytest.mark.parametrize(
    ("system", "rows", "sites"),
    [
        (31467, "a,5539100,3476900\nb,5541000,3478000", None),
        (6677, "a,-35000,-6000\nb,-33000,-7500", "lat,lon\n35.69,139.76"),
        (None, "a,50.0,8.68\nb,50.02,8.7", "lat,lon\n50.01,8.69"),
    ],
)
def test_x_that_runs_north(system, rows, sites):
    turned = read(f"id,X,Y\n{rows}", sites, crs=system, radius="1km")
    straight = read(f"id,Y,X\n{rows}", sites, crs=system, radius="1km")
    assert turned.instance == straight.instance
    assert "north" in turned.warnings[0]
    assert not straight.warnings


def test_existing_sites_whose_x_runs_north():
    sites = read(
        "lat,lon\n50,8.68\n50.02,8.7", existing=saved("id,x,y\nold,50.01,8.69", "today.csv")
    ).instance["sites"]
    assert (sites[-1]["lat"], sites[-1]["lon"]) == (50.01, 8.69)


@pytest.mark.parametrize("mark", ["*", "x", "(D)", "[c]", "<5", ": c", "k.A.", "s/d", "Suppressed", "/"])
def test_a_withheld_demand_is_a_missing_one(mark):
    text = f"id,x,y,demand\na,0,0,{mark}\nb,1,1,20"
    assert "--skip-incomplete" in refusal(text)
    assert values_of(text, "id", skip_incomplete=True) == ["b"]


@pytest.mark.parametrize(
    ("headers", "likeliest"),
    [
        (["rank", "pop_density", "elevation", "pop_max"], "pop_max"),
        (["a", "b", "c", "d"], "d"),
        (["stufe", "2019", "2021", "2023"], "2023"),
        (["z", "Fläche", "Einwohner männlich (%)", "Einwohner am Stichtag"], "Einwohner am Stichtag"),
    ],
)
def test_the_hint_names_the_likeliest_demand_first(headers, likeliest):
    rows = [[at, at, at % 2, 40 + 31 * at, 700 * at + 50, 2300 * at + 99] for at in range(6)]
    assert f'the figures under "{likeliest}"' in warnings_of(table(["x", "y", *headers], *rows))


def test_a_matrix_alone_is_not_split_at_the_spaces_in_its_labels():
    text = "from,Old Town Hall,New Fire Station\nEast Ward 1,5,6\nWest Ward 2,7,8\n"
    assert 'give the same file as --distances too. The headers are "from", "Old Town Hall"' in refusal(text)
    assert len(read(text, None, text).instance["distances"]["pairs"]) == 4
