import pytest

from fmclp_worker.jobs.connection import broker_url, passwords_in, weaknesses


@pytest.mark.parametrize(
    ("url", "for_celery"),
    [
        ("redis://:pw@redis:6379/2", "redis://:pw@redis:6379/2"),
        ("unix:///run/redis.sock?db=2", "redis+socket:///run/redis.sock?virtual_host=2"),
        ("rediss://redis/0", "rediss://redis/0?ssl_cert_reqs=required"),
    ],
)
def test_celery_is_sent_to_the_same_server(url, for_celery):
    assert broker_url(url) == for_celery


def test_a_password_is_known_as_written_and_as_meant():
    assert passwords_in("redis://:a%2Fb@redis/0") == {"a%2Fb", "a/b"}


def test_a_redis_that_could_lose_jobs_is_told(stack, redis_kind):
    stack.start_redis(redis_kind)
    assert weaknesses(stack.redis) == []
    stack.redis.config_set("appendonly", "no", "maxmemory-policy", "allkeys-lru")
    assert [weakness.rpartition(" to ")[2] for weakness in weaknesses(stack.redis)] == ["noeviction", "yes"]
