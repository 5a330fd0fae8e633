"""Connections to Redis."""

from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

from redis import Redis, ResponseError
from redis.backoff import NoBackoff
from redis.retry import Retry

TIMEOUT_SECONDS = 4
HEALTH_CHECK_SECONDS = 10


def connect(url: str) -> Redis:
    """Raises ValueError for a URL that is not one. Nothing is sent until the first command."""
    url = url.replace("redis+socket://", "unix://", 1).replace("virtual_host=", "db=", 1)
    return Redis.from_url(
        url,
        socket_timeout=TIMEOUT_SECONDS,
        socket_connect_timeout=TIMEOUT_SECONDS,
        health_check_interval=HEALTH_CHECK_SECONDS,
        # A command whose reply was lost may have run, so whether to repeat it is for the caller to say.
        retry=Retry(NoBackoff(), 0),
        max_connections=1_000,
    )


def broker_url(url: str) -> str:
    """The same server, in Celery's spelling."""
    parts = urlsplit(url)
    query = dict(parse_qsl(parts.query))
    scheme, location = parts.scheme, parts.netloc
    if scheme == "unix":
        scheme = "redis+socket"
    if scheme == "rediss":
        query.setdefault("ssl_cert_reqs", "required")  # Celery would otherwise trust any certificate
    if "db" in query:
        query["virtual_host"] = query.pop("db")
    return f"{scheme}://{location}{parts.path}" + (f"?{urlencode(query)}" if query else "")


def passwords_in(url: str) -> set[str]:
    parts = urlsplit(url)
    written = {parts.password or "", dict(parse_qsl(parts.query)).get("password", "")}
    return (written | set(map(unquote, written))) - {""}


def weaknesses(redis: Redis) -> list[str]:
    """What in the server's configuration could lose jobs."""
    try:
        server = redis.info()
    except ResponseError:  # a hosted Redis may keep this to itself
        return []
    version = int(str(server["redis_version"]).partition(".")[0])
    needs = {
        "is too old for the job store: it needs version 7 or newer": version >= 7,
        "may evict jobs: set maxmemory-policy to noeviction": server.get("maxmemory_policy") == "noeviction",
        "forgets jobs when it restarts: set appendonly to yes": server.get("aof_enabled"),
    }
    return [f"Redis {weakness}" for weakness, met in needs.items() if not met]
