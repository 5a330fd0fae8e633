"""Curves, targets, a gap and rules, from the flags to the solver and back, here and on a service."""

import json

import pytest
from python_calamine import CalamineWorkbook

from tests.service.cli.running import as_json, run, table_rows
from tests.support.instances import TOWNS_FILE, north_side

UNLIMITED = json.dumps(north_side(budget=None))


@pytest.fixture(params=["here", "on a service"])
def where(request):
    return [] if request.param == "here" else ["--url", request.getfixturevalue("served").url]


def test_a_curve_reaches_the_table_the_report_and_the_workbook(where, tmp_path):
    files = ["--report", tmp_path / "a.html", "--export", tmp_path / "a.xlsx"]
    rows = table_rows(run("solve", "-", "--curve", "0..2", *where, *files, stdin=UNLIMITED).stdout)
    assert [(row[0], row[-1]) for row in rows[6:9]] == [("0", "none"), ("1", "east"), ("2", "west, east")]
    _, *steps = CalamineWorkbook.from_path(tmp_path / "a.xlsx").get_sheet_by_name("curve").to_python()
    assert [step[:2] for step in steps] == [[0, "optimal"], [1, "optimal"], [2, "optimal"]]
    assert "north side" in (tmp_path / "a.html").read_text()


def test_a_curve_of_budgets_takes_ranges_and_fuzzy_steps():
    curve = as_json("solve", "-", "--budget-curve", "99.8..100:0.1,190/200/220", stdin=UNLIMITED)["curve"]
    assert [step["budget"] for step in curve] == [[99.8] * 3, [99.9] * 3, [100] * 3, [190, 200, 220]]
    assert [step["solution"]["open_sites"] for step in curve] == [[], [], ["east"], ["west", "east"]]


def test_a_target_as_a_percentage(where):
    result = as_json("solve", "-", "--target-share", "35%", *where, stdin=UNLIMITED)
    assert result["target"] == {"share": 0.35, "cost": 100, "cost_bound": 100}
    assert result["solutions"][0]["open_sites"] == ["east"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [(["--target-share", "1"], "%"), (["--max-sites", "1", "--group-limit", "g=2"], "max_sites of 1")],
)
def test_where_no_plan_exists_the_status_is_2(where, flags, cause):
    instance = north_side(budget=None)
    instance["sites"] = [site | {"group": "g"} for site in instance["sites"]]
    ran = run("solve", "-", *flags, *where, stdin=json.dumps(instance), status=2)
    assert cause in ran.stderr
    assert ran.stdout == ""


def test_the_towns_under_scenario_lead_with_four_of_27_plans():
    text = run("solve", TOWNS_FILE, "--coverage", "scenario", "--method", "complete", "--gap", "0%").stdout
    decision, _, _, headline, *_ = text.splitlines()
    assert decision.endswith("to cover a demand of 4,250, or 77.7% of the total in the likely case.")
    assert headline == "27 Pareto-optimal plans: the whole front."
    assert ["Ideal point", "2,700 / 4,500 / 6,840"] in table_rows(text)
    assert len(text.splitlines()) < 23
