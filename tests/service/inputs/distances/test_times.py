"""Travel times as clocks, r5 and OSRM give them."""

import datetime
import json

import pytest

from tests.service.inputs.samples import notes_of, pairs_of, read, refusal, warnings_of, workbook

POINTS = "id,lat,lon\na,48.1,11.5\nb,48.2,11.6\nc,48.3,11.4\n"
SITES = "id,lat,lon\nN,48.4,11.5\nS,48.0,11.5\n"


@pytest.mark.parametrize(
    "trips",
    [
        "point,site,km,duration\na,N,9,0:12:30\nb,N,9,01:05:00\nc,N,,NA",
        "point,site,time\na,N,0 days 00:12:30\nb,N,0 days 01:05:00.000",
        "point,site,time (mm:ss)\na,N,12:30\nb,N,65:00",
        ";N;S\na;00:12:30;\nb;1:05:00;-",
        workbook(Times=[["", "N"], ["a", datetime.time(0, 12, 30)], ["b", datetime.timedelta(minutes=65)]]),
    ],
    ids=["beside a length", "pandas", "by the header", "matrix", "workbook"],
)
def test_clock_times_are_minutes(trips):
    instance = read(POINTS, None, trips, radius="0.5h").instance
    assert (instance["distances"]["pairs"], instance["radius"]) == ([["a", "N", 12.5], ["b", "N", 65]], 30)


@pytest.mark.parametrize(("cell", "expected"), [("12:30", "or minutes and seconds"), ("45", "has no unit")])
def test_times_that_read_in_two_ways(cell, expected):
    assert expected in refusal(POINTS, None, f"point,site,time\na,N,0:10:00\nb,N,{cell}")


@pytest.mark.parametrize("header", ["from_id,to_id,travel_time", "fromId,toId,travel_time_p50"])
def test_the_travel_time_of_r5_is_in_minutes(header):
    assert read(POINTS, None, f"{header}\na,N,12", radius="900s").instance["radius"] == 15
    assert "as minutes" in notes_of(POINTS, None, f"{header}\na,N,12", radius="15min")


def test_that_of_other_routers_may_be_in_seconds():
    assert "does not state a unit" in refusal(POINTS, None, "u,v,travel_time\na,N,12", radius="15min")


SPOTS = {"a": (11.5, 48.1), "b": (11.6, 48.2), "c": (11.4, 48.3), "N": (11.5, 48.4), "S": (11.5, 48.0)}
SECONDS = {"aN": 900, "aS": 300, "bN": 600, "bS": 700, "cN": 350}
PAIRS = [[*trip, seconds] for trip, seconds in SECONDS.items()]


def reply(sources, destinations, **more):
    def waypoints(names):
        return [{"location": [SPOTS[it][0], SPOTS[it][1] + 0.001], "distance": 111.2} for it in names]

    rows = [[SECONDS.get(a + b, SECONDS.get(b + a)) for b in destinations] for a in sources]
    ends = {"sources": waypoints(sources), "destinations": waypoints(destinations)}
    return json.dumps({"code": "Ok", "durations": rows} | ends | more)


@pytest.mark.parametrize(
    "trips",
    [
        reply("abc", "NS"),
        reply("NS", "abc"),
        reply("cab", "SN"),
        reply("abcNS", "abcNS"),
        reply("abc", "NS").replace("sources", "s"),
    ],
    ids=["in order", "turned", "in another order", "all to all", "no waypoints"],
)
def test_the_table_of_osrm(trips):
    instance = read(POINTS, SITES, trips, radius="10min").instance
    assert (instance["distances"]["pairs"], instance["radius"]) == (PAIRS, 600)


def test_its_destinations_are_the_sites_unless_a_table_gives_them():
    assert read(POINTS, None, reply("abc", "NS")).instance["sites"][1] == {
        "id": "2",
        "lon": 11.5,
        "lat": 48.001,
    }
    assert pairs_of("id\na\nb\nc", "id\nN\nS", reply("abc", "NS")) == PAIRS


def test_the_radius_chooses_between_its_durations_and_distances():
    both = reply("abc", "NS", distances=[[5000, 1], [2, 3], [4, 5]])
    assert pairs_of(POINTS, SITES, both, radius="3km")[0] == ["a", "N", 5000]
    assert 'read "durations"' in warnings_of(POINTS, SITES, both, radius=600)


def test_a_table_of_other_places_is_refused():
    assert "are not the points and the sites" in refusal(POINTS, SITES, reply("abN", "cS"))
    assert "Save the whole reply" in refusal(POINTS, SITES, '{"durations": [[1, 2], [3]]}')
