"""A table of distances, held against itself and against the tables of places."""

import math

import pytest

from tests.service.inputs.samples import pairs_of, read, refusal, saved, table, warnings_of

TOWNS = dict(zip("abcdefg", [(0, 0), (31, 8), (62, 40), (12, 77), (90, 95), (55, 3), (8, 35)], strict=True))
DEPOTS = {"N": (40, 90), "S": (50, -5), "E": (99, 40), "W": (-5, 50)}
POINTS = table(["id"], *TOWNS)


def far(town, site):
    return round(math.dist(TOWNS[town], (TOWNS | DEPOTS)[site]))


def matrix(sites, cell=far, towns=TOWNS):
    return [["town", *sites], *([town, *(cell(town, site) for site in sites)] for town in towns)]


def all_pairs(sites, towns=TOWNS):
    return sorted([town, site, far(town, site)] for town in towns for site in sites)


def turned(rows):
    return list(zip(*rows, strict=True))


@pytest.mark.parametrize("sites", [TOWNS, DEPOTS], ids=["chart", "depots"])
@pytest.mark.parametrize("turn", [list, turned])
@pytest.mark.parametrize(
    "column",
    [
        ("Plaka", "06", "34", "35", "01", "16", "07", "42"),
        ("Kreis Nr", 31, 45, 27, 62, 58, 39, 44),
        ("lfd", 1, 2, 3, 4, 5, 6, 7),
        ("Zone", 2, 1, 1, 3, 2, 3, 1),
        ("Höhe", 812, 95, 1440, 330, 2050, 610, 1100),
    ],
    ids=lambda column: column[0],
)
def test_figures_that_are_no_distances_make_no_site(column, turn, sites):
    text = table(*turn([[*row, cell] for row, cell in zip(matrix(sites), column, strict=True)]))
    assert pairs_of(POINTS, None, text) == all_pairs(sites)
    assert f'left out "{column[0]}"' in warnings_of(POINTS, None, text)


def test_a_chart_shows_up_codes_of_the_size_of_its_distances():
    codes = ["Dépt", 21, 38, 14, 33, 19, 27, 40]
    rows = [[row[0], code, *row[1:]] for row, code in zip(matrix(TOWNS), codes, strict=True)]
    assert pairs_of(POINTS, None, table(*rows)) == all_pairs(TOWNS)


def test_a_site_may_be_called_like_a_code():
    assert not warnings_of(POINTS, None, table(*matrix(DEPOTS)).replace("W", "Boise ID"))


def test_a_site_beside_a_chart_stays_one():
    request = read(POINTS, None, table(*matrix([*TOWNS, "N"])))
    assert (len(request.instance["sites"]), request.warnings) == (8, [])


@pytest.mark.parametrize("mark", ["", "-", "x", 99999])
@pytest.mark.parametrize("is_given", [str.__ne__, str.__gt__, str.__lt__], ids=["both", "lower", "upper"])
def test_a_chart_is_completed(is_given, mark):
    rows = matrix(TOWNS, lambda town, site: far(town, site) if is_given(town, site) else mark)
    assert pairs_of(POINTS, None, table(*rows)) == all_pairs(TOWNS)


@pytest.mark.parametrize(
    "rows",
    [
        matrix(TOWNS, lambda town, site: far(town, site) * (town > site)),
        matrix("abcdef", lambda town, site: far(town, site) if town > site else "", "bcdefg"),
        [["TOWN", *"ABCDEFG"], *matrix(TOWNS, lambda town, site: far(town, site) or "")[1:]],
        [["from", "to", "km"], *(pair for pair in all_pairs(TOWNS) if pair[0] != pair[1])],
        [["from", "to", "km"], *(pair for pair in all_pairs(TOWNS) if pair[0] < pair[1])],
    ],
    ids=["zeros above", "no empty row", "capitals on top", "a list", "half a list"],
)
def test_other_charts_are_completed(rows):
    assert pairs_of(POINTS, None, table(*rows)) == all_pairs(TOWNS)


def test_numbered_sites_are_not_the_points_of_those_numbers():
    assert pairs_of("id\n1\n2\n3", None, ",1,2\n1,,4\n2,5,\n3,,6") == [
        ["1", "2", 4],
        ["2", "1", 5],
        ["3", "2", 6],
    ]


