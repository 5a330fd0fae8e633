"""serve, api and worker."""

import logging
import os
import shutil
import socket
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import click

from fmclp_service.cli.failures import BadInput, Failure
from fmclp_service.hosting.errors import CannotStart
from fmclp_service.hosting.listener import listen, url_of
from fmclp_service.hosting.logs import log_as_json
from fmclp_service.hosting.settings import ApiSettings, BadSetting, WorkerSettings, from_environment

# Each worker of `serve` is a process with its own copy of the solvers.
_MOST_DEFAULT_WORKERS = 4

_host = click.option(
    "--host", envvar="FMCLP_HOST", default="127.0.0.1", show_default=True, help="Address to listen on."
)
_port = click.option(
    "--port",
    envvar="FMCLP_PORT",
    type=click.IntRange(0, 65535),
    default=8000,
    metavar="PORT",
    show_default=True,
    help="0 picks a free one.",
)
_redis_url = click.option(
    "--redis-url", envvar="FMCLP_REDIS_URL", metavar="URL", show_envvar=True, help="Redis 7 or newer."
)


@click.command()
@_host
@_port
@click.option(
    "--workers", type=click.IntRange(0), metavar="N", help="Jobs at a time. Default: one per core, up to 4."
)
@click.option(
    "--data-dir",
    envvar="FMCLP_DATA_DIR",
    type=click.Path(file_okay=False, path_type=Path),
    help="Where the embedded server keeps the jobs. Default: ~/.local/share/fmclp.",
)
@_redis_url
def serve(host: str, port: int, workers: int | None, data_dir: Path | None, redis_url: str | None) -> None:
    """Run the whole service: API, workers and job store.

    Without a Redis URL, an embedded server keeps the jobs. Ctrl-C stops everything; jobs that are
    still open go on at the next start.

    \b
    Examples:
      fmclp serve
      FMCLP_API_KEYS=KEY fmclp serve --host 0.0.0.0 --workers 4 --data-dir /var/lib/fmclp
    """
    with _starting(redis_url):
        from fmclp_service.hosting.supervisor import run_stack
        from fmclp_service.schemas import Limits
        from fmclp_worker.jobs.settings import JobSettings

        for kind in (JobSettings, Limits):  # here, and not in a child that would fail again and again
            from_environment(kind)
        worker_settings = from_environment(WorkerSettings)
        listener = listen(host, port, _api_settings())
        if workers is None:
            workers = min(worker_settings.default_slots(), _MOST_DEFAULT_WORKERS)
        data_dir = data_dir or Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "fmclp"
        threads = worker_settings.threads(max(workers, 1))
        run_stack(listener, workers, threads, redis_url or data_dir, click.echo)


@click.command()
@_host
@_port
@_redis_url
@click.option("--fd", type=int, hidden=True, help="A socket that `serve` has bound.")
def api(host: str, port: int, redis_url: str | None, fd: int | None) -> None:
    """Run the HTTP API alone.

    \b
    Example:
      FMCLP_API_KEYS=KEY fmclp api --host 0.0.0.0 --redis-url redis://redis:6379/0
    """
    with _starting(redis_url := _required(redis_url)), _shared_metrics():
        from fmclp_service.api.server import Server
        from fmclp_service.api.service import Service
        from fmclp_service.schemas import Limits
        from fmclp_worker.jobs.settings import JobSettings

        # `serve` has checked them, and its API must come back even if the key file has broken since.
        settings = _api_settings() if fd is None else from_environment(ApiSettings)
        service = Service(redis_url, settings, from_environment(JobSettings), from_environment(Limits))
        listener = listen(host, port, settings) if fd is None else socket.socket(fileno=fd)
        logging.getLogger(__name__).info("listening", extra={"url": url_of(listener)})
        Server(service, listener.detach()).run()


@click.command()
@click.option(
    "--concurrency", type=click.IntRange(1), metavar="N", help="Jobs at a time. Default: one per core."
)
@_redis_url
def worker(concurrency: int | None, redis_url: str | None) -> None:
    """Run one worker alone.

    \b
    Example:
      FMCLP_SOLVER_THREADS=2 fmclp worker --concurrency 4 --redis-url redis://redis:6379/0
    """
    with _starting(redis_url := _required(redis_url)) as start_log:
        from fmclp_worker.jobs.running.worker import run_worker
        from fmclp_worker.jobs.settings import JobSettings

        jobs, settings = from_environment(JobSettings), from_environment(WorkerSettings)
    slots = concurrency or settings.default_slots()
    health_file = Path(settings.worker_health_file) if settings.worker_health_file else None
    sys.exit(run_worker(redis_url, jobs, slots, settings.threads(slots), health_file, start_log))


def _required(redis_url: str | None) -> str:
    if not redis_url:
        raise BadInput("Name a Redis by --redis-url or FMCLP_REDIS_URL, or let `fmclp serve` bring its own.")
    return redis_url


@contextmanager
def _starting(redis_url: str | None) -> Iterator[Callable[[], None]]:
    """Turn what stops a start into a message. Starts the log, and gives what starts it in another process."""
    try:
        import fcntl  # noqa: F401
    except ImportError:
        raise Failure(
            "The service needs Linux or macOS; on Windows, run it in WSL or as a container.",
            "solve, evaluate and convert work here without it.",
        ) from None
    from fmclp_worker.jobs.connection import BadRedis, check_access, passwords_in

    try:
        if redis_url:
            check_access(redis_url)
        start_log = partial(
            log_as_json, [*from_environment(ApiSettings).keys, *passwords_in(redis_url or "")]
        )
        start_log()
        yield start_log
    except (BadSetting, BadRedis) as error:
        raise BadInput(error) from None
    except CannotStart as error:
        raise Failure(error) from None


def _api_settings() -> ApiSettings:
    from fmclp_service.api.webhooks.origins import Origins
    from fmclp_service.hosting.key_file import read_key_file

    settings = from_environment(ApiSettings)
    Origins(settings.webhook_origins)
    # Beside other keys, the file may come later.
    if settings.api_keys_file and (Path(settings.api_keys_file).exists() or not settings.keys):
        read_key_file(Path(settings.api_keys_file))
    return settings


@contextmanager
def _shared_metrics() -> Iterator[None]:
    """A folder where the API's processes add up their counts. Set before prometheus_client is imported."""
    folder = os.environ["PROMETHEUS_MULTIPROC_DIR"] = tempfile.mkdtemp(prefix="fmclp-metrics-")
    owner = os.getpid()
    try:
        yield
    finally:
        if os.getpid() == owner:  # gunicorn's forks leave through here too
            shutil.rmtree(folder, ignore_errors=True)


COMMANDS = (serve, api, worker)
