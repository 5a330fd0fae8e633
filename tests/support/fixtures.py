import pytest

from tests.support.jobs import metrics
from tests.support.stack import Stack, eventually, server_program


@pytest.fixture(scope="session")
def served():
    """One `fmclp serve` for all the tests that do it no harm."""
    with Stack(api_processes=2) as stack:
        stack.serve(workers=2)
        eventually(lambda: metrics(stack.url)["fmclp_workers_live"] == 2, 200)  # they may have to compile
        yield stack


@pytest.fixture
def stack():
    """Nothing runs yet. Leases are short."""
    with Stack(lease_seconds=1.5) as stack:
        yield stack


@pytest.fixture(params=["embedded", "redis-server"], scope="module")
def redis_kind(request):
    if not server_program(request.param):
        pytest.skip("redis-server is not installed")
    return request.param


@pytest.fixture(scope="session")
def _quick_redis():
    with Stack() as stack:
        stack.start_redis(appendfsync="no")
        yield stack.redis


@pytest.fixture
def bare_redis(_quick_redis):
    """An empty server, which no process of ours uses."""
    _quick_redis.flushall()
    return _quick_redis
