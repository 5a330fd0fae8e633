import pytest

from fmclp_worker.jobs.connection import BadRedis, check_access, connect, passwords_in, weaknesses
from fmclp_worker.jobs.leases import Leases
from fmclp_worker.jobs.record import Submission
from fmclp_worker.jobs.settings import JobSettings
from fmclp_worker.jobs.statistics import read_statistics
from fmclp_worker.jobs.store import JobStore
from fmclp_worker.model.options import Options
from tests.support.network import certificate
from tests.support.stack import Stack, free_port, server_program
from tests.support.stored import PLAIN


@pytest.fixture(scope="module")
def places():
    """One server with a plain port, a TLS port and a socket."""
    if not server_program("redis-server"):
        pytest.skip("redis-server is not installed")
    with Stack() as stack:
        (cert, key), tls, socket = certificate(stack.folder), free_port(), stack.folder / "socket"
        secure = {"tls_port": tls, "tls_cert_file": cert, "tls_key_file": key, "tls_auth_clients": "no"}
        server = stack.start_redis("redis-server", "s3cret", unixsocket=socket, **secure)
        yield {"plain": f"127.0.0.1:{server.port}", "tls": f"127.0.0.1:{tls}", "socket": socket, "cert": cert}


@pytest.mark.parametrize(
    "url",
    [
        "redis://{plain}?db=2&password=s3cret",
        "redis://default:s3cret@{plain}/3?socket_timeout=0.5&client_name=fmclp&protocol=2",
        "redis://:s3cret@{plain}/4?protocol=3&socket_keepalive=true&health_check_interval=1",
        "redis://:s3cret@{plain}/5?decode_responses=true&retry_on_timeout=true&max_connections=1",
        "rediss://:s3cret@{tls}/6?ssl_cert_reqs=CERT_REQUIRED&ssl_ca_certs={cert}",
        "rediss://:s3cret@{tls}/7?ssl_cert_reqs=none",
        "unix://:s3cret@{socket}?db=8",
        "redis+socket://:s3cret@{socket}?virtual_host=9",
    ],
)
def test_what_redis_py_takes_serves_the_store(places, url):
    check_access(url := url.format(**places))
    redis = connect(url)
    store = JobStore(redis, JobSettings())
    job = store.create(PLAIN, Options(), Submission("me"))
    store.wait(job.id, 0.01, lambda: False)
    assert (store.page("me", None, [], 5, None), read_statistics(redis).queued) == (([job], None), 1)
    assert Leases(redis, JobSettings()).claim("slot").job_id == job.id


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("redis://:s3cret@{plain}?colour=red", "colour"),
        ("redis://:s3cret@{plain}?db=two", "Invalid value for 'db'"),
        ("redis://:s3cret@{plain}?protocol=4", "protocol must be either 2 or 3"),
        ("redis://:s3cret@{plain}?socket_timeout=0", "above 0"),
        ("redis://:s3cret@{plain}?ssl_cert_reqs=required", "ssl_cert_reqs"),
        ("redis://:s3cret@{plain}/99", "DB index"),
        ("redis://:s3cret-not@{plain}", "refuses this user"),
        ("redis://{plain}", "refuses this user"),
        ("rediss://:s3cret@{tls}", "CERTIFICATE_VERIFY_FAILED"),
        ("rediss://:s3cret@{tls}?ssl_cert_reqs=maybe", "maybe"),
        ("rediss://:s3cret@{tls}?ssl_ca_certs={cert}.gone", "not a file"),
        ("http://:s3cret@{plain}", "must be like"),
    ],
)
def test_any_other_url_is_refused_with_the_cause(places, url, cause):
    with pytest.raises(BadRedis, match=cause) as refusal:
        check_access(url.format(**places))
    assert "s3cret" not in str(refusal.value)


def test_a_user_that_lacks_a_right_is_told_which_and_the_check_writes_nothing(stack, redis_kind):
    port = stack.start_redis(redis_kind).port
    for rules, cause in [
        ("~* -srem -time -lindex", ": lindex, srem, time"),
        ("~other:*", "hset"),
        ("~* -evalsha", "evalsha"),
    ]:
        stack.redis.execute_command("ACL", "SETUSER", "weak", "reset", "on", ">pw", "+@all", *rules.split())
        with pytest.raises(BadRedis, match=cause):
            check_access(f"redis://weak:pw@127.0.0.1:{port}")
    check_access(stack.settings["redis_url"])
    assert stack.redis.dbsize() == 0


def test_a_server_that_is_away_does_not_stop_the_start(tmp_path):
    assert check_access(f"unix://{tmp_path}/not-yet") is None


def test_a_password_is_known_as_written_and_as_meant():
    assert passwords_in("redis://:a%2Fb@redis/0") == {"a%2Fb", "a/b"}


def test_a_redis_that_could_lose_jobs_is_told(stack, redis_kind):
    stack.start_redis(redis_kind)
    assert weaknesses(stack.redis) == []
    stack.redis.config_set("appendonly", "no", "maxmemory-policy", "allkeys-lru")
    assert [weakness.rpartition(" to ")[2] for weakness in weaknesses(stack.redis)] == ["noeviction", "yes"]
