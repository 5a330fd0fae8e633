"""Real processes on loopback, each started and ended by the test that needs it."""

import json
import os
import random
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
import redis

import fmclp_client
from fmclp_service.hosting.redis_program import bundled_program


def program(name):
    """One that is installed beside this Python."""
    return str(Path(sys.executable).with_name(name))


FMCLP = program("fmclp")


def eventually(condition, seconds=60):
    """The first true value of `condition`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {seconds} s"
        time.sleep(0.05)
    return value


def free_port():
    """Below the ports that the system gives to connections, which could take it while its server is down."""
    while True:
        port = random.SystemRandom().randrange(10_000, 32_768)
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port


def environment(**settings):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("FMCLP_")}
    return inherited | {f"FMCLP_{name.upper()}": str(value) for name, value in settings.items()}


def is_alive(process):
    """One that counts as a zombie keeps its ports and files until its last thread has ended."""
    try:
        is_over = process.status() == psutil.STATUS_ZOMBIE and process.num_threads() <= 1
        return process.is_running() and not is_over
    except psutil.NoSuchProcess:
        return False


class Process:
    def __init__(self, command, log, env=None, cwd=None):
        self.command, self._log, self._env, self._cwd = [str(word) for word in command], log, env, cwd
        self.start()

    def start(self):
        self._earlier = len(self.output) if self._log.exists() else 0
        with self._log.open("ab") as log:
            self.popen = psutil.Popen(
                self.command,
                env=self._env,
                cwd=self._cwd,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        return self

    @property
    def output(self):
        return self._log.read_text(errors="replace")

    @property
    def records(self):
        return [json.loads(line) for line in self.output.split("\n")[:-1] if line.startswith("{")]

    def says(self, pattern, seconds=120):
        """Wait for a match in what it has written since it last started."""

        def match():
            assert self.popen.poll() is None, self.output
            return re.search(pattern, self.output[self._earlier :])

        return eventually(match, seconds)

    @property
    def family(self):
        try:
            return [self.popen, *self.popen.children(recursive=True)]
        except psutil.NoSuchProcess:
            return []

    def signal_all(self, number):
        for process in (family := self.family):
            with suppress(psutil.NoSuchProcess):
                process.send_signal(number)
        return family

    def kill(self):
        family = self.signal_all(signal.SIGKILL)
        eventually(lambda: not any(map(is_alive, family)))
        self.popen.poll()

    def stop(self, number=signal.SIGTERM):
        self.popen.send_signal(number)
        return self.popen.wait(30)


def server_program(kind):
    """None if Debian's is not installed."""
    return bundled_program() if kind == "embedded" else shutil.which("redis-server")


class Stack:
    """A folder and the processes that work in it. Settings are FMCLP_* variables in lower case."""

    def __init__(self, **settings):
        self.folder = Path(tempfile.mkdtemp(prefix="fmclp-test-"))
        self.settings, self.processes = {"api_processes": 1, "solver_threads": 1} | settings, []
        self.variables = {}  # others for the environment

    def __enter__(self):
        return self

    def __exit__(self, failure, *_):
        for process in self.processes:
            if failure:
                print(" ".join(process.command), process.output[-4000:], sep="\n")
            process.kill()
        shutil.rmtree(self.folder)

    def run(self, *command, env=None, cwd=None):
        self.processes.append(Process(command, self.folder / f"{len(self.processes)}.log", env, cwd))
        return self.processes[-1]

    def fmclp(self, *arguments, **settings):
        env = environment(**self.settings | settings) | {"TMPDIR": str(self.folder)} | self.variables
        return self.run(FMCLP, *arguments, env=env)

    def serve(self, workers=1, port=0):
        process = self.fmclp(
            "serve", "--port", port, "--workers", workers, "--data-dir", self.folder / "data"
        )
        self._connect(process.says(r"listening on (\S+)")[1])
        self.redis = redis.Redis(unix_socket_path=str(self.folder / "data/redis.sock"))
        return process

    def start_redis(self, kind="embedded", password="s3cret-of-redis", **more):
        """`more` are the server's own settings."""
        port = free_port()
        flags = {"bind": "127.0.0.1", "port": port, "dir": self.folder, "requirepass": password, "save": ""}
        flags |= {"appendonly": "yes", "appendfsync": "always", "maxmemory-policy": "noeviction"}
        flags |= {name.replace("_", "-"): value for name, value in more.items()}
        process = self.run(server_program(kind), *(w for name, v in flags.items() for w in (f"--{name}", v)))
        process.says("Ready to accept")
        self.settings["redis_url"] = f"redis://:{password}@127.0.0.1:{port}/0"
        self.redis = process.client = redis.Redis.from_url(self.settings["redis_url"])
        process.port = port
        return process

    def start_api(self, **settings):
        process = self.fmclp("api", "--port", free_port(), **settings)
        self._connect(process.says(r'"url": "(\S+)"')[1])
        return process

    def start_worker(self, slots=1, **settings):
        return self.fmclp("worker", "--concurrency", slots, **settings)

    def _connect(self, url):
        self.url, self.client = url, fmclp_client.Client(url)
