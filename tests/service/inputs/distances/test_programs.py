"""Tables of distances as routers, map programs, R and pandas write them."""

import re

import pytest

from tests.service.inputs.samples import notes_of, pairs_of, points_of, read, refusal, warnings_of

POINTS = "id,demand\n1,10\n2,25\n3,47\n"
PAIRS = [["1", "101", 5], ["1", "102", 7.5], ["2", "101", 9], ["3", "102", 4]]


def long(header, row):
    return header + "\n" + "".join(row.format(*pair, n=n) + "\n" for n, pair in enumerate(PAIRS, start=1))


TABLES = {
    "ArcGIS near": long("OBJECTID,IN_FID,NEAR_FID,NEAR_DIST,NEAR_RANK", "{n},{},{},{},1") + "5,3,-1,-1,0\n",
    "ArcGIS OD": long("OID,OriginOID,DestinationOID,DestinationRank,Total_TravelTime", "{n},{},{},1,{}"),
    "ArcGIS closest": long("FacilityID,FacilityRank,IncidentID,Total_Kilometers", "{1},1,{0},{2}"),
    "ArcGIS point distance": long("INPUT_FID,NEAR_FID,DISTANCE", "{},{},{}"),
    "QGIS": long("InputID,TargetID,Distance", "{},{},{}"),
    "QGIS hubs": long("id,demand,HubName,HubDist", "{},8,{},{}"),
    "QNEAT3": long("origin_id,destination_id,entry_cost,network_cost,exit_cost,total_cost", "{},{},1,2,1,{}")
    + "2,102,NULL,NULL,NULL,NULL\n",
    "r5r": long("from_id,to_id,travel_time_p50", "{},{},{}"),
    "old r5r": long("fromId,toId,travel_time", "{},{},{}"),
    "OSRM": long("src,dst,duration", "{},{},{}"),
    "pgRouting": long("start_vid,end_vid,agg_cost", "{1},{0},{2}"),
    "R's melt": long('"","Var1","Var2","value"', '"{n}",{},{},{}'),
    "R's write.table": long('"from" "to" "distance"', '"{n}" {} {} {}'),
    "pandas": long(",id,variable,value", "{n},{}.0,{},{}"),
    "a row counter called id": long("id,from,to,minutes", "{n},{},{},{}"),
    "German": long("von;nach;Entfernung (km)", "{};{};{}").replace(".", ","),
    "R's matrix": '"101" "102"\n"1" 5 7.5\n"2" 9 NA\n"3" Inf 4\n',
    "R's matrix without quotes": "101\t102\n1\t5\t7.5\n2\t9\tNA\n3\tNA\t4\n",
    "R's frame with its row numbers": '"","id","101","102"\n"1",3,NA,4\n"2",1,5,7.5\n"3",2,9,NA\n',
    "R's matrix under a title": 'Minutes by car\n\n"101","102"\n"1",5,7.5\n"2",9,NA\n"3",NA,4\n',
    "a matrix with units": "id,101,102\n,(km),(km)\n1,5,7.5\n2,9,\n3,,4\n",
    "NumPy's corner": "0,101,102\n1,5,7.5\n2,9,inf\n3,inf,4\n",
    "a matrix with coordinates": "id,x,y,101,102\n1,3,3,5,7.5\n2,4,4,9,\n3,5,5,,4\n",
}


@pytest.mark.parametrize("sites", [None, "id\n101\n102"])
@pytest.mark.parametrize("text", TABLES.values(), ids=TABLES)
def test_each_gives_the_same_pairs(text, sites):
    assert pairs_of(POINTS, sites, text) == PAIRS


def test_a_list_without_a_header():
    assert pairs_of("id\na\nb", None, "a,N,5\nb,N,6") == [["a", "N", 5], ["b", "N", 6]]


NINE = "id\n" + "\n".join(map(str, range(1, 10)))
NEAREST = "".join(f"{point},{101 + point % 3},{7 + 3 * point}\n" for point in range(1, 10))


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("ward,hosp,val", NEAREST),
        ("Bezirk,Wache,Fahrt", NEAREST[:36]),
        ("ward,nearest_clinic,drive_mins_am", NEAREST[:18]),
        ("ward,hosp,val", re.sub(r",10(?=\d)", ",H", NEAREST)),
        ("u,v,val", "1,70,5\n1,80,6\n2,70,3\n2,80,4\n"),
    ],
)
def test_a_long_table_under_unknown_headers_is_no_matrix(header, rows):
    flag = f"distances.distance={header.split(',')[2]}"
    assert flag in refusal(NINE, None, f"{header}\n{rows}")
    assert len(pairs_of(NINE, None, f"{header}\n{rows}", columns=[flag])) == rows.count("\n")


