"""Files as they come, and files that cannot serve."""

import bz2
import gzip
import re
import sys

import osmium
import pytest

from fmclp_service.inputs.roads.osm import xml_text
from tests.service.inputs.roads.maps import about

WEST, EAST = (0, 0), (400, 0)


def packed(town, kind):
    if kind == "pbf":
        with osmium.SimpleWriter(town.path.with_suffix(".pbf")) as writer:
            osmium.apply(town.path, writer)
        return town.path.with_suffix(".pbf").read_bytes()
    return {"xml": bytes, "gz": gzip.compress, "bz2": bz2.compress}[kind](town.path.read_bytes())


@pytest.mark.parametrize("kind", ["xml", "pbf", "gz", "bz2"])
def test_a_format_is_known_by_its_content_and_refused_when_cut_short(town, kind):
    whole = packed(town.block().write(), kind)
    town.path.write_bytes(whole)
    assert town.distance(WEST, EAST) == about(400)
    for kept in (len(whole) // 2, len(whole) - 9):
        town.path.write_bytes(whole[:kept])
        assert re.match(r"--roads .*map\.osm .*cut short", town.refusal())


@pytest.mark.parametrize("negative", ["", "[13]", r"\d"])
def test_an_unsorted_file_with_new_ids(town, negative):
    town.block("access=no").node_tags[400, 300] = "barrier=bollard"
    elements = [re.sub(f'(id|ref)="({negative})"', r'\1="-\2"', line) for line in town.elements()]
    town.write(elements[::-1])
    assert town.distance(WEST, EAST, mode="walk") == about(1000)
    assert town.distance(WEST, (400, 290), mode="drive") == about(710)  # from the far side of the bollard


@pytest.mark.parametrize("kind", ["xml", "gz", "bz2"])
def test_a_way_deleted_in_an_editor_is_gone(town, kind, monkeypatch):
    monkeypatch.setattr(xml_text, "_CHUNK_BYTES", 7)
    town.write(
        [line.replace('<way id="1"', "<way id='1' action='delete'") for line in town.block().elements()]
    )
    town.path.write_bytes(packed(town, kind))
    assert town.distance(WEST, EAST) == about(1000)


@pytest.mark.parametrize(("kind", "with_ids"), [("xml", True), ("gz", True), ("xml", False)])
def test_coordinates_may_stand_on_the_ways(town, kind, with_ids):
    """As Overpass writes them under `out geom`."""
    town.block("access=no").node_tags[400, 300] = "highway=crossing"
    town.restriction("restriction=no_u_turn", [2], WEST, [2])
    places = [f'lon="{lon:.7f}" lat="{lat:.7f}"' for lon, lat in town.degrees([*town.nodes])]

    def with_geometry(line):
        line = re.sub(r'(role="\w+")/>', rf"\1><nd {places[0]}/></member>", line)
        return re.sub(
            r'<nd (ref="(\d)")', lambda nd: f"<nd {nd[1] * with_ids} {places[int(nd[2]) - 1]}", line
        )

    town.write([with_geometry(line) for line in town.elements() if "<tag" in line])
    town.path.write_bytes(packed(town, kind))
    found = town.pairs([WEST], [EAST])
    assert found.values[0, 0] == about(1000)
    assert not any("lacks" in note for note in found.notes)


def test_coordinates_may_stand_on_the_ways_of_a_pbf(town):
    target = town.block("access=no").write().path.with_suffix(".pbf")
    with osmium.SimpleWriter(osmium.io.File(target, "pbf,locations_on_ways=true")) as writer:
        locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        osmium.apply(town.path, locations, osmium.filter.EmptyTagFilter(), writer)
    target.replace(town.path)
    assert town.distance(WEST, EAST) == about(1000)


def test_waters_and_ferries_are_no_streets(town):
    town.way(WEST, (0, -30_000), tags="route=ferry").way((9, 9), (30_000, 9), tags="waterway=river")
    assert "has no streets" in town.refusal()
    town.block().write()
    assert "outside the extract" in town.refusal(sites=[(0, -20_000)])
    assert len(town.pairs([WEST], [EAST]).streets.starts) == 2


def test_a_way_ends_where_its_nodes_are_missing(town):
    town.way(WEST, (100, 0), (200, 0), (300, 0), EAST, (400, 300), (0, 300), WEST)
    town.write([line for line in town.elements() if '<node id="3"' not in line])
    found = town.pairs([(100, 0)], [(300, 0)])
    assert found.values[0, 0] == about(1200)
    assert "lacks 1 of its streets' nodes" in found.notes[1]
    assert found.streets.starts.tolist() == [0, 2]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b"id,lon,lat\n1,2,3\n", "is not an OpenStreetMap extract"),
        (b"<html><body>404</body></html>", "is not an OpenStreetMap extract"),
        (b'<osmChange version="0.6"></osmChange>', "is not an OpenStreetMap extract"),
        (gzip.compress(b"id,lon,lat\n"), "no OpenStreetMap extract"),
        (b'<osm version="0.6"><node id="1" lon="east" lat="0"/></osm>', "damaged"),
        (b'<osm version="0.6"><node id="x" lon="0" lat="0"/></osm>', "damaged"),
        (b'<osm version="0.6"><node id="1" lon="10" lat="0"/></osm>', "has no streets"),
    ],
    ids=range(8),
)
def test_what_is_no_extract_is_refused(town, content, words):
    town.path.write_bytes(content)
    assert words in town.refusal()


def test_a_folder_is_refused(town):
    town.path.mkdir()
    assert "cannot be read" in town.refusal()


def test_ways_without_nodes_are_refused(town):
    town.write([line for line in town.block().elements() if line.startswith("<way")])
    assert "lacks the nodes" in town.refusal()


def test_a_map_with_no_street_for_the_mode_is_refused(town):
    assert "none of its streets may be used by car" in town.way(WEST, EAST, tags="highway=path").refusal()


def test_without_the_extra_the_install_command_is_given(town, monkeypatch):
    monkeypatch.setitem(sys.modules, "osmium", None)
    assert "pip install '.[geo]'" in town.block().refusal()


def test_data_elsewhere_is_refused_with_both_extents(town):
    refusal = town.block().refusal(points=[(3000, 0), (4000, 1000), WEST], point_ids="abc")
    assert '2 of 3 points ("a", "b") lie outside the extract' in refusal
    assert "streets span lat 0.0000 to 0.0027, lon 10.0000 to 10.0036" in refusal
    assert "points span lat 0.0000 to 0.0090, lon 10.0000 to 10.0360" in refusal


def test_one_stray_site_is_refused_unless_the_extract_declares_that_it_covers_it(town):
    sites = [WEST, EAST, (20_000, 0)]
    assert "1 of 3 sites lies outside" in town.block().refusal(sites=sites)
    town.write(['<bounds minlon="9" minlat="-1" maxlon="11" maxlat="1"/>', *town.elements()])
    assert "1 of 3 sites lies far" in town.pairs([WEST], sites).warnings[0]


def test_swapped_coordinates_are_recognised(town):
    town.block().write().origin = (0, 10)
    assert "lat and lon seem swapped" in town.refusal()
