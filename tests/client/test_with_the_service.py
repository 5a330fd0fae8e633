import dataclasses
import json
import pickle

import numpy as np
import pandas as pd
import pytest

import fmclp_client
from tests.support.instances import endless, north_side
from tests.support.jobs import assert_north_side


def test_results_are_typed_and_frozen(served):
    result = fmclp_client.solve(north_side(), url=served.url)
    assert result.best == result.solutions[0]
    assert (result.best.covered_demand, result.ideal_point) == ((70, 80, 140), (70, 100, 140))
    assert pickle.loads(pickle.dumps(result)) == result
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.best.cost = ()


def test_arrays_scalars_tuples_and_frames_may_stand_anywhere(served):
    instance = north_side(radius=np.float32(2), budget=np.array([110, 120, 150]), max_sites=np.int64(2))
    instance["demand_points"] = pd.DataFrame(instance["demand_points"]).set_index("id")
    instance["sites"] = tuple(instance["sites"])
    pairs = pd.DataFrame({"point": ["a", "b"], "site": ["west", "east"], "metres": [1.0, 0.0]})
    for distances in ({"pairs": pairs}, {"matrix": np.array([[1, 9], [8, 0], [8, 2]])}):
        assert_north_side(fmclp_client.solve(instance | {"distances": distances}, url=served.url))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_people_save_it(served, tmp_path, encoding):
    path = tmp_path / "request.json"
    body = {"instance": north_side(name="Büro"), "options": {"method": "crisp", "solver": "highs"}}
    path.write_text(json.dumps(body, ensure_ascii=False), encoding)
    job = served.client.submit(path, method="complete")
    assert (job.name, job.wait().method) == ("Büro", "complete")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "Cannot read"),
        (b'{\n"a"}', "line 2, column 4"),
        (b'{"a": 1, "a": 2}', "'a' is repeated"),
        (b'"\xc3\xa9 \xe9"', "byte 4 is not in the file's encoding"),
    ],
)
def test_a_bad_file_is_an_invalid_instance(served, tmp_path, text, cause):
    if text:
        (tmp_path / "a.json").write_bytes(text)
    with pytest.raises(fmclp_client.InvalidInstance, match=cause):
        served.client.submit(str(tmp_path / "a.json"))


def test_an_invalid_instance_has_every_error(served):
    with pytest.raises(fmclp_client.InvalidInstance, match="NaN is not a number") as refusal:
        fmclp_client.solve(north_side(radius=np.nan), time_limit=-1, url=served.url)
    assert [error["pointer"] for error in refusal.value.errors] == ["/instance/radius", "/options/time_limit"]
    assert refusal.value.problem["type"] == "urn:fmclp:problem:invalid-request"


def test_a_timeout_ends_the_wait_and_not_the_job(served):
    with pytest.raises(fmclp_client.WaitTimeout) as timeout:
        fmclp_client.solve(endless(), timeout=0.3, url=served.url)
    assert timeout.value.job.refresh().finished_at is None
    timeout.value.job.delete()


def test_progress_gets_each_change_and_ctrl_c_cancels_the_job(served):
    told = []

    def watch(progress):
        told.append(progress)
        if progress.solutions:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fmclp_client.solve(endless(), progress=watch, url=served.url)
    assert len(set(told)) == len(told)
    assert served.client.jobs(limit=1)[0].wait().status == "cancelled"


def test_evaluate_scores_a_plan_that_breaks_the_budget(served):
    detail = served.client.evaluate(north_side(), np.array(["east", "west"]))
    assert (detail.open_sites, detail.covered_demand) == (("west", "east"), (90, 180, 245))
    assert (detail.feasible, len(detail.violations)) == (False, 1)
    assert [assignment.site for assignment in detail.assignments] == ["west", "east", None]


def test_float32_means_the_figure_as_it_prints(served):
    points = pd.DataFrame({"id": [1], "demand": np.float32([0.3])})
    instance = {"demand_points": points, "distances": {"matrix": np.float32([[0.1]])}, "radius": 0.1}
    detail = served.client.evaluate(
        instance | {"budget": 1, "sites": [{"id": 1, "cost": np.float32(0.7)}]}, [1]
    )
    assert (detail.covered_demand, detail.cost) == ((0.3,) * 3, (0.7,) * 3)


def test_any_text_is_an_idempotency_key(served):
    first, again = (served.client.submit(north_side(), idempotency_key="ключ\n 1") for _ in range(2))
    assert first.id == again.id


@pytest.mark.parametrize("job_id", ["", ".", "..", "../jobs", 3])
def test_what_is_no_job_id_finds_no_job(served, job_id):
    with pytest.raises(fmclp_client.ApiError) as refusal:
        served.client.job(job_id)
    assert refusal.value.status == 404
