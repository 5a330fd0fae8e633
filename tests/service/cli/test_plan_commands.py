import json
from dataclasses import replace

import pytest

from fmclp_service.inputs import read_request
from tests.service.cli.running import as_json, run
from tests.service.outputs.report.pages import data_of, header_of
from tests.support.instances import TOWNS_FILE, north_side
from tests.support.shared import SHARED, named_instance, needs_shared


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "north.json").write_text(json.dumps(north_side()))
    (tmp_path / "towns.csv").write_text("name,x,y,population\nAden,0,0,10\nBray,5,0,-3\n")
    return tmp_path


def test_solve_prints_a_table_and_no_progress_in_a_pipe():
    ran = run("solve", "north.json")
    rows = [line.split() for line in ran.stdout.splitlines() if "Pareto " in line]
    assert [(row[0], row[1], row[-1]) for row in rows] == [("1", "70", "east"), ("2", "20", "west")]
    assert ran.stderr == ""


def test_flags_override_a_request_body_on_standard_input():
    body = json.dumps({"instance": north_side(), "options": {"method": "crisp"}}).encode("utf-16")
    result = as_json("solve", "-", "--budget", "200,200,220", "--method", "complete", stdin=body)
    assert (result["method"], result["solutions"][0]["open_sites"]) == ("complete", ["west", "east"])


@pytest.mark.parametrize("ending", ["csv", "geojson", "json"])
def test_a_service_does_the_same_work(served, folder, ending):
    outcomes = []
    for where in ([], ["--url", served.url]):
        result = as_json("solve", "north.json", *where, "--export", f"a.{ending}", "--report", "plan.html")
        detail = as_json("evaluate", "north.json", *where, "--open", "east", "--export", f"b.{ending}")
        files = [(folder / f"{name}.{ending}").read_text() for name in "ab"]
        assert files[0] == files[1]
        assert "north side" in (folder / "plan.html").read_text()
        outcomes.append(
            (result | {"seconds": 0}, detail, json.loads(files[0]) if "json" in ending else files)
        )
    assert outcomes[0] == outcomes[1]


def test_plan_picks_the_plan_to_export(folder):
    run("solve", "north.json", "--plan", 2, "--export", "plan.json")
    assert json.loads((folder / "plan.json").read_text())["open_sites"] == ["west"]


def test_a_plan_past_the_last_costs_neither_the_result_nor_the_report(folder):
    ran = run("solve", "north.json", "--plan", 3, "--export", "a.csv", "--report", "a.html", status=2)
    assert ("the last is 2" in ran.stderr, "east" in ran.stdout) == (True, True)
    assert [path.name for path in folder.glob("a.*")] == ["a.html"]


@pytest.mark.parametrize("remote", [False, True])
def test_the_readers_warnings_reach_the_result_and_the_report(served, folder, monkeypatch, remote):
    def doubtful(*files, **flags):
        return replace(read_request(*files, **flags), notes=["Read well."], warnings=["Is it <metres>?"])

    monkeypatch.setattr("fmclp_service.inputs.read_request", doubtful)
    ran = run("solve", "north.json", "--json", "--report", "plan.html", *["--url", served.url] * remote)
    assert ran.stderr.splitlines()[:2] == ["Note: Read well.", "Warning: Is it <metres>?"]
    assert json.loads(ran.stdout)["warnings"][0] == "Is it <metres>?"
    page = (folder / "plan.html").read_text()
    assert "Is it &lt;metres&gt;?" in page
    assert ("fmclp solve north.json --json --report plan.html" in page, served.url in page) == (True, False)


@pytest.mark.parametrize("command", [["convert"], ["evaluate", "--open", "east"]])
def test_a_radius_that_reaches_everything_is_doubted_without_a_solve(command):
    instance = json.dumps(north_side(sites=[{"id": "east", "x": 9, "y": 0}, {"id": 2, "x": 1, "y": 0}]))
    assert "Warning: " not in run(*command, "-", stdin=instance).stderr
    assert "every site cover every point" in run(*command, "-", "--radius", 5000, stdin=instance).stderr


def test_convert_takes_more_points_than_could_be_sites(monkeypatch):
    monkeypatch.setenv("FMCLP_MAX_SITES", "5")
    assert len(json.loads(run("convert", TOWNS_FILE.with_suffix(".csv")).stdout)["demand_points"]) == 30


def test_the_first_run_says_that_it_compiles(monkeypatch):
    monkeypatch.setattr("fmclp_worker.solver.warm_up", lambda on_compile, _: on_compile())
    assert "Compiling" in run("solve", "north.json").stderr


