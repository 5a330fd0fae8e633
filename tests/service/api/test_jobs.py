import gzip
import json
import re
from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import pytest
import requests

from fmclp_service.api.examples import EXAMPLES
from fmclp_service.schemas.jobs import JobSchema
from tests.support.instances import endless, north_side
from tests.support.jobs import job_keys, metrics, with_a_plan
from tests.support.stack import eventually

BODY = {"instance": north_side()}


@pytest.fixture
def jobs(served):
    return f"{served.url}/v1/jobs"


def test_a_job_from_submission_to_its_result(served, jobs):
    reply = requests.post(jobs, json=BODY, params={"wait": 30})
    job = reply.json()
    assert (reply.status_code, reply.headers["Location"]) == (202, f"/v1/jobs/{job['id']}")
    assert list(job) == list(EXAMPLES[JobSchema])
    assert (job["name"], job["state"], job["attempts"], job["error"]) == ("north side", "succeeded", 1, None)
    ideal = {"best": [70, 100, 140], "bound": [70, 100, 140]}
    assert job["progress"] == {"stage": "done", "done": 1, "total": 1, "solutions": 2, **ideal}
    moments = [job[f"{event}_at"] for event in ("created", "started", "finished", "expires")]
    assert moments == sorted(moments)
    assert all(re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z", moment) for moment in moments)
    assert job["result"]["runs"][0] == {
        "lambda": [0, 0, 0],
        "rho": 1,
        "solution": 0,
        "score": 20,
        "pareto_test": "not_needed",
    }
    assert requests.get(served.url + reply.headers["Location"]).json() == job
    assert requests.post(f"{jobs}/{job['id']}/cancel").json() == job


def test_one_idempotency_key_makes_one_job_even_in_a_race(jobs):
    key, plain = {"Idempotency-Key": str(uuid4())}, json.dumps(BODY).encode()
    with ThreadPoolExecutor(8) as pool:
        replies = list(pool.map(lambda _: requests.post(jobs, plain, headers=key), range(8)))
    replies.append(requests.post(jobs, gzip.compress(plain), headers=key | {"Content-Encoding": "gzip"}))
    assert len({(reply.status_code, reply.json()["id"]) for reply in replies}) == 1
    other = requests.post(jobs, json={"instance": north_side(radius=3)}, headers=key)
    assert (other.status_code, other.json()["errors"][0]["pointer"]) == (422, "/headers/Idempotency-Key")


def test_a_job_shows_its_options_and_is_found_by_its_metadata(served):
    batch, weights = str(uuid4()), [{"lambda": [1, 0, 0], "rho": 0.5}]
    tags = [{"batch": batch, "kunde": value} for value in ("Müller & Söhne: 1+1", "Müller", "Müller", "")]
    jobs = [served.client.submit(north_side(), metadata=pairs, weights=weights) for pairs in tags]
    options = {"method": "tchebycheff", "weights": weights, "solver": "auto", "time_limit": 600, "gap": 0}
    assert (jobs[0].metadata, jobs[0].options, jobs[0].webhook) == (tags[0], options, None)
    assert served.client.submit({"instance": north_side(), "options": jobs[0].options}).options == options

    def found(*pairs):
        listed = requests.get(f"{served.url}/v1/jobs", {"metadata": pairs}).json()["jobs"]
        return [[job.id for job in jobs].index(job["id"]) for job in listed]

    assert found(f"batch:{batch}") == [3, 2, 1, 0]
    assert found("kunde:Müller & Söhne: 1+1") == [0]
    assert (found(f"batch:{batch}", "kunde:Müller"), found("kunde:")) == ([2, 1], [3])
    assert found("kunde:Müller", "kunde:") == found("kunde:müller") == []
    assert [job.id for job in served.client.jobs(metadata=tags[1], limit=1)] == [jobs[2].id]
    assert jobs[0].wait() == jobs[0].best_so_far()


def test_cancel_keeps_the_best_plans_so_far(served):
    job = with_a_plan(served.client.submit(endless()))
    result = job.cancel().wait()
    assert (job.state, result.status, result.complete) == ("cancelled", "cancelled", False)
    assert job.solution(0).feasible


def test_delete_stops_a_running_job(served):
    job = with_a_plan(served.client.submit(endless()))
    job.delete()
    served.processes[0].says(f"no longer this worker.*{job.id}")
    assert requests.get(f"{served.url}/v1/jobs/{job.id}").status_code == 404
    assert not served.redis.keys(f"*{job.id}*")


def test_a_solution_in_each_format_and_the_report(served, jobs):
    job = served.client.submit(north_side())
    job.wait()
    replies = [
        requests.get(f"{jobs}/{job.id}/solutions/1", {"format": f}) for f in ("json", "csv", "geojson")
    ]
    report = requests.get(f"{jobs}/{job.id}/report")
    media = [reply.headers["Content-Type"].partition(";")[0] for reply in (*replies, report)]
    assert media == ["application/json", "text/csv", "application/geo+json", "text/html"]
    assert replies[0].json()["assignments"][:2] == [
        {
            "point": "a",
            "demand": [20, 100, 105],
            "site": "west",
            "distance": [0.9, 1, 1.1],
            "share": [1, 1, 1],
            "covered": True,
        },
        {
            "point": "b",
            "demand": [70, 80, 140],
            "site": None,
            "distance": None,
            "share": [0, 0, 0],
            "covered": False,
        },
    ]
    for reply, form in zip(replies[1:], ("csv", "geojson"), strict=True):
        assert requests.get(f"{jobs}/{job.id}/solutions/1/{form}").content == reply.content
    assert "default-src 'none'" in report.headers["Content-Security-Policy"]
    assert requests.get(f"{jobs}/{job.id}/solutions/2").status_code == 404


def test_the_detail_of_a_crisp_job_is_crisp_too(served):
    job = served.client.submit(north_side(), method="crisp")
    assert job.wait().best.covered_demand == job.solution(0).covered_demand == (110, 110, 110)


def test_listing_cancelling_and_expiry_without_a_worker(stack, redis_kind):
    stack.start_redis(redis_kind)
    stack.start_api(retention_seconds=3)
    jobs = [stack.client.submit(north_side(name=f"job {n}"), metadata={"n": str(n)}) for n in range(7)]
    newest_first, pages, query = [job.id for job in reversed(jobs)], [], {"limit": 3}
    while not pages or query["cursor"]:
        page = requests.get(f"{stack.url}/v1/jobs", query).json()
        pages.append([job["id"] for job in page["jobs"]])
        query["cursor"] = page["next"]
    assert pages == [newest_first[:3], newest_first[3:6], newest_first[6:]]
    assert (metrics(stack.url)["fmclp_queue_depth"], jobs[0].expires_at) == (7, None)
    assert metrics(stack.url)["fmclp_queue_age_seconds"] > 0
    assert requests.get(f"{stack.url}/v1/jobs/{jobs[0].id}/report").status_code == 409
    assert jobs[0].best_so_far() is None

    assert (jobs[2].cancel().state, jobs[2].result) == ("cancelled", None)
    assert [job.id for job in stack.client.jobs(state="cancelled")] == [jobs[2].id]
    for job in jobs[:4]:
        job.cancel()
    for job in jobs[4:]:
        job.delete()
    eventually(lambda: not job_keys(stack.redis))
    assert requests.get(f"{stack.url}/v1/jobs/{jobs[0].id}").status_code == 404