@pytest.mark.parametrize(
    "text",
    [
        "36,10,58\n55,40,6\n8,13,28\n",
        "3,10,58\n2,40,6\n1,13,28\n",
        "3.6e+01 1.0e+01\n5.5e+01 4.0e+00\n8.0e+00 1.3e+01\n",
        "N,S,E\n36,10,58\n2,40,6\n8,13,28\n",
        "1,10,58\n2,40,6\n3,13,28\n",
        "0,1,2\n36,10,58\n55,40,6\n8,13,28\n",
        "0,1,2\n1,0,1\n2,1,0\n",
    ],
    ids=[
        "bare",
        "bare, of small figures",
        "NumPy",
        "no side",
        "no top",
        "pandas without its index",
        "on a line",
    ],
)
def test_no_distance_becomes_a_label(text):
    assert "label" in refusal(POINTS, None, text).lower()


@pytest.mark.parametrize(
    "text",
    [
        "InputID,MEAN,STDDEV,MIN,MAX\n1,5.5,1.2,3,9\n2,6.5,1.1,2,8",
        "id,distance\n1,5\n2,6",
        "point,speed,distance\n1,4.5,9\n2,5.5,7",
    ],
)
def test_a_table_that_names_no_sites_is_refused(text):
    assert "trips.csv" in refusal(POINTS, None, text)


@pytest.mark.parametrize(
    "mark",
    [
        "NA",
        "NaN",
        "Inf",
        "null",
        "None",
        "#N/A",
        "<Null>",
        "no route",
        "-",
        "-1",
        "-9999",
        "99999",
        "2147483647",
        "1.79769e+308",
    ],
)
def test_marks_for_no_route(mark):
    for text in (f"point,site,distance\n1,N,{mark}\n2,N,4", f",N,S\n1,{mark},{mark}\n2,4,{mark}"):
        assert pairs_of(POINTS, None, text) == [["2", "N", 4]]
        assert mark in notes_of(POINTS, None, text)


def test_another_negative_figure_is_left_for_the_validator():
    assert pairs_of(POINTS, None, "point,site,distance\n1,N,-3.5") == [["1", "N", -3.5]]


def test_zeros_and_ones_are_a_doubt():
    assert "If 0 means no route" in warnings_of(POINTS, None, ",N,S,E\n1,0,0,5\n2,0,7,0\n3,4,0,0")
    assert "every figure is 0 or 1" in warnings_of(POINTS, None, ",N,S\n1,0,1\n2,1,0\n3,1,1")


def percentiles(*ranks):
    return "from_id,to_id," + ",".join(f"travel_time_p{rank}" for rank in ranks) + "\n"


def test_percentiles_are_a_fuzzy_distance_that_may_pass_the_cut_off():
    text = percentiles(25, 50, 75) + "1,N,4,9,12\n2,N,4,9,\n3,N,4,NA,NA\n3,S,,,\n"
    assert [pair[2] for pair in pairs_of(POINTS, None, text)] == [[4, 9, 12], [4, 9, None], [4, None, None]]
    assert pairs_of(POINTS, None, text, columns=["distances.distance=travel_time_p50"]) == [
        ["1", "N", 9],
        ["2", "N", 9],
    ]


def test_of_more_percentiles_the_outer_ones_and_the_median_count():
    assert pairs_of(POINTS, None, percentiles("095", "005", "025", "050", "075") + "1,N,9,1,2,3,4") == [
        ["1", "N", [1, 3, 9]]
    ]


def test_percentiles_that_make_no_triangle():
    assert "distances.distance=travel_time_p50" in refusal(POINTS, None, percentiles(50, 90) + "1,N,1,2")
    assert 'column "travel_time_p25": the cell is empty' in refusal(
        POINTS, None, percentiles(25, 50, 75) + "1,N,,2,3"
    )


BOTH = "point,site,distance_km,duration_min\n1,N,2,30\n"


def test_the_unit_of_the_radius_chooses_between_a_length_and_a_time():
    for radius, distance, converted in (("500m", 2, 0.5), ("1h", 30, 60)):
        instance = read(POINTS, None, BOTH, radius=radius).instance
        assert (instance["distances"]["pairs"][0][2], instance["radius"]) == (distance, converted)
    assert 'not "duration_min"' in warnings_of(POINTS, None, BOTH, radius=5)


