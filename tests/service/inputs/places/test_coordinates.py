import pytest

from tests.service.inputs.samples import notes_of, points_of, read, refusal, warnings_of

SPOT = {"id": "a", "lat": 50.9375, "lon": 6.9603}
DEGREES = "id,X,Y\na,6.9603,50.9375\nb,6.9871,50.9911\n"
UTM = "id,x,y\na,356689.07,5644855.73\n"


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("WKT", "POINT (6.9603 50.9375)"),
        ("the_geom", "Point Z(6.9603 50.9375 55)"),
        ("shape", "MULTIPOINT ((6.9603 50.9375))"),
        ("geom", "SRID=25832;POINT(356689.07 5644855.73)"),
        ("geom", "0101000020E6100000B8AF03E78CD81B400000000000784940"),
        ("geometry", "c(6.9603, 50.9375)"),
        (
            "geometry",
            "POLYGON ((6.9602 50.9374, 6.9604 50.9374, 6.9604 50.9376, 6.9602 50.9376, 6.9602 50.9374))",
        ),
        (".geo", '{""type"":""Point"",""coordinates"":[6.9603,50.9375]}'),
        ("geo_point_2d", "50.9375, 6.9603"),
        ("lon_lat", "(6.9603, 50.9375)"),
    ],
)
def test_a_shape_in_a_cell(header, cell):
    assert points_of(f'{header},id\n"{cell}",a\nSource: a map') == [pytest.approx(SPOT, abs=2e-3)]


def test_shapes_beyond_degrees_are_x_and_y():
    assert points_of("id,wkt\na,POINT (356689 5644855)") == [{"id": "a", "x": 356689, "y": 5644855}]


def test_a_shape_that_is_empty_or_broken():
    assert "no coordinates for row 3" in refusal("id,wkt\na,POINT (1 2)\nb,POINT EMPTY")
    assert "row 3: the shape cannot be read" in refusal("id,wkt\na,POINT (1 2)\nb,POINT (1\nc,POINT (1 3)")
    assert "no coordinates for row 4" in refusal("id,wkt\na,POINT (1 2)\nb,POINT (1 3)\nc,somewhere")


def test_a_unit_makes_x_and_y_degrees_if_they_can_be():
    request = read(DEGREES, radius="5km")
    assert (request.instance["demand_points"][0], request.instance["radius"]) == (SPOT, 5000)
    assert "read as degrees" in request.notes[-1]
    assert "--crs" in refusal(UTM, radius="5km")


def test_a_bare_radius_leaves_them_on_the_plane_with_a_doubt():
    assert "x" in points_of(DEGREES, radius=0.05)[0]
    assert "look like degrees" in warnings_of(DEGREES, radius=0.05)
    assert not warnings_of("x,y\n0.123,4.567\n3.141,0.25", radius=0.6)


@pytest.mark.parametrize("system", ["EPSG:25832", "epsg:25832", 25832])
def test_crs_converts_x_and_y(system):
    request = read(UTM, "id,lat,lon\nN,50,7", crs=system)
    assert request.instance["demand_points"] == [pytest.approx(SPOT, abs=1e-5)]
    assert "EPSG:25832" in request.facts["Reference system"]


def test_crs_converts_a_copy_of_a_json_instance():
    base = {
        "demand_points": [{"id": "a", "x": 356689.07, "y": 5644855.73}],
        "distances": {"metric": "euclidean"},
    }
    instance = read(base, crs=25832).instance
    assert instance == {
        "demand_points": [pytest.approx(SPOT, abs=1e-5)],
        "distances": {"metric": "haversine"},
    }
    assert "x" in base["demand_points"][0]


def test_a_system_that_does_not_fit():
    assert "not a known reference system" in refusal(UTM, crs="EPSG:1")
    assert "outside the area" in warnings_of(UTM.replace("x,y", "y,x"), crs=25832)
    assert "look like degrees" in warnings_of(DEGREES, crs=25832)
    assert "changes nothing" in warnings_of("lat,lon\n1,2", crs=25832)


def test_x_and_y_beside_a_table_in_degrees():
    assert "read as degrees" in notes_of(DEGREES, "lat,lon\n50.9,6.9")
    assert "--crs" in refusal(UTM, "lat,lon\n50.9,6.9")


def test_of_two_pairs_a_unit_or_their_likeness_chooses_the_degrees():
    assert points_of("id,x,y,lat,lon\na,1,2,50.9375,6.9603", radius="1km") == [SPOT]
    assert points_of("id,X,Y,lat,lon\na,6.96030000,50.93750000,50.9375,6.9603") == [SPOT]


def test_of_two_tables_alike_nothing_tells_which_is_the_wrong_way_round():
    assert "wrong way round" in refusal(DEGREES, "x,y\n50.95,6.97", radius="5km")


def test_the_points_of_a_layer_as_r_writes_them():
    assert points_of('"","id","geometry"\n"1","a",c(6.9603, 50.9375)\n') == [SPOT]
