"""serve, api and worker."""

import logging
import os
import shutil
import socket
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from fmclp_service.cli.failures import BadInput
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
    from fmclp_service.hosting.supervisor import run_stack
    from fmclp_service.schemas import Limits
    from fmclp_worker.jobs.settings import JobSettings

    with _settings_checked(redis_url):
        for kind in (JobSettings, Limits):  # here, and not in a child that would fail again and again
            from_environment(kind)
        worker_settings = from_environment(WorkerSettings)
        listener = listen(host, port, from_environment(ApiSettings))
    if workers is None:
        workers = min(worker_settings.default_slots(), _MOST_DEFAULT_WORKERS)
    data_dir = data_dir or Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "fmclp"
    run_stack(listener, workers, worker_settings.threads(max(workers, 1)), redis_url or data_dir)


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
    with _shared_metrics():
        from fmclp_service.api.server import Server
        from fmclp_service.api.service import Service
        from fmclp_service.schemas import Limits
        from fmclp_worker.jobs.settings import JobSettings

        with _settings_checked(redis_url := _required(redis_url)):
            settings = from_environment(ApiSettings)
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
    from fmclp_worker.jobs.running.worker import run_worker
    from fmclp_worker.jobs.settings import JobSettings

    with _settings_checked(redis_url := _required(redis_url)):
        jobs, settings = from_environment(JobSettings), from_environment(WorkerSettings)
    slots = concurrency or settings.default_slots()
    health_file = Path(settings.worker_health_file) if settings.worker_health_file else None
    sys.exit(run_worker(redis_url, jobs, slots, settings.threads(slots), health_file))


def _required(redis_url: str | None) -> str:
    if not redis_url:
        raise BadInput("Name a Redis by --redis-url or FMCLP_REDIS_URL, or let `fmclp serve` bring its own.")
    return redis_url


@contextmanager
def _settings_checked(redis_url: str | None) -> Iterator[None]:
    """Start the log, with the secrets blanked, and turn a bad setting into a message."""
    from fmclp_worker.jobs.connection import connect, passwords_in

    try:
        passwords = passwords_in(redis_url or "")
        if redis_url:
            connect(redis_url)
    except ValueError:  # its message may quote the password
        raise BadInput(
            "The Redis URL must be like redis://:PASSWORD@HOST:6379/0, rediss://… or unix:///PATH."
        ) from None
    try:
        log_as_json([*from_environment(ApiSettings).keys, *passwords])
        yield
    except BadSetting as error:
        raise BadInput(error) from None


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
