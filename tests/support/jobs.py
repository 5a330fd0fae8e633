"""Steps in the life of a job that many tests take."""

import requests
from prometheus_client.parser import text_string_to_metric_families

from tests.support.stack import eventually


def assert_north_side(result):
    assert [solution.open_sites for solution in result.solutions] == [("east",), ("west",)]


def with_a_plan(job, attempt=1):
    """Wait until the job runs that attempt and has found a plan."""
    eventually(lambda: (job.refresh().state, job.attempts) == ("running", attempt) and job.progress.solutions)
    return job


def metrics(url):
    """Each sample's value by its name, or by its name and label values."""
    families = text_string_to_metric_families(requests.get(f"{url}/metrics", timeout=30).text)
    samples = [sample for family in families for sample in family.samples]
    return {(s.name, *s.labels.values()) if s.labels else s.name: s.value for s in samples}


def job_keys(redis):
    """All keys but those few that do not grow with the jobs."""
    lasting = {"fmclp:totals", "fmclp:workers", "fmclp:memory", "fmclp:max_running"}
    return {key for key in map(bytes.decode, redis.keys()) if not key.endswith(":secret")} - lasting


def commands_run(redis, action):
    """How many commands Redis runs for it, those in scripts included."""
    redis.config_resetstat()
    action()
    return redis.info("stats")["total_commands_processed"]
