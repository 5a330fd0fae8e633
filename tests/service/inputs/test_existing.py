"""Today's sites, from a table of their own or from a column."""

from pathlib import Path

import pandas
import pytest

import fmclp
from tests.service.cli.running import as_json, run

pytestmark = pytest.mark.filterwarnings("ignore::fmclp.ReadingNote")

POINTS = "id,x,y,demand\na,0,0,10\nb,10,0,20\nc,20,0,40\n"
SITES = "id,x,y\nwest,0,0\nmiddle,10,0\neast,20,0\n"


def convert(*flags, status=0, **tables):
    arguments = ["points.csv"]
    for name, text in ({"points": POINTS} | tables).items():
        Path(f"{name}.csv").write_text(text)
        arguments += [f"--{name}", f"{name}.csv"] * (name != "points")
    return run("convert", *arguments, "--radius", "1", *flags, status=status)


def existing_in(ran):
    Path("instance.json").write_text(ran.stdout)
    return as_json("evaluate", "instance.json")["open_sites"]


@pytest.mark.parametrize(
    ("sites", "existing", "ids"),
    [
        (SITES, "id,x,y\nwest,0,0\nold,5,5\n", ["west", "old"]),
        (SITES, "name,x,y\nmiddle,10.000001,0\n", ["middle"]),
        (SITES, "id,x,y\nwest,20,0\n", ["existing-west"]),
        (SITES + "existing-west,1,1\n", "id,x,y\nwest,20,0\n", ["existing-west-2"]),
        ("x,y\n0,0\n10,0\n", "x,y\n0,0\n", ["existing-1"]),
        ("x,y\n0,0\n10,0\n", "id,x,y\n1,0,0\n7,3,3\n", ["existing-1", "7"]),
        ("fid,x,y\n1,0,0\n2,10,0\n", "fid,x,y\n1,0,0\n", ["existing-1"]),
        (None, "id,x,y\nb,10,0\nold,5,5\n", ["b", "old"]),
    ],
)
def test_an_id_is_the_same_site_unless_it_lies_elsewhere_or_counts_rows(sites, existing, ids):
    ran = convert(existing=existing, **{"sites": sites} if sites else {})
    assert existing_in(ran) == ids
    assert ("existing-" in ran.stderr) == any("existing-" in id_ for id_ in ids)


def test_an_existing_site_costs_nothing_unless_it_has_a_cost():
    Path("instance.json").write_text(
        convert(sites=SITES, existing="id,x,y,cost\nwest,0,0,\nold,5,5,7\n").stdout
    )
    costs = [
        as_json("evaluate", "instance.json", "--open", site)["cost"][1] for site in ("west", "old", "east")
    ]
    assert costs == [0, 7, 1]


def test_the_column_is_read_only_when_it_is_asked_for():
    marked = "id,x,y,existing,excluded\nwest,0,0,yes,\neast,20,0,no,x\n"
    unread = convert(sites=marked)
    assert '"existing"' not in unread.stdout
    assert 'Warning: sites.csv: column "existing" is read only with --add' in unread.stderr
    for flags in (["--add", 1], ["--move", 1], ["--close", 1], ["--column", "sites.existing=existing"]):
        ran = convert(*flags, sites=marked)
        assert (existing_in(ran), "excluded" in ran.stdout) == (["west"], False)
    assert '"excluded":true' in convert("--column", "sites.excluded=excluded", sites=marked).stdout
    files = "points.csv", "--sites", "sites.csv", "--radius", 1
    assert as_json("evaluate", *files)["open_sites"] == ["west"]
    assert as_json("evaluate", *files, "--open", "all")["open_sites"] == ["west", "east"]
    assert [step["ideal_point"][1] for step in as_json("solve", *files, "--add", "0,1")["curve"]] == [10, 50]


def test_a_table_of_distances_may_name_sites_of_both_tables():
    distances = "point,site,distance\na,west,1\nb,old,1\nc,east,0.5\nc,old,9\n"
    tables = {"sites": "id\nwest\neast\n", "existing": "id\nold\n", "distances": distances}
    Path("instance.json").write_text(convert(**tables).stdout)
    result = as_json("solve", "instance.json", "--add", 1)
    assert (result["today"]["covered_demand"][1], result["solutions"][0]["added"]) == (20, ["east"])
    assert 'the distances do not name "far"' in convert(**tables | {"existing": "id\nold\nfar\n"}).stderr


def test_each_table_has_its_own_system_and_unit():
    points, existing = "id,lat,lon\na,52,9\n", "id,x,y,radius_km\nold,500000,5761038,2\n"
    ran = convert("--crs", "EPSG:25832", "--radius", "100m", points=points, existing=existing)
    Path("instance.json").write_text(ran.stdout)
    assert '"radius":2000' in ran.stdout
    assert as_json("evaluate", "instance.json")["mean_distance"] < 1


@pytest.mark.parametrize(
    ("flags", "tables", "told"),
    [
        (["--exclude", "eats"], {"sites": SITES}, '--exclude: there is no site "eats". Did you mean "east"?'),
        (["--exclude", "a", "--require", "a"], {}, "It cannot be both excluded and required."),
        (
            ["--exclude", "old"],
            {"existing": "id,x,y\nold,5,5\n"},
            'existing.csv, row 2: Site "old": It cannot be both',
        ),
        (["--move", "1"], {}, "--move: There is no existing site to move."),
        (["--close", "2"], {"existing": "id,x,y\nold,5,5\n"}, "--close: 2 sites cannot close: there are 1."),
        ([], {"existing": "id,x,y,cost\nold,5,5,-3\n"}, 'existing.csv, row 2, column "cost"'),
        ([], {"existing": "id,x,y,existing\nold,5,5,no\n"}, "says that some do not exist"),
        (
            [],
            {"sites": "id\nwest\n", "existing": "id\nold\n", "distances": "point,site,distance\na,west,1\n"},
            'the distances name none of "old"',
        ),
    ],
)
def test_a_refusal_names_the_place_and_the_cause(flags, tables, told):
    assert told in convert(*flags, status=2, **tables).stderr


def test_python_takes_frames_and_gives_them_back():
    points = pandas.DataFrame({"id": [1, 2, 3], "x": [0, 10, 20], "y": 0, "demand": [10, 20, 40]})
    sites = pandas.DataFrame({"id": [7, 8, 9], "x": [0, 10, 20], "y": 0})
    for as_frames in (False, True):
        instance = fmclp.read(
            points, sites=sites, existing=sites[:1], exclude=[9], radius=1, move=1, as_frames=as_frames
        )
        best = fmclp.solve(instance).best
        assert (best.added, best.closed, best.change) == (("8",), ("7",), (10,) * 3)
        with_plan = fmclp.frames(instance, best)
        assert with_plan[0].share_today.tolist() == [1, 0, 0]
        assert with_plan[1][["open", "closed"]].to_numpy().tolist() == [[0, 1], [1, 0], [0, 0]]
