import pytest

from tests.service.inputs.samples import notes_of, pairs_of, points_of, read, refusal, values_of, warnings_of

ROWS = "a,48.1,11.2,365\nb,48.3,11.9,262\nc,48.2,11.4,384\n"
HEADER = "name,lat,lon,population\n"
TRIPS = ",N\na,1\nb,2\nc,3\n"


@pytest.mark.parametrize(
    "spot", [",", "NA,NA", "144.6,34.5", "48.2,11.5", "0,0"], ids=["none", "NA", "sums", "means", "zeros"]
)
def test_a_totals_row_under_any_label(spot):
    total = f"Landkreis,{spot},1011\n"
    for text in (HEADER + ROWS + total, HEADER + total + ROWS):
        assert values_of(text, "id") == ["a", "b", "c"]
        assert '"Landkreis", 1,011, is the sum of all others' in warnings_of(text)


def test_a_sum_at_a_spot_of_its_own_may_be_either():
    assert '"Kreis", 1,011, is the sum' in refusal(HEADER + ROWS + "Kreis,48.15,11.8,1011\n")
    assert len(points_of(HEADER + ROWS.replace("c,", "Kreis,48.15,11.8,1011\nc,"))) == 4


def test_round_figures_add_up_by_chance():
    request = read("id,x,y,demand\na,0,0,10\nb,2,2,20\nc,1,1,30\nd,1,1,60")
    assert (len(request.instance["demand_points"]), request.warnings) == (4, [])


def test_listed_distances_tell_a_totals_row_from_a_place():
    text = "name,population\na,365\nb,262\nc,384\nKreis,1011\n"
    assert len(points_of(text, None, TRIPS)) == 3
    assert len(points_of(text, None, TRIPS + "Kreis,4\n")) == 4


GAPS = HEADER + "Gap1,,,50\n" + ROWS + "Gap2,48,11,NA\nGap3,48,,7\n,48,11,-9999\n"


def test_all_incomplete_rows_are_refused_at_once():
    message = refusal(GAPS)
    assert 'no coordinates in column "lat" or "lon" for row 2 "Gap1", row 7 "Gap3"' in message
    assert 'no demand in column "population" for row 6 "Gap2", row 8' in message
    assert "--skip-incomplete to leave out 4 incomplete rows" in message


def test_skipping_says_how_many_rows_and_how_much_demand():
    request = read(GAPS, skip_incomplete=True)
    assert request.instance["demand_points"] == points_of(HEADER + ROWS)
    assert "4 incomplete rows, with a known demand of 57 out of 1,068" in request.warnings[0]
    assert request.locate(("demand_points", 0, "demand")) == 'towns.csv, row 3, column "population"'


def test_the_distances_of_a_skipped_point_go_with_it():
    assert pairs_of("id,demand\na,1\nb,\nc,5", None, TRIPS, skip_incomplete=True) == [
        ["a", "N", 1],
        ["c", "N", 3],
    ]


def test_one_run_tells_the_faults_of_every_column_and_table():
    lines = refusal("x,y,demand\n1,a,2\n1,b,many\n1,c,3", "x,y,cost\n1,1,dear").split("\n")
    assert [line.partition(":")[0] for line in lines] == [
        'towns.csv, row 2, column "y"',
        'towns.csv, row 3, column "demand"',
        'sites.csv, row 2, column "cost"',
    ]
    assert 'Likewise 2 more: "b" in row 3' in lines[0]


def test_names_that_repeat_are_told_apart_where_nothing_refers_to_them():
    text = "name,x,y\nNewton,1,1\nNewton (1),2,2\nNewton,3,3\n,4,4"
    assert values_of(text, "id") == ["Newton (2)", "Newton (1)", "Newton (3)", "unnamed (1)"]
    assert "Newton" in notes_of(text)


@pytest.mark.parametrize(
    "tables",
    [("id,x,y\na,1,1\na,2,2",), ("name,x,y\na,1,1\na,1,1",), ("name,x,y\na,1,1\na,2,2", None, ",N\na,1")],
    ids=["an id", "a row twice", "referred to"],
)
def test_other_repeats_are_left_for_the_validator(tables):
    assert [point["id"] for point in points_of(*tables)] == ["a", "a"]


def test_ids_that_differ_in_case_alone_are_a_doubt():
    assert "letter case" in warnings_of("id,x,y\nNorth,1,1\nNORTH,2,2")


def test_an_address_that_was_not_found_is_a_doubt():
    assert "row 5: at latitude 0" in warnings_of(HEADER + ROWS + "d,0,0,1")
