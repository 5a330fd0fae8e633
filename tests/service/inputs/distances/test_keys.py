import pytest

from tests.service.inputs.samples import pairs_of, read, refusal, warnings_of

TWO_KEYS = "OBJECTID,ID,demand\n1,3,10\n2,1,25\n3,2,47\n"


def trips(header, labels=(1, 2, 3)):
    return header + "\n" + "".join(f"{label},N,{10 * at}\n" for at, label in enumerate(labels, start=1))


def demands_by_distance(*tables, **flags):
    """The demands of the points that are 10, 20 and 30 away."""
    instance = read(*tables, **flags).instance
    demands = {point["id"]: point["demand"] for point in instance["demand_points"]}
    return [demands[pair[0]] for pair in sorted(instance["distances"]["pairs"], key=lambda pair: pair[2])]


@pytest.mark.parametrize(
    "points",
    [
        "ward_no,demand\n3,10\n1,25\n2,47",
        "Bezirk,Fälle,demand\n3,9,10\n1,9,25\n2,8,47",
        "name,ward,demand\nAden,3,10\nBray,1,25\nCork,2,47",
        '"","ward_no","demand"\n"1",3,10\n"2",1,25\n"3",2,47',
        ",ward_no,demand\n0,3,10\n1,1,25\n2,2,47",
        "Wards of the town\nward_no,demand\n3.0,10\n1.0,25\n2.0,47",
    ],
)
def test_the_key_is_the_column_that_the_labels_match(points):
    assert demands_by_distance(points, None, trips("point,site,distance")) == [25, 47, 10]
    assert demands_by_distance(points, None, ",N,S\n1,10,\n2,20,\n3,,30") == [25, 47, 10]


def test_row_numbers_are_a_key_only_if_the_user_says_so():
    tables = "x,y,demand\n0,0,10\n1,1,25\n2,2,47", None, trips("point,site,distance")
    assert "--column points.id=" in refusal(*tables)
    assert demands_by_distance(*tables, columns=["points.id="]) == [10, 25, 47]
    assert "--column sites.id=" in refusal("id\na", "cost\n5\n6", "point,site,distance\na,1,5\na,2,5")


@pytest.mark.parametrize("header", ["OriginOID,DestinationOID,Total_Minutes", "IN_FID,NEAR_FID,NEAR_DIST"])
def test_arcgis_refers_to_its_own_count(header):
    assert demands_by_distance(TWO_KEYS, None, trips(header)) == [10, 25, 47]
    assert "--column points.id=ID" in warnings_of(TWO_KEYS, None, trips(header))
    assert demands_by_distance(TWO_KEYS, None, trips(header), columns=["points.id=ID"]) == [25, 47, 10]


@pytest.mark.parametrize("header", ["point,site,distance", "from_id,to_id,travel_time"])
def test_the_manual_and_r5_refer_to_the_id(header):
    assert demands_by_distance(TWO_KEYS, None, trips(header)) == [25, 47, 10]
    assert "--column points.id=OBJECTID" in warnings_of(TWO_KEYS, None, trips(header))


@pytest.mark.parametrize(
    "distances",
    [
        trips("InputID,TargetID,Distance"),
        trips("OriginID,DestinationID,Total_Length"),
        ",N,S\n1,1,2\n2,3,4\n3,5,6",
    ],
)
def test_two_keys_with_nothing_to_choose_by_are_refused(distances):
    assert "--column points.id=ID or --column points.id=OBJECTID" in refusal(TWO_KEYS, None, distances)


def test_two_keys_that_agree_are_no_doubt():
    assert not warnings_of("OBJECTID,ID,demand\n1,1,10\n2,2,25\n3,3,47", None, ",N,S\n1,1,2\n2,3,4\n3,5,6")


def test_a_slip_in_a_label_does_not_move_the_join_to_a_counter():
    assert "nothing makes that sure" in refusal(
        TWO_KEYS.replace("1,3,", "1,4,"), None, trips("point,site,distance")
    )


def test_the_sites_have_their_key_weighed_too():
    sites = "OBJECTID,name,cost\n1,North,5\n2,South,6"
    instance = read("id\na", sites, "OriginName,DestinationOID,Total_Miles\na,2,1.5").instance
    assert (instance["sites"][1], instance["distances"]["pairs"]) == (
        {"id": "2", "cost": 6},
        [["a", "2", 1.5]],
    )


def test_the_names_of_arcgis_routes_win_over_its_load_order():
    routes = "ObjectID,Name,OriginID,DestinationID,DestinationRank,Total_Minutes,Shape_Length\n"
    routes += "1,b - North,1,1,1,4,900\n2,a - North,2,1,1,7,800\n"
    assert pairs_of("OBJECTID,name\n1,a\n2,b", None, routes) == [["a", "North", 7], ["b", "North", 4]]


@pytest.mark.parametrize(
    ("id_", "label"),
    [
        ("01001", "1001"),
        ("7", "7.0"),
        ("100000", "1e+05"),
        ("St. Mary's", "ST MARYS"),
        ("Düren", "Duren"),
        ("A1", "Ａ－１"),
        ("101", "X101"),
        ("060750479.10", "60750479.1"),
    ],
)
def test_an_id_that_another_program_respelt_is_joined_with_a_warning(id_, label):
    request = read(f"id\n{id_}\nother", None, f"point,site,distance\n{label},N,5\nother,N,6")
    assert request.instance["distances"]["pairs"][0] == [id_, "N", 5]
    assert "letter case" in request.warnings[0]


@pytest.mark.parametrize(("ids", "label"), [("007\n07", "7"), ("1-11", "11-1"), ("1", "-1"), ("A+", "A")])
def test_other_labels_are_unknown(ids, label):
    assert f'not among the points: "{label}"' in refusal(
        f"id\n{ids}\nb", None, f"point,site,distance\nb,N,1\n{label},N,5"
    )


@pytest.mark.parametrize("spelling", ["NORTH GATE", "North-Gate", "North  Gate", "Ｎorth Gate"])
def test_a_site_spelt_two_ways_is_one(spelling):
    request = read(
        "id\na\nb\nc", None, f"point,site,distance\na,{spelling},1\nb,North Gate,2\nc,North Gate,3"
    )
    assert request.instance["sites"] == [{"id": "North Gate"}]
    assert "read as one site" in request.warnings[0]


def test_unless_a_point_has_a_distance_to_both():
    request = read("id\na", None, "point,site,distance\na,aB,1\na,Ab,2")
    assert len(request.instance["sites"]) == 2
    assert "read as two sites" in request.warnings[0]


@pytest.mark.parametrize("counter", ["OBJECTID", "id"])
def test_numbered_sites_are_not_taken_for_the_points_that_a_counter_numbers(counter):
    points = f"{counter},ward\n1,a\n2,b\n3,c"
    assert pairs_of(points, None, "u,v,km\n1,a,5\n2,b,6\n1,c,7") == [
        ["a", "1", 5],
        ["b", "2", 6],
        ["c", "1", 7],
    ]


@pytest.mark.parametrize(
    "text", [",North,NORTH\na,1,\nb,,2", "point,site,distance\na,North,1\na,NORTH,1\nb,North,2"]
)
def test_two_spellings_that_never_disagree_are_one_site(text):
    assert pairs_of("id\na\nb", None, text) == [["a", "North", 1], ["b", "North", 2]]
