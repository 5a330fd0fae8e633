import pytest

from tests.service.inputs.samples import TOWNS, notes_of, points_of, read, refusal, values_of


@pytest.mark.parametrize(
    "header",
    ["ID,Latitude,LNG,Population", "Name,lat,long,weight", "Town,Lat (deg),Lon (deg),Population (2020)"],
)
def test_usual_headers(header):
    assert points_of(f"{header}\na,1,2,3") == [{"id": "a", "lat": 1, "lon": 2, "demand": 3}]


def test_the_notes_name_used_and_ignored_columns():
    notes = notes_of("name,ID,x,y,Pop,area\nBonn,a,1,2,3,4")
    assert 'id from "ID", x from "x", y from "y", demand from "Pop"; ignored "name", "area"' in notes


def test_an_exact_header_wins():
    text = "x,y,Demand,demand,DEMAND\n0,0,1,2,3"
    assert values_of(text, "demand") == [2]
    assert values_of(text, "demand", columns=["points.demand=DEMAND"]) == [3]


def test_equal_rivals_are_refused_with_the_flags_to_type():
    text = "x,y,Total population,weight\n0,0,1,2"
    assert "--column 'points.demand=Total population' or --column points.demand=weight" in refusal(text)
    assert values_of(text, "demand", columns=["points.demand=WEIGHT"]) == [2]
    assert "columns C and D have the same header" in refusal("x,y,demand,demand\n0,0,1,2")


def test_two_pairs_of_coordinates_need_a_choice():
    text = "x,y,lat,lon\n1,2,3,4"
    assert "--column points.lat=lat or --column points.x=x" in refusal(text)
    assert points_of(text, columns=["points.x=x"]) == [{"id": "1", "x": 1, "y": 2}]
    assert points_of(text, columns=["points.lon=x", "points.lat=y"]) == [{"id": "1", "lat": 2, "lon": 1}]


def test_missing_id_and_demand_are_said():
    notes = notes_of("x,y,remark\n1,2,far")
    assert "rows are numbered from 1" in notes
    assert "no demand column, so every point counts as a demand of 1" in notes


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("demand_low,demand,demand_high", []),
        ("Demand (min),Demand,Demand (max)", []),
        ("population_low,population,population_high", []),
        ("calls_min,calls,calls_max", ["points.demand=calls"]),
        ("a,b,c", ["points.demand_low=a", "points.demand=b", "points.demand_high=c"]),
    ],
)
def test_fuzzy_columns(header, columns):
    assert values_of(f"x,y,{header}\n0,0,1,2,3\n0,0,,5,", "demand", columns=columns) == [[1, 2, 3], 5]


def test_half_a_fuzzy_number_is_refused():
    text = "x,y,demand_low,demand\n0,0,1,2"
    assert "none gives demand_high" in refusal(text)
    assert values_of(text, "demand", columns=["points.demand_low="]) == [2]
    assert 'row 2, column "demand_high"' in refusal("x,y,demand_low,demand,demand_high\n0,0,1,2,")


def test_required_takes_the_usual_answers():
    answers = ["yes", "TRUE", "1", "x", "No", "false", "0", ""]
    sites = "lat,lon,required\n" + "".join(f"0,0,{answer}\n" for answer in answers)
    assert [site.get("required") for site in read(TOWNS, sites).instance["sites"]] == [True] * 4 + [None] * 4
    assert 'sites.csv, row 2, column "required"' in refusal(TOWNS, "lat,lon,required\n0,0,maybe")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("id,lat,demand\na,1,2", "--column points.lon=HEADER"),
        ("id,demand\na,1", "or give --distances FILE"),
        ("lat,lon,Radius (minutes)\n1,2,3", "in metres"),
    ],
)
def test_refused_headers(text, expected):
    assert expected in refusal(text)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        (["demand=x"], "write TABLE.FIELD=HEADER"),
        (["towns.id=x"], 'no table "towns"'),
        (["points.size=x"], 'no field "size"'),
        (["points.demand=people"], 'no column is headed "people"'),
        (["sites.id=x"], "give one with --sites FILE"),
        (["points.id=lat", "points.id=lon"], "already set"),
    ],
)
def test_no_flag_is_ignored(columns, expected):
    assert expected in refusal(TOWNS, columns=columns)