ONE_TABLE = {
    "named": "demand_id,demand,facility_id,distance\na,10,N,1\na,10,S,2\nb,25,N,3\nb,25,S,4\n",
    "told by the demand": "distance,name,DestinationName,demand\n1,N,a,10\n3,N,b,25\n2,S,a,10\n4,S,b,25\n",
    "demand given once": "from,to,population,minutes\na,N,10,1\na,S,,2\nb,N,25,3\nb,S,,4\n",
    "with a title": "Trips\n\ntown,people,hospital,km\na,10,N,1\na,10,S,2\nb,25,N,3\nb,25,S,4\n",
}


@pytest.mark.parametrize("again", [False, True])
@pytest.mark.parametrize("text", ONE_TABLE.values(), ids=ONE_TABLE)
def test_one_long_table_holds_everything(text, again):
    tables = text, None, text if again else None
    assert points_of(*tables) == [{"id": "a", "demand": 10}, {"id": "b", "demand": 25}]
    assert pairs_of(*tables) == [["a", "N", 1], ["a", "S", 2], ["b", "N", 3], ["b", "S", 4]]


def test_one_long_table_with_costs_and_coordinates():
    text = "point,lat,lon,site,cost,distance\na,1,2,N,5,1\na,1,2,S,6,2\nb,3,4,N,5,3\nb,3,4,S,6,4\n"
    instance = read(text).instance
    assert instance["demand_points"] == [{"id": "a", "lat": 1, "lon": 2}, {"id": "b", "lat": 3, "lon": 4}]
    assert instance["sites"] == [{"id": "N", "cost": 5}, {"id": "S", "cost": 6}]


def test_a_point_has_one_demand():
    assert '"a" has the demand "11" here and "10" in row 2' in refusal(
        ONE_TABLE["named"].replace("10,S", "11,S")
    )


def test_points_with_a_distance_to_something_stay_points():
    assert "distances" not in read("town,lat,lon,facility,distance\na,1,2,N,5\nb,3,4,N,6").instance
    assert "--distances FILE" in refusal("id,name,county,population,distance\n1,a,K,5,1\n2,b,K,6,2")


def test_a_point_has_one_spelling():
    assert "letter case" in refusal(ONE_TABLE["named"].replace("a,10,S", "A,10,S"))


def test_one_wide_table_may_be_given_twice():
    text = "id,calls,N,S\na,9,1,2"
    assert pairs_of(text, None, text, columns=["points.demand=calls"]) == [["a", "N", 1], ["a", "S", 2]]


def test_percentiles_with_no_other_word_and_ids_that_look_like_them():
    assert pairs_of(POINTS, None, "from,to,p25,p50,p75\n1,N,1,2,3") == [["1", "N", [1, 2, 3]]]
    assert pairs_of("id\nP25", None, "a,b,distance\nP25,Hub,1") == [["P25", "Hub", 1]]


def test_numbered_sites_down_the_side_of_a_turned_matrix():
    assert pairs_of("id\na\nb", None, "from,a,b\n1,5,\n2,,6") == [["a", "1", 5], ["b", "2", 6]]


@pytest.mark.parametrize(("first", "top"), [(1, ",V1,V2"), (0, ",0,1")], ids=["R", "pandas"])
def test_the_row_numbers_of_a_matrix_without_labels_are_no_ids(first, top):
    matrix = f"{top}\n{first},5,6\n{first + 1},7,8\n{first + 2},9,4"
    shuffled = f"id\n{first + 2}\n{first}\n{first + 1}"
    assert "only count its rows" in refusal(shuffled, None, matrix)
    assert len(pairs_of(shuffled, None, "point" + matrix)) == 6
    assert len(pairs_of(f"id\n{first}\n{first + 1}\n{first + 2}", None, matrix)) == 6


def test_the_name_of_a_point_is_not_taken_for_its_nearest_site():
    text = "point,name,unit,distance\n1,Aden,H1,5\n2,Bray,H2,6\n3,Cork,H1,7"
    assert [pair[1] for pair in pairs_of(POINTS, None, text)] == ["H1", "H2", "H1"]
    assert '"unit" was taken' in warnings_of(POINTS, None, text)


def test_the_first_site_of_a_map_program_does_not_stand_at_its_first_point():
    instance = read("id,x,y\n1,0,0\n2,5,5", None, "IN_FID,NEAR_FID,NEAR_DIST\n1,1,3\n2,1,4").instance
    assert instance["sites"] == [{"id": "1"}]
