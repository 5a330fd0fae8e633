import ast
import copy
import html
import json
import pickle
import re
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas
import pytest

import fmclp
import fmclp_client
from fmclp_service import inputs
from fmclp_service.inputs import read_request
from tests.support.instances import TOWNS_FILE, endless, north_side

pytestmark = pytest.mark.filterwarnings("ignore::fmclp.ReadingNote")

TOWNS_TABLE = TOWNS_FILE.with_suffix(".csv")


def towns(**more):
    return fmclp.read(TOWNS_TABLE, **{"radius": "0.5,0.6,0.7", "distance_spread": 0.1, "max_sites": 4} | more)


def test_from_a_table_to_frames_and_a_report(tmp_path):
    with pytest.warns(fmclp.ReadingNote, match="30 rows") as notes:
        instance = towns()
    assert {note.filename for note in notes} == {__file__}
    result = fmclp.solve(instance, method="complete")
    assert isinstance(result, fmclp_client.Result)
    assert result.to_frame().covered_demand_low.tolist() == [2950, 2920, 2960, 2930]
    points = fmclp.evaluate(instance, result.best.open_sites).to_frame()
    assert (len(points), (points.demand * points.share).sum()) == (30, 4270)
    report = fmclp.report(instance, result)
    report.save(tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert "4,270" in page
    assert f'srcdoc="{html.escape(page)}"' in report._repr_html_()


def test_a_service_takes_the_same_instance_and_gives_the_same_answers(served):
    instance = towns()
    here, there = fmclp.solve(instance), fmclp_client.solve(instance, url=served.url)
    assert replace(here, seconds=0) == replace(there, seconds=0)
    assert fmclp.evaluate(instance, ["3"]) == fmclp_client.Client(served.url).evaluate(instance, ["3"])


def test_frames_and_arrays_are_taken_as_by_the_sdk():
    instance = north_side(radius=np.float32(2))
    instance["demand_points"] = pandas.DataFrame(instance["demand_points"])
    assert fmclp.evaluate(instance, np.array(["east"])).covered_demand == (70, 80, 140)


def test_what_the_reading_learned_reaches_the_result_and_the_report(monkeypatch):
    def doubtful(points, **keywords):
        request = read_request(points, **keywords)
        return replace(request, warnings=["Is it metres?"], facts={"Distances": "as the heron flies"})

    monkeypatch.setattr("fmclp._reading.read_request", doubtful)
    with pytest.warns(fmclp.ReadingWarning, match="Is it metres"):
        instance = fmclp.read(TOWNS_FILE, max_sites=1)
    instance = pickle.loads(pickle.dumps(copy.deepcopy(instance.copy() | {"max_sites": 2})))
    assert fmclp.solve(instance).warnings[0] == "Is it metres?"
    page = fmclp.report(instance, fmclp.solve(dict(instance))).html
    assert (page.count("Is it metres?"), "as the heron flies" in page) == (1, True)


def test_a_report_knows_the_method_from_the_result_and_takes_a_file(tmp_path):
    (tmp_path / "result.json").write_text(json.dumps(fmclp.solve(TOWNS_FILE, method="crisp").to_dict()))
    assert "4,500" in fmclp.report(TOWNS_FILE, tmp_path / "result.json").html


@pytest.mark.parametrize(
    ("change", "cause"), [({"radius": 20}, "first plan covers"), ({"sites": None}, 'no site "west"')]
)
def test_a_report_refuses_the_result_of_another_instance(change, cause):
    result = fmclp.solve(north_side(), weights=[{"lambda": [0, 1, 0]}])
    with pytest.raises(fmclp_client.InvalidInstance, match=cause):
        fmclp.report(north_side(**change), result)


def test_the_wrong_kind_of_argument_is_told_the_way_on():
    detail = fmclp.evaluate(north_side(), ["west"])
    with pytest.raises(fmclp_client.InvalidInstance, match="the result of solve, not a tuple"):
        fmclp.report(north_side(), detail.open_sites)
    with pytest.raises(fmclp_client.InvalidInstance, match=r"`fmclp\.read\(frame"):
        fmclp.solve(detail.to_frame())


def test_the_exceptions_are_the_sdks(monkeypatch):
    with pytest.raises(fmclp_client.InvalidInstance, match="Cannot read"):
        fmclp.read("missing.csv")
    with pytest.raises(fmclp_client.InvalidInstance, match=r"radius: \[3, 2, 1\] decreases"):
        towns(radius=[3, 2, 1])
    with pytest.raises(TypeError, match='Did you mean "max_sites"'):
        towns(maxsites=1)
    with pytest.raises(fmclp_client.InvalidInstance) as refusal:
        fmclp.solve(north_side(), gap=2)
    assert refusal.value.errors[0]["pointer"] == "/options/gap"
    monkeypatch.setenv("FMCLP_MAX_COVERING_PAIRS", "1")
    with pytest.raises(fmclp_client.JobFailed, match="smaller radius"):
        fmclp.solve(north_side())


def test_an_interrupt_gives_the_best_plans_so_far():
    usual, body = signal.getsignal(signal.SIGINT), endless()

    def interrupt(now):
        if (
            now.solutions
            and now.stage not in ("coverage", "reduction")
            and signal.getsignal(signal.SIGINT) is not usual
        ):
            signal.raise_signal(signal.SIGINT)

    result = fmclp.solve(body, time_limit=60, progress=interrupt)
    assert (result.status, bool(result.best.open_sites)) == ("cancelled", True)
    assert signal.getsignal(signal.SIGINT) is usual


def test_solve_works_off_the_main_thread():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(fmclp.solve, north_side()).result().best.open_sites == ("east",)


def test_nothing_of_unix_or_of_the_service_is_loaded(tmp_path):
    code = f"""
import sys
sys.modules.update(dict.fromkeys("fcntl grp pwd resource termios pty celery flask gunicorn redis".split()))
import fmclp
from fmclp_service.cli import fmclp as command
for words in (["solve", "--report", "a.html", "--export", "a.xlsx"], ["evaluate", "--open=1"], ["convert"]):
    command([*words, {str(TOWNS_FILE)!r}], standalone_mode=False)
"""
    ran = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert ran.returncode == 0, ran.stderr


@pytest.mark.parametrize(
    "options", [{"curve": {"budget": [100, [190, 200, 210, 220]]}}, {"target_share": "all"}]
)
def test_a_report_knows_a_curve_or_a_target_from_the_result(options):
    instance = north_side(budget=None)
    result = fmclp.solve(instance, **options)
    assert result.best.open_sites == ("west", "east")
    assert "north side" in fmclp.report(instance, result).html


@pytest.mark.parametrize(
    ("keywords", "advice"),
    [
        ({"radius": "15min"}, "radius 15 min: a time needs roads=…, or distances=…"),
        ({"mode": "walk"}, "Give roads=… as well"),
        ({"group_limit": "a=1"}, "columns={'points.group': 'HEADER'}"),
        ({"max_sites": -1}, "max_sites: -1 is negative"),
    ],
)
def test_an_error_names_the_keyword_and_no_flag(keywords, advice):
    with pytest.raises(fmclp.InvalidInstance) as refusal:
        towns(**keywords)
    assert advice in str(refusal.value)
    assert "--" not in str(refusal.value)


def test_no_reader_spells_a_flag_itself():
    for path in Path(inputs.__file__).parent.rglob("*.py"):
        texts = (
            node.value for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.Constant)
        )
        spelt = [text for text in texts if re.search("--[a-z]{3}", str(text)) and "`" not in text]
        assert path.name == "wording.py" or spelt == [], path


