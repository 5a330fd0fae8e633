"""Rows that count the same people again: regions among their towns, and a row for each year."""

import random

import pytest

from tests.service.inputs.samples import points_of, read, refusal, table, values_of, warnings_of


def regions(sizes=(4, 5, 1, 3), off=0.0):
    """For each region its own row, and those of its towns: code, name, region, kind and demand."""
    chance, made = random.Random(1), []
    for at, size in enumerate(sizes, start=1):
        name = f"Land {'ABCDEF'[at - 1]}"
        towns = [
            [f"{at:02}{town:03}", f"Ort {chance.random():.6f}x", name, "town", chance.randint(900, 40_000)]
            for town in range(1, size + 1)
        ]
        total = round(sum(town[-1] for town in towns) * (1 + off))
        made.append(([f"{at:02}000", name, "", "region", total], towns))
    return made


def text_of(rows, columns):
    names = ["code", "name", "Bundesland", "kind", "population"]
    kept = [names.index(name) for name in (*columns, "population")]
    placed = [[*(row[at] for at in kept), number, number % 7] for number, row in enumerate(rows)]
    return table([*(names[at] for at in kept), "x", "y"], *placed)


LAYOUTS = {
    "above": lambda made: [row for own, towns in made for row in (own, *towns)],
    "below": lambda made: [row for own, towns in made for row in (*towns, own)],
    "first": lambda made: [own for own, _ in made] + [town for _, towns in made for town in towns],
    "by name": lambda made: sorted(LAYOUTS["above"](made), key=lambda row: row[1]),
}


@pytest.mark.parametrize("with_country", [False, True])
@pytest.mark.parametrize(
    ("layout", "columns", "off"),
    [
        ("above", ["name"], 0),
        ("below", ["name"], 0),
        ("first", ["name"], 0),
        ("above", ["name"], 0.0003),
        ("by name", ["code"], 0),
        ("by name", ["name", "Bundesland"], 0),
        ("by name", ["name", "Bundesland"], 0.012),
        ("by name", ["name", "kind"], 0),
    ],
)
def test_regions_among_their_towns_are_skipped(layout, columns, off, with_country):
    made = regions(off=off)
    towns = [town[-1] for _, some in made for town in some]
    rows = [["00000", "Bund", "", "country", sum(towns)]] * with_country + LAYOUTS[layout](made)
    request = read(text_of(rows, columns))
    assert sorted(point["demand"] for point in request.instance["demand_points"]) == sorted(towns)
    assert "as totals" in request.warnings[0]


def test_the_start_of_a_code_names_its_region():
    rows = LAYOUTS["by name"](regions(off=0.012))
    coded = [[f"DE{row[0][1]}{row[0][2:].strip('0')}", *row[1:]] for row in rows]
    assert len(points_of(text_of(coded, ["code"]))) == 13


def test_a_town_may_bear_the_name_of_its_region():
    made = regions()
    made[0][1][0][1] = "Land A"
    rows = LAYOUTS["below"](made)
    trips = table(["", "N"], *([town[1], 5] for _, towns in made for town in towns))
    assert points_of(text_of(rows, ["name"]), None, trips)[0]["demand"] == rows[0][-1]


def test_a_long_table_is_searched_if_its_first_rows_have_sums():
    chance, rows = random.Random(2), []
    for _ in range(700):
        parts = [chance.randint(500, 9000) for _ in range(6)]
        rows += [sum(parts), *parts]
    assert len(points_of(table(["x", "y", "demand"], *([0, 0, it] for it in rows)))) == 4200


@pytest.mark.parametrize(
    "demand",
    [
        lambda chance: chance.randint(0, 9),
        lambda chance: 10 * chance.randint(1, 12),
        lambda chance: round(chance.lognormvariate(6, 1.2)),
        lambda chance: 3.217 * chance.randint(1, 9),
    ],
    ids=["small", "round", "skewed", "by the building"],
)
def test_sums_by_chance_are_places(demand):
    chance = random.Random(3)
    for count in (20, 60, 500):
        rows = [[f"p{at}", f"r{at // 4}", at, at % 5, demand(chance)] for at in range(count)]
        assert not warnings_of(table(["id", "area", "x", "y", "demand"], *rows))


TOWNS = [[name, at, at * at % 5, 3000 + 1717 * at] for at, name in enumerate("abcdefgh")]
WHOLE = sum(town[-1] for town in TOWNS)


def with_whole(share, at=0, spot=(2.5, 3.5)):
    return table(["name", "x", "y", "pop"], *TOWNS[:at], ["Land", *spot, round(share * WHOLE)], *TOWNS[at:])


@pytest.mark.parametrize(("share", "at"), [(1, 4), (1.009, 0), (0.985, 8), (1.004, 3)])
def test_a_whole_that_has_a_spot_is_refused_wherever_it_stands(share, at):
    assert '"Land"' in refusal(with_whole(share, at))
    assert len(points_of(with_whole(share, at, spot=("", "")))) == 8


def test_a_large_town_is_a_doubt_only_near_the_sum():
    assert "within 4% of the sum" in warnings_of(with_whole(1.04))
    assert not warnings_of(with_whole(1.2))


@pytest.mark.parametrize(
    ("name", "header", "periods"),
    [
        ("name", "Jahr", (2011, 2022)),
        ("id", "TIME_PERIOD", ("2020-Q1", "2020-Q2", "2020-Q3")),
        ("remark", "wave", ("2019-12-31", "2020-12-31")),
        ("name", "sex", ("F", "M")),
    ],
)
def test_a_row_for_each_year_is_refused_with_the_years(name, header, periods):
    rows = [[*town[:3], town[3] + at, period] for town in TOWNS for at, period in enumerate(periods)]
    message = refusal(table([name, "x", "y", "pop", header], *rows))
    assert all(f'"{word}"' in message for word in (header, *periods))


def test_so_are_distances_for_each_year():
    trips = table(
        ["point", "site", "year", "km"], *([it, "N", year, 5] for it in "ab" for year in (2019, 2023))
    )
    assert '"year": "2019", "2023"' in refusal("id\na\nb", None, trips)


def test_years_that_repeat_no_place_are_no_cause():
    assert (
        len(points_of(table(["name", "x", "y", "pop", "year"], *([*it, 2019 + it[1] % 2] for it in TOWNS))))
        == 8
    )
    calls = [[at % 3, 0, 2020 + at % 2] for at in range(12)]
    assert len(points_of(table(["x", "y", "year"], *calls))) == 12


def test_namesakes_at_one_spot_are_told_apart_by_their_figures():
    text = table(["name", "x", "y", "pop"], *TOWNS, ["b", 1, 1, 77])
    assert values_of(text, "id")[1::7] == ["b (1)", "b (2)"]
    assert 'rows 3, 10: "b" more than once at one spot' in warnings_of(text)
    every = table(["name", "x", "y", "pop"], *TOWNS, *([*town[:3], 77] for town in TOWNS))
    assert "--column points.id=" in refusal(every)
    assert len(points_of(every, columns=["points.id="])) == 16