@pytest.mark.parametrize("lost", [{"aN", "cN", "eN"}, {"cN", "cS", "cE", "cW"}, {"aE", "eE", "dS", "dN"}])
def test_zeros_between_far_places_are_no_route(lost):
    def cell(town, site):
        return 0 if town + site in lost else far(town, site)

    listed = [
        ["point", "site", "time"],
        *([town, site, cell(town, site)] for town in TOWNS for site in DEPOTS),
    ]
    for text in (table(*matrix(DEPOTS, cell)), table(*listed)):
        assert pairs_of(POINTS, None, text) == [it for it in all_pairs(DEPOTS) if it[0] + it[1] not in lost]
        assert "read as no route" in warnings_of(POINTS, None, text)


def test_zeros_of_which_some_may_be_true_are_refused():
    rows = matrix(DEPOTS, lambda town, site: far(town, site) * (town + site not in ("aN", "eN", "fS")))
    assert "1 more may be true" in refusal(POINTS, None, table(*rows))


def test_neighbours_may_both_be_0_from_a_site():
    request = read("id\na\nb\nc\nd", None, ",N,S,E\na,0,30,44\nb,0,31,43\nc,25,9,50\nd,41,40,7")
    assert (len(request.instance["distances"]["pairs"]), request.warnings) == (12, [])


@pytest.mark.parametrize(
    "rows",
    [matrix(DEPOTS), turned(matrix(DEPOTS)), [["u", "v", "km"], *all_pairs(DEPOTS)]],
    ids=["matrix", "turned", "list"],
)
@pytest.mark.parametrize(("sites", "named"), [(None, "NSEW"), ("Standort\nW", "W")])
def test_a_table_may_hold_more_places(rows, sites, named):
    tables = "Gebiet,demand\nf,5\nb,7", sites, table(*rows)
    assert pairs_of(*tables) == all_pairs(named, "fb")
    assert 'not among the points: "a", "c"' in warnings_of(*tables)


def test_the_points_may_stand_far_down_a_long_matrix():
    rows = [
        ["name", "zone", "N", "S"],
        *([f"Ward {at}", 5000 + 3 * at, 1 + at % 17, 1 + at % 23] for at in range(300)),
    ]
    assert pairs_of("zone,demand\n5600,1\n5660,2", None, table(*rows))[0] == ["5600", "N", 14]


def test_existing_sites_are_kept_among_more():
    existing = saved("id\nS", "today.csv")
    assert pairs_of(POINTS, "id\nN", table(*matrix(DEPOTS)), existing=existing) == all_pairs("NS")


def test_more_labels_are_refused_while_a_place_is_not_found():
    assert 'nothing here names "z"' in refusal("id\na\nb\nz", None, table(*matrix(DEPOTS)))


def test_a_slip_in_one_row_is_no_further_place():
    rows = [["point", "site", "km"], *all_pairs(DEPOTS)]
    rows[6][0] = "bb"
    assert '"bb", and rows are missing for "b"' in refusal(POINTS, None, table(*rows))


def test_nor_does_it_double_a_demand_in_silence():
    rows = [["point", "site", "km", "demand"], *([*pair, ord(pair[0])] for pair in all_pairs(DEPOTS))]
    rows[6][0] = "bb"
    assert '"b" and "bb" have the same demand' in warnings_of(table(*rows))


def test_a_count_of_the_rows_is_in_any_longer_count():
    trips = table(["", "N", "S"], *([at, 5 * at, 7] for at in range(1, 9)))
    assert "nothing makes that sure" in refusal("OBJECTID,demand\n1,5\n2,6\n3,9", None, trips)


def test_coordinates_tell_a_false_zero_from_a_true_one():
    places = (
        table(["id", "x", "y"], *([name, *spot] for name, spot in it.items())) for it in (TOWNS, DEPOTS)
    )
    rows = matrix(DEPOTS, lambda town, site: far(town, site) * (town + site not in ("aE", "fS")))
    expected = [
        ["f", "S", 0] if it[:2] == ["f", "S"] else it for it in all_pairs(DEPOTS) if it[:2] != ["a", "E"]
    ]
    assert pairs_of(*places, table(*rows)) == expected
