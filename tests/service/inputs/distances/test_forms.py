import pytest

from tests.service.inputs.samples import pairs_of, read, refusal, warnings_of

POINTS = "id,x,y,demand\na,0,0,1\nb,1,1,2\nc,2,2,3\n"
SITES = "id\nN\nS\n"
PAIRS = [["a", "N", 1.5], ["a", "S", 2], ["b", "S", 3], ["c", "N", 4]]
FORMS = {
    "long": "point,site,distance\na,N,1.5\na,S,2\nb,N,\nb,S,3\nc,N,4\n",
    "long, ends told by ids": "from,to,Minutes\nN,a,1.5\nS,a,2\nS,b,3\nN,c,4\n",
    "long, unusual headers": "distance,u,v\n1.5,a,N\n2,a,S\n3,b,S\n4,c,N\n",
    "matrix": ",N,S\na,1.5,2\nb,,3\nc,4,\n",
    "turned": "depot,a,b,c\nN,1.5,,4\nS,2,3,\n",
    "title and corner": "Distances\n\nDistance (m);N;S\na;1,5;2\nb;;3\nc;4;\n",
    "totals": "town,N,S,Total\na,1.5,2,3.5\nb,,3,3\nc,4,,4\nTotal,5.5,5,10.5\n",
    "other columns": "name,town,N,S,Remarks\nAa,a,1.5,2,ok\nBb,b,,3,\nCc,c,4,,\n",
    "ids last": "N,S,town\n1.5,2,a\n,3,b\n4,,c\n",
}


@pytest.mark.parametrize("sites", [SITES, None])
@pytest.mark.parametrize("text", FORMS.values(), ids=FORMS)
def test_every_form_gives_the_same_pairs_and_sites(text, sites):
    assert pairs_of(POINTS, sites, text) == PAIRS
    assert read(POINTS, sites, text).instance["sites"] == [{"id": "N"}, {"id": "S"}]


def test_fuzzy_distances():
    text = "point,site,distance_low,distance,distance_high\na,N,1,2,3\n"
    assert pairs_of(POINTS, SITES, text) == [["a", "N", [1, 2, 3]]]


def test_numbered_ids_tell_the_orientation_by_their_range():
    assert pairs_of("id\n1\n2\n3", "id\n1\n2", ",1,2,3\n1,1,2,3\n2,,,6")[-1] == ["3", "2", 6]


def test_a_square_matrix_has_a_row_per_point_unless_its_corner_says_site():
    square = ",a,b,c\na,0,1,2\nb,3,0,4\nc,5,6,0\n"
    assert ["a", "b", 1] in pairs_of(POINTS, None, square)
    assert ["a", "b", 3] in pairs_of(POINTS, None, "site" + square)
    assert "either way round" in warnings_of(POINTS, None, square)
    assert "sites" not in read(POINTS, None, square).instance


def test_from_and_to_among_the_same_ids_need_a_choice_only_if_it_matters():
    text = "from,to,distance\na,b,1\nb,a,{}\n"
    assert pairs_of(POINTS, None, text.format(1)) == [["a", "b", 1], ["b", "a", 1]]
    assert "--column distances.point=to --column distances.site=from" in refusal(POINTS, None, text.format(2))
    assert pairs_of(POINTS, None, text.format(2), columns=["distances.point=to"])[0] == ["a", "b", 2]


def test_sites_that_are_points_stand_at_them():
    assert read(POINTS, None, ",b\na,1\nb,0\nc,1").instance["sites"] == [{"id": "b", "x": 1, "y": 1}]


def test_gaps_are_told():
    request = read(POINTS, None, "point,site,distance\na,b,1\nb,c,1\n")
    assert 'no distances for these points: "c"' in "".join(request.notes)
    assert "list the distance 0" in request.warnings[0]
    assert "one direction only" in request.warnings[1]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("point,site,far\na,N,1", "--column distances.distance=far"),
        (",N,S\na,1,far\nb,1,2", 'row 2, column "S": "far" is not a number'),
        (",N,S,\na,1,2,\nb,1,2,\nc,1,,3", "row 4, column D: this column has no id"),
        (";N;S\na;1.234;2", 'row 2, column "N": "1.234" may mean 1234'),
        ("1,2\n3,4", "has no labels"),
        ("point,site,distance\na,N,", "every distance is empty"),
    ],
)
def test_refusals(text, expected):
    assert expected in refusal(POINTS, SITES, text)


@pytest.mark.parametrize(("corner", "sites"), [("", None), ("town", "id\nDepot\nN")])
def test_a_site_may_have_the_name_of_a_header(corner, sites):
    assert pairs_of(POINTS, sites, f"{corner},Depot,N\na,1,2") == [["a", "Depot", 1], ["a", "N", 2]]
