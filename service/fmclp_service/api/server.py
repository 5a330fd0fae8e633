"""The API under gunicorn."""

import logging
import threading
from contextlib import suppress
from socket import socket
from typing import Any

from flask import Flask
from gunicorn.app.base import BaseApplication
from gunicorn.glogging import Logger
from gunicorn.http.errors import LimitRequestHeaders, LimitRequestLine, ParseException
from gunicorn.workers.gthread import ThreadWorker

from fmclp_service.api import problems
from fmclp_service.api.app import create_app
from fmclp_service.api.service import Service
from fmclp_service.api.webhooks.dispatcher import Dispatcher
from fmclp_service.hosting.orphans import die_with_parent
from fmclp_worker.jobs.sweeper import Sweeper

_THREADS_BESIDE_LONG_POLLS = 32


class Server(BaseApplication):  # type: ignore[misc]
    """Serves on a socket that is bound already. `run` ends the process."""

    def __init__(self, service: Service, listener: int) -> None:
        self._service, self._listener = service, listener
        super().__init__()

    def load_config(self) -> None:
        api = self._service.api_settings
        settings = {
            "bind": f"fd://{self._listener}",
            "workers": api.api_processes,
            "threads": api.max_long_polls + _THREADS_BESIDE_LONG_POLLS,
            "worker_class": _Worker,
            "logger_class": _Logger,
            "preload_app": True,
            "timeout": 120,  # parsing the largest body holds the interpreter for several seconds
            "graceful_timeout": 8,
            "keepalive": 5,
            "limit_request_line": 8190,  # the longest pair of metadata, percent-encoded, fits
            "control_socket_disable": True,
            "post_worker_init": self._begin_process,
        }
        for name, value in settings.items():
            self.cfg.set(name, value)

    def load(self) -> Flask:
        return create_app(self._service)

    def _begin_process(self, worker: Any) -> None:
        die_with_parent()  # an orphan would hold on to the port
        service = self._service
        service.closing = lambda: not worker.alive
        Sweeper(service.redis, service.job_settings).start()
        Dispatcher(service.store, service.outbox, service.origins).start()
        threading.Thread(target=service.owners.watch, name="fmclp-keys", daemon=True).start()


class _Logger(Logger):  # type: ignore[misc]
    def setup(self, cfg: Any) -> None:
        """Leave gunicorn's messages to the JSON log."""
        self.loglevel = logging.WARNING
        self.error_log.setLevel(self.loglevel)
        self.error_log.propagate = True


class _Worker(ThreadWorker):  # type: ignore[misc]
    def handle_error(self, req: Any, client: socket, addr: Any, exc: BaseException) -> None:
        """A request that never reaches Flask gets a problem too. It may hold a key, so it is not logged."""
        if not isinstance(exc, ParseException):
            super().handle_error(req, client, addr, exc)
            return
        status = {LimitRequestLine: 414, LimitRequestHeaders: 431}.get(type(exc), 400)
        body = problems.problem_json(
            "bad-http", status, f"The request is not valid HTTP ({type(exc).__name__})."
        )
        head = f"HTTP/1.1 {status} \r\nConnection: close\r\nContent-Type: {problems.MEDIA_TYPE}\r\n"
        with suppress(OSError):
            client.sendall(f"{head}Content-Length: {len(body)}\r\n\r\n".encode() + body)
