"""deploy/compose.yaml as it is, by docker-compose on podman's socket."""

import os
import threading
from contextlib import ExitStack

from tests.shipping.trials.engine import IMAGE, run, succeeds
from tests.shipping.trials.operating import done, operate, print_logs_on_failure
from tests.support.shared import ROOT
from tests.support.stack import Stack, eventually


class Compose:
    url = "http://127.0.0.1:8000"

    def __init__(self, folder):
        self._keys, self.socket = folder / "api-keys.toml", folder / "podman.sock"
        self.list_keys("old")
        self._keys.chmod(0o644)
        settings = {"REDIS_PASSWORD": "0123abcd", "FMCLP_API_KEYS_FILE": str(self._keys)}
        self._env = os.environ | settings | {"DOCKER_HOST": f"unix://{self.socket}"}

    def run(self, words, check=True):
        file = ROOT / "deploy/compose.yaml"
        run("docker-compose --progress quiet --file", file, *words.split(), env=self._env, check=check)

    def containers(self, role):
        return run(f"podman ps --quiet --filter label=com.docker.compose.service={role}").split()

    def scale(self, workers):
        self.run(f"up --detach --no-build --pull never --no-recreate --scale worker={workers}")

    def list_keys(self, key):
        self._keys.write_text(f'[acme]\nkeys = ["{key}"]\nmax_running = 2\n')


def _check_health(over):
    """podman leaves this to systemd, which a test machine may lack."""
    while not over.wait(2):
        for container in run("podman ps --quiet --filter health=starting", check=False).split():
            succeeds(f"podman healthcheck run {container}")


def try_it():
    for role in ("api", "worker"):  # the names that `up --build` would give
        run(f"podman tag {IMAGE} docker.io/library/fmclp-{role}")
    with Stack() as stack, ExitStack() as cleanup:
        compose, over = Compose(stack.folder), threading.Event()
        stack.run("podman", "system", "service", "--time=0", f"unix://{compose.socket}")
        eventually(compose.socket.exists)
        cleanup.callback(compose.run, "down --volumes", check=False)
        cleanup.callback(over.set)
        cleanup.push(print_logs_on_failure)
        threading.Thread(target=_check_health, args=[over]).start()
        compose.scale(1)
        eventually(lambda: len(run("podman ps --quiet --filter health=healthy").split()) == 3, 120)
        done("came up, with each health check passing")
        operate(compose)
