"""The one way to Redis, for the store and for Celery's queue alike."""

from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, unquote, urlsplit

from redis import ConnectionPool, Redis, exceptions
from redis.backoff import NoBackoff
from redis.connection import Connection, parse_url
from redis.retry import Retry

from fmclp_worker.jobs.scripts import refused_commands

OLDEST_VERSION = 7  # of Redis or Valkey

_DEFAULTS = {"socket_timeout": 4, "socket_connect_timeout": 4, "health_check_interval": 10}
# What a URL says of these is passed over: the code relies on the form of the replies, and a command whose
# reply was lost may have run, so whether to repeat it is for the caller to say.
_OURS = (
    *("decode_responses", "encoding", "encoding_errors", "legacy_responses"),
    *("retry", "retry_on_timeout", "retry_on_error", "max_connections"),
)
_WRONG_SERVER = (exceptions.ReadOnlyError, exceptions.MasterDownError, exceptions.TimeoutError)
_LASTING_REFUSALS = ("DB index", "SELECT is not allowed", "Client names", "CERTIFICATE_VERIFY_FAILED")


class BadRedis(Exception):
    """No waiting will make this Redis serve. The message holds no password."""


def connect(url: str) -> Redis:
    """Raises BadRedis. Nothing is sent until the first command."""
    settings: dict[str, Any] = _DEFAULTS | _read_url(url) | {"retry": Retry(NoBackoff(), 0)}
    kind = _following_failovers(settings.pop("connection_class", Connection))
    try:
        kind(**settings)
    except (TypeError, ValueError, exceptions.RedisError) as error:
        raise BadRedis(f"The Redis URL has an option that redis-py does not take: {error}") from None
    return Redis.from_pool(ConnectionPool(kind, max_connections=10_000, **settings))


def _read_url(url: str) -> dict[str, Any]:
    """As redis-py reads it. Celery's spellings are taken too."""
    url = url.replace("redis+socket://", "unix://", 1).replace("virtual_host=", "db=", 1)
    try:
        settings: dict[str, Any] = parse_url(url)  # type: ignore[no-untyped-call]
    except ValueError as error:
        if str(error).startswith("Invalid value for"):  # any other message may quote the password
            raise BadRedis(f"The Redis URL is wrong. {error}") from None
        raise BadRedis(
            "The Redis URL must be like redis://:PASSWORD@HOST:6379/0, rediss://… or unix:///PATH."
        ) from None
    if "ssl_cert_reqs" in settings:
        settings["ssl_cert_reqs"] = settings["ssl_cert_reqs"].lower().removeprefix("cert_")
    for name in ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile"):
        if name in settings and not Path(settings[name]).is_file():
            raise BadRedis(f"The Redis URL's {name} names {settings[name]}, which is not a file.")
    for name in ("socket_timeout", "socket_connect_timeout"):
        if not settings.get(name, 1) > 0:
            raise BadRedis(f"The Redis URL's {name} must be above 0.")
    return {name: value for name, value in settings.items() if name not in _OURS}


def _following_failovers(base: Any) -> Any:
    """A kind of connection of which all are made anew once one has met a replica, or silence."""

    class Following(base):  # type: ignore[misc]
        generation = made_in = 0

        def connect(self) -> None:  # the pool calls this each time that it hands one out
            if self.made_in != Following.generation:
                self.disconnect()
                self.made_in = Following.generation
            super().connect()

        def read_response(self, *args: Any, **kwargs: Any) -> Any:
            try:
                return super().read_response(*args, **kwargs)
            except _WRONG_SERVER:
                Following.generation += 1
                raise

    return Following


def check_access(url: str) -> None:
    """Raises BadRedis. A server that is only away passes, since it may come back."""
    with connect(url) as redis:
        try:
            refused = refused_commands(redis)
        except (exceptions.AuthenticationError, exceptions.NoPermissionError) as error:
            raise BadRedis(f"Redis refuses this user: {error}") from None
        except exceptions.RedisError as error:
            if any(cause in str(error) for cause in _LASTING_REFUSALS):
                raise BadRedis(f"Cannot use Redis as its URL says: {error}") from None
            return
    if refused:  # a script that is refused halfway is not undone
        raise BadRedis(f"The Redis user lacks these commands on the keys fmclp:*: {', '.join(refused)}.")


def passwords_in(url: str) -> set[str]:
    parts = urlsplit(url)
    query = dict(parse_qsl(parts.query))
    written = {parts.password or "", query.get("password", ""), query.get("ssl_password", "")}
    return (written | set(map(unquote, written))) - {""}


def weaknesses(redis: Redis) -> list[str]:
    """What in the server's configuration could lose jobs."""
    try:
        server = redis.info()
    except exceptions.ResponseError:  # a hosted Redis may keep this to itself
        return []
    version = int(str(server["redis_version"]).partition(".")[0])
    needs = {
        f"is too old for the job store: it needs version {OLDEST_VERSION} or newer": version
        >= OLDEST_VERSION,
        "may evict jobs: set maxmemory-policy to noeviction": server.get("maxmemory_policy") == "noeviction",
        "forgets jobs when it restarts: set appendonly to yes": server.get("aof_enabled"),
    }
    return [f"Redis {weakness}" for weakness, met in needs.items() if not met]