def test_convert_gives_the_shipped_instance():
    flags = ["--radius", "0.5,0.6,0.7", "--max-sites", 4, "--distance-spread", 0.1]
    converted = run("convert", TOWNS_FILE.with_suffix(".csv"), *flags).stdout
    table, shipped = as_json("solve", "-", stdin=converted), as_json("solve", TOWNS_FILE)
    assert (table["ideal_point"], table["runs"]) == (shipped["ideal_point"], shipped["runs"])


def test_json_in_a_code_page_is_read_with_a_note():
    ran = run("convert", "-", stdin=json.dumps(north_side(name="Büro"), ensure_ascii=False).encode("cp1252"))
    assert (json.loads(ran.stdout)["name"], "Windows-1252" in ran.stderr) == ("Büro", True)


def test_an_id_cannot_steer_the_terminal():
    instance = north_side()
    instance["sites"][1]["id"] = "\x1b[2J[bold]"
    assert "\\x1b[2J[bold]" in run("solve", "-", stdin=json.dumps(instance)).stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve missing.json", "Cannot read missing.json"),
        ("solve towns.csv --radius 1 --max-sites 1", 'towns.csv, row 3, column "population"'),
        ("solve north.json --radius 3,2,1", "--radius: [3, 2, 1] decreases"),
        ("solve north.json --radius 1,5", "one number or three"),
        ("solve north.json --time-limit 0", "--time-limit: 0 is out of range"),
        ("solve north.json --export plan.pdf", "must end in"),
        ("solve north.json --curve 5..1", "does not rise"),
        ("solve north.json --curve 1..1e9", "over 200 steps"),
        ("solve north.json --curve 2,1", "--curve: 1 follows 2"),
        ("solve north.json --curve 1.5", "--curve: 1.5 is not a whole number"),
        ("solve north.json --budget-curve 1-5", "is not a step"),
        ("solve north.json --curve 1..2 --target-share all", "only one of"),
        ("solve north.json --target-share 95", "--target-share: 95 is out of range"),
        ("solve north.json --gap nan", '--gap: "nan" is not a number'),
        ("solve towns.csv --radius 1", "Give --max-sites or --budget"),
        ("solve north.json --export north.json", "would be lost"),
        ("solve north.json --report nowhere/plan.html", "does not exist"),
        ("evaluate north.json --open south", '--open: Unknown id: there is no site "south"'),
    ],
)
def test_bad_input_gets_status_2_and_its_place(arguments, message):
    ran = run(*arguments.split(), status=2)
    assert message in ran.stderr
    assert ran.stdout == ""


@needs_shared
def test_the_untouched_san_francisco_files():
    data = SHARED / "data"
    columns = ["points.id=NAME", "points.demand=POP2000", "sites.id=NAME"]
    columns += ["distances.point=DestinationName", "distances.site=name"]
    tables = [
        data / "sf_tracts.csv",
        "--sites",
        data / "sf_stores.csv",
        "--distances",
        data / "sf_distances.csv",
    ]
    flags = ["--radius", 5000, "--max-sites", 4, *(f"--column={column}" for column in columns)]
    (best,) = as_json("solve", *tables, *flags)["solutions"]
    assert (best["covered_demand"][1], best["covered_points"]) == (875_247, 205 - 21)


@needs_shared
@pytest.mark.parametrize(("sites", "covered"), [("2,13,20", 3470), ("2,13", 3290), ("2,20,22", 3250)])
def test_the_papers_first_example(sites, covered):
    nodes = json.dumps(named_instance("ms30-crisp-p3-s0"))
    assert (
        as_json("evaluate", "-", "--radius", 0.5, "--open", sites, stdin=nodes)["covered_demand"][1]
        == covered
    )


def test_a_file_that_a_second_flag_drops_is_named(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text(f"id,x,y\n{name},3,3\n")
    ran = run("solve", TOWNS_FILE, "--json", "--sites", tmp_path / "a.csv", "--sites", tmp_path / "b.csv")
    result = json.loads(ran.stdout)
    assert result["solutions"][0]["open_sites"] == ["b"]
    assert (
        f"--sites takes one file, so {tmp_path}/b.csv is used and not {tmp_path}/a.csv." in result["warnings"]
    )
    assert "a.csv" in ran.stderr


def test_the_report_opens_on_the_chosen_plan_and_says_that_it_is_no_pdf(tmp_path):
    ran = run(
        "solve", TOWNS_FILE, "--method", "complete", "--plan", 3, "--report", tmp_path / "p.pdf", "--json"
    )
    page, plan = (tmp_path / "p.pdf").read_text(), json.loads(ran.stdout)["solutions"][2]
    assert data_of(page)["first"] == 2
    assert f"{plan['covered_demand'][0]:,.0f}" in header_of(page)
    assert "print it to a file" in ran.stderr