def test_a_keyword_in_the_wrong_place_is_told_where_it_belongs():
    for solve in (fmclp.solve, fmclp_client.solve):
        with pytest.raises(TypeError, match=r'instance \| \{"max_sites": …\}'):
            solve(north_side(), max_sites=5)
    with pytest.raises(TypeError, match="give it to solve"):
        towns(gap=0.1)
    with pytest.raises(fmclp.InvalidInstance, match=r"^gap: 2 is out of range"):
        fmclp.solve(north_side(), gap=2)


def test_units_are_written_only_on_request_and_change_no_figure():
    places = pandas.DataFrame({"lat": [50, 50.1], "lon": [7, 7], "demand": [5, 7], "cost": [2, 3]})
    plain = fmclp.read(places, radius="1km", budget=3, name="Eifel")
    worded = fmclp.read(places, radius="1km", budget=3, name="Eifel", demand_unit="<people>", cost_unit="EUR")
    assert worded == plain | {"units": {"demand": "<people>", "distance": "m", "cost": "EUR"}} != plain
    assert fmclp.solve(worded).solutions == fmclp.solve(plain).solutions
    page = fmclp.report(worded, fmclp.solve(worded)).html
    assert all(words in page for words in ("Eifel", "of 12 &lt;people&gt;", "3 EUR"))
