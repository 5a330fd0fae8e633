import pytest

from tests.service.inputs.samples import notes_of, points_of, read, refusal, values_of, warnings_of


@pytest.mark.parametrize(
    "header",
    [
        "GEOID20,INTPTLAT20,INTPTLON20,POP20",
        "GISJOIN,CENTROID_LAT,CENTROID_LON,P0010001",
        "LSOA21CD,Lat_DD,Long_DD,All Ages",
        "Gemeinde,Breitengrad,Längengrad,Einwohnerzahl 2022",
        "Nom,Latitude,Longitude,P21_POP",
        "Municipio,Latitud,Longitud,Población total",
        "nome,latitude,longitude,POPULAÇÃO",
        "Comune,Latitudine,Longitudine,Abitanti",
        "Nazwa,Szerokość geograficzna,Długość geograficzna,Liczba ludności",
        "Ad,ENLEM,BOYLAM,NÜFUS",
        "Название,Широта,Долгота,Население",
        "名称,纬度,经度,总人口",
        "이름,위도,경도,인구",
        "id,lat,lon,POPESTIMATE2023",
        "id,lat,lon,2020 Population",
        "id,lat,lon,TOT_POP",
    ],
)
def test_the_words_of_census_offices_and_languages(header):
    assert points_of(f"{header}\na,1,2,3") == [{"id": "a", "lat": 1, "lon": 2, "demand": 3}]


def test_rarer_headers_rank_below_the_usual_ones():
    text = "GEOID20,objectid,x,y,Breite,Länge,weight,Einwohner\na,b,1,2,3,4,5,6"
    assert points_of(text) == [{"id": "b", "x": 1, "y": 2, "demand": 5}]


def test_two_years_need_a_choice():
    assert "--column points.demand=POP10 or --column points.demand=POP20" in refusal(
        "x,y,POP10,POP20\n0,0,1,2"
    )


@pytest.mark.parametrize("header", ["callouts", "Population (per km²)", "pop_density", "no_of_calls", "2020"])
def test_unread_figures_are_a_doubt_while_each_point_counts_1(header):
    text = f",ward_no,x,y,{header}\n0,7,1,2,30"
    assert values_of(text, "demand") == [None]
    assert f'the figures under "{header}" went unread' in warnings_of(text)
    assert not warnings_of(text, columns={"points.demand": None})


def test_likewise_while_each_site_costs_1_against_a_budget():
    tables = "x,y,demand\n1,2,3", "x,y,rent\n1,2,900"
    assert "--column sites.cost=rent" in warnings_of(*tables, budget=1000)
    assert not warnings_of(*tables, max_sites=1)


def test_the_labels_under_the_codes_of_the_us_census():
    text = (
        'GEO_ID,NAME,B01003_001E\nGeography,Geographic Area Name,Estimate!!Total\n14US1,"Tract 1, Kent",5\n'
    )
    assert points_of(text, None, ",N\n14US1,1") == [{"id": "14US1", "demand": 5}]


def test_a_word_for_a_figure_is_not_taken_for_a_second_header():
    assert '"many" is not a number' in refusal("id,demand\na,many\nb,2", None, ",N\na,1\nb,2")


RULED = "id,x,y,demand,region,group,capacity\na,0,0,1,rural,north,50\nb,1,1,2,,,\n"


def test_the_columns_of_the_rules_stay_unread_and_their_flags_are_named():
    assert read(RULED).instance["demand_points"][0] == {"id": "a", "x": 0, "y": 0, "demand": 1}
    assert "sites" not in read(RULED).instance
    assert all(
        f"only with {flag}" in notes_of(RULED) for flag in ("--group-limit", "--region-floor", "--capacity")
    )


def test_each_rule_reads_its_own_column():
    instance = read(RULED, region_floors="rural=0.6", group_limits="north=1", capacity=9).instance
    assert [point.get("region") for point in instance["demand_points"]] == ["rural", None]
    assert instance["sites"] == [
        {"id": "a", "x": 0, "y": 0, "capacity": 50, "group": "north"},
        {"id": "b", "x": 1, "y": 1},
    ]
    assert "group" not in read(RULED, capacity=9).instance["sites"][0]


def test_a_chosen_capacity_needs_no_flag_and_may_be_fuzzy():
    sites = "x,y,beds_min,beds,beds_max\n0,0,1,2,3\n1,1,,unlimited,"
    found = read(RULED, sites, columns=["sites.capacity=beds"]).instance["sites"]
    assert [site.get("capacity") for site in found] == [[1, 2, 3], None]


def test_one_column_may_be_both_group_and_region():
    instance = read(
        RULED, region_floors="*=0.5", group_limits="*=..1", columns=["sites.group=region"]
    ).instance
    assert instance["sites"][0]["group"] == instance["demand_points"][0]["region"] == "rural"


def test_a_rule_in_a_json_instance_reads_the_column_too():
    base = {"demand_points": [{"id": 1, "x": 0, "y": 0}], "group_limits": {"north": {"max": 1}}}
    assert read(base, RULED).instance["sites"][0]["group"] == "north"


def test_a_rule_needs_its_column_and_one_spelling():
    assert "--column points.region=HEADER" in refusal("x,y\n0,0", region_floors="*=0.5")
    assert "letter case" in refusal("x,y,group\n0,0,North\n1,1,NORTH", group_limits="*=1")


def test_a_table_of_usual_headers_keeps_its_row_numbers():
    assert values_of("Ort,lat,lon,population\na,1,2,3", "id") == ["1"]
    assert "--column points.id=Ort" in notes_of("Ort,lat,lon,population\na,1,2,3")
