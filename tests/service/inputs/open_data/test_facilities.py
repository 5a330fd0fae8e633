"""Facilities from a map, and those that lie astray."""

import osmium
import pytest

from fmclp_service.inputs import InputError
from tests.service.inputs.open_data.making import read, table

POINTS = "id,lon,lat\na,43.3,-11.7\nb,43.4,-11.6\n"


def node(number, lon, lat, **tags):
    return f'<node id="{number}" lon="{lon}" lat="{lat}">{written(tags)}</node>'


def ring(number, first, **tags):
    corners = "".join(f'<nd ref="{first + at}"/>' for at in (0, 1, 2, 3, 0))
    return f'<way id="{number}">{corners}{written(tags)}</way>'


def written(tags):
    return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())


def square(first, lon, lat):
    return "".join(
        node(first + at, lon + x, lat + y)
        for at, (x, y) in enumerate([(0, 0), (0.002, 0), (0.002, 0.002), (0, 0.002)])
    )


MAP = f"""<?xml version="1.0"?><osm version="0.6">
{node(1, 43.31, -11.7, amenity="clinic", name="Total")}{node(2, 43.32, -11.7, amenity="doctors;clinic")}
{node(3, 43.33, -11.7, amenity="school", name="School")}
{node(4, 43.3411, -11.699, amenity="hospital", name="General")}
{square(10, 43.34, -11.7)}{square(20, 43.35, -11.7)}
{ring(1, 10, amenity="hospital", name="General")}{ring(2, 20)}
<relation id="7"><member type="way" ref="2" role="outer"/>
{written({"type": "multipolygon", "amenity": "hospital"})}</relation>
</osm>"""


@pytest.mark.parametrize("name", ["map.osm", "map.osm.pbf"])
def test_the_nodes_and_areas_with_a_tag_are_sites_each_once(name):
    with osmium.SimpleWriter("map.osm.pbf") as writer:
        osmium.apply(table("map.osm", MAP), writer)
    request, instance = read(table("points.csv", POINTS), sites=f"{name}:amenity=clinic, hospital")
    places = dict(zip(instance.sites.ids, instance.sites.coordinates[:, 0].round(6), strict=True))
    assert places == {"Total": 43.31, "clinic n2": 43.32, "General": 43.341, "hospital r7": 43.351}
    assert "OpenStreetMap" in request.facts["Places from the map"]


@pytest.mark.parametrize(
    ("name", "told"),
    [
        ("map.osm", "as in map.osm:amenity="),
        ("map.osm:amenity=clinik", "usual values .* clinic"),
        ("cut.osm:amenity", "cut short"),
    ],
)
def test_a_refusal_gives_the_cause(name, told):
    table("map.osm", MAP), table("cut.osm", MAP[:200])
    with pytest.raises(InputError, match=told):
        read(table("points.csv", POINTS), existing=name)


@pytest.mark.parametrize("keyword", ["sites", "existing"])
@pytest.mark.parametrize(
    ("place", "told"),
    [
        ("43.3,11.7", "the sign of its latitude"),
        ("-43.3,-11.7", "the sign of its longitude"),
        ("-11.7,43.3", "have likely changed places"),
        ("4.33,-11.7", "check its coordinates"),
        ("43.9,-11.7", None),
    ],
)
def test_a_site_far_from_all_demand_is_named_with_the_likely_slip(keyword, place, told):
    sites = table(
        "sites.csv", f"id,lon,lat\nnear,43.3,-11.7\nnext,43.4,-11.6\nthird,43.35,-11.6\nastray,{place}\n"
    )
    warnings = read(table("points.csv", POINTS), **{keyword: sites})[0].warnings
    assert [it.startswith('sites.csv, row 5: "astray" lies about') and told in it for it in warnings] == [
        True
    ] * bool(told)
