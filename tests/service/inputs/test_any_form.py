"""One instance, written in many forms: each reads back as that instance or is refused, never as another."""

import csv
import gzip
import io
import json
import random
from dataclasses import dataclass

import pytest

from fmclp_service.inputs import InputError
from tests.service.inputs.samples import read, workbook, zipped

NAMES = [
    "Aden",
    "Bray",
    "St. Ives",
    "Düren",
    "Le Mans",
    "Cork",
    "Nîmes",
    "York",
    "Zug, Alt",
    "Ely",
    "Ayr",
    "Ulm",
]


@dataclass
class Truth:
    ids: list
    spots: list
    demands: list
    sites: list
    distances: dict  # by the point's row and the site


def make_truth(chance):
    count = chance.randint(4, 10)
    ids = chance.choice(
        [
            chance.sample(NAMES, count),
            chance.sample(range(1, count + 1), count),
            [f"{number:05}" for number in chance.sample(range(1000, 20_000), count)],
        ]
    )
    sites = chance.choice([["North", "South", "Old Mill"], ["D1", "D2", "D3", "D4"], [101, 102], [1, 2, 3]])
    decimals = chance.choice([0, 1, 3])
    distances = {
        (row, site): round(chance.uniform(1, chance.choice([12, 3000])), decimals or None)
        for row in range(count)
        for site in sites
        if site == sites[row % len(sites)] or chance.random() < 0.8
    }
    spots = [(round(chance.uniform(48, 49), 5), round(chance.uniform(11, 12), 5)) for _ in ids]
    return Truth(ids, spots, [chance.randint(1, 4000) for _ in ids], sites, distances)


def with_counter(chance, rows):
    """As a map program, R or pandas numbers the rows."""
    header, start = chance.choice([("OBJECTID", 1), ("fid", 1), ("", 1), ("", 0)])
    return [[header, *rows[0]], *([number, *row] for number, row in enumerate(rows[1:], start))]


def points_table(chance, truth):
    columns = {
        chance.choice(["id", "Name", "ward_no", "GEOID20", "Code"]): truth.ids,
        chance.choice(["demand", "Population", "POP20", "Einwohner"]): truth.demands,
    }
    lat, lon = zip(*truth.spots, strict=True)
    if chance.random() < 0.2:
        columns["WKT"] = [f"POINT ({x} {y})" for y, x in truth.spots]
    else:
        columns |= zip(chance.choice([("lat", "lon"), ("Latitud", "Longitud")]), (lat, lon), strict=True)
    if chance.random() < 0.3:
        columns["rank"] = chance.sample(range(1, len(lat) + 1), len(lat))
    header = chance.sample(list(columns), len(columns))
    rows = [header, *map(list, zip(*map(columns.get, header), strict=True))]
    if chance.random() < 0.2:
        cells = {id(truth.ids): chance.choice(["Total", "County"]), id(truth.demands): sum(truth.demands)}
        rows.append([cells.get(id(columns[name])) for name in header])
    return with_counter(chance, rows) if chance.random() < 0.3 else rows


def distances_table(chance, truth):
    none = chance.choice([None, "NA", -1, "Inf"])
    cells = [
        [truth.distances.get((row, site), none) for site in truth.sites] for row in range(len(truth.ids))
    ]
    if chance.random() < 0.5:
        rows = [
            [chance.choice(["", "id", "Distance"]), *truth.sites],
            *([id_, *row] for id_, row in zip(truth.ids, cells, strict=True)),
        ]
        form = chance.choice(["upright", "upright", "turned", "no corner", "no side", "bare"])
        return {
            "turned": list(map(list, zip(*rows, strict=True))),
            "no corner": [rows[0][1:], *rows[1:]],
            "no side": [row[1:] for row in rows],
            "bare": cells,
        }.get(form, rows)
    header = chance.choice(
        ["point site distance", "from_id to_id travel_time", "InputID TargetID Distance", "u v km"]
    )
    trips = [
        [id_, site, cell]
        for id_, row in zip(truth.ids, cells, strict=True)
        for site, cell in zip(truth.sites, row, strict=True)
        if cell != none or chance.random() < 0.5
    ]
    order = chance.sample(range(3), 3)
    rows = [[row[at] for at in order] for row in (header.split(), *chance.sample(trips, len(trips)))]
    return with_counter(chance, rows) if chance.random() < 0.3 else rows


def as_file(chance, rows):
    rows = [list(row) for row in rows]
    if (
        chance.random() < 0.1
        and all(isinstance(name, str) and name for name in rows[0])
        and len(rows[0]) == len(rows[1])
    ):
        return json.dumps([dict(zip(rows[0], row, strict=True)) for row in rows[1:]])
    if chance.random() < 0.3:
        rows.insert(chance.randint(1, len(rows)), [])
    if chance.random() < 0.3:
        rows = [["Figures for the county, 2020"], *[[]] * chance.randint(0, 1), *rows]
    if chance.random() < 0.15:
        return workbook(Sheet=rows)
    separator = chance.choice(",,;\t| ")
    mark, grouped = chance.choice(".," if separator != "," else "."), chance.random() < 0.2

    def typed(cell):
        if cell is None and separator == " ":
            return "NA"
        # Only what is plainly a figure gets thousands marks: an id keeps its digits.
        if isinstance(cell, float) or (isinstance(cell, int) and cell > 999):
            text = format(cell, "," if grouped else "")
            return text.translate(str.maketrans(".,", ",.")) if mark == "," else text
        return cell

    text = io.StringIO()
    quoting = chance.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(
        text, delimiter=separator, quoting=quoting, lineterminator=chance.choice(["\n", "\r\n"])
    ).writerows([list(map(typed, row)) for row in rows])
    data = text.getvalue().encode(chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return chance.choice([data, data, data, gzip.compress(data), zipped({"table.csv": data})])


def read_back(seed):
    """Whether it was read. What it is must hold whichever column became the id."""
    chance = random.Random(seed)
    truth = make_truth(chance)
    points = points_table(chance, truth)
    points[0] = list(map(chance.choice([str, str.upper, str.lower]), points[0]))
    listed = chance.random() < 0.7
    sites = (
        as_file(chance, [["id"], *([site] for site in truth.sites)])
        if listed and chance.random() < 0.4
        else None
    )
    distances = as_file(chance, distances_table(chance, truth)) if listed else None
    try:
        instance = read(as_file(chance, points), sites, distances).instance
    except InputError:
        return False
    found = instance["demand_points"]
    assert [(point["lat"], point["lon"]) for point in found] == truth.spots, seed
    assert [point["demand"] for point in found] == truth.demands, seed
    if listed:
        rows = {point["id"]: row for row, point in enumerate(found)}
        pairs = {(rows[point], site): distance for point, site, distance in instance["distances"]["pairs"]}
        assert pairs == {(row, str(site)): distance for (row, site), distance in truth.distances.items()}, (
            seed
        )
    return True


@pytest.mark.parametrize("first", range(0, 750, 250))
def test_the_same_instance_or_a_refusal(first):
    assert sum(map(read_back, range(first, first + 250))) > 150  # and refusing everything is no way out
