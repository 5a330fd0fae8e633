"""The Compose file's commands, settings and health checks, run as plain processes on loopback."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

import fmclp_client
from tests.support.instances import endless, north_side
from tests.support.jobs import assert_north_side, with_a_plan
from tests.support.shared import ROOT
from tests.support.stack import FMCLP, eventually, free_port

SECRETS = {"REDIS_PASSWORD": "0123abcd", "FMCLP_API_KEYS_FILE": "api-keys"}
DOCKERFILE = (ROOT / "deploy/Dockerfile").read_text().replace("\\\n", "")


def compose_file():
    def value(variable):
        return SECRETS.get(variable[1], variable[2])

    text = re.sub(r"\$\{(\w+):[?-]([^}]*)\}", value, (ROOT / "deploy/compose.yaml").read_text())
    return yaml.safe_load(text)


class Container:
    """Stands in for one: a folder for its /tmp and /data, and loopback ports for its network."""

    def __init__(self, stack, name, service, redis_port):
        self.port, self.folder = free_port(), stack.folder / name
        self.folder.mkdir()
        self._places = {"/tmp": self.folder, "/data": self.folder, "0.0.0.0": "127.0.0.1"}
        self._places["/run/secrets"] = stack.folder
        self._places["redis:6379"] = f"127.0.0.1:{redis_port}"
        command, self._check, settings = (
            service["command"],
            service["healthcheck"]["test"][1:],
            service["environment"],
        )
        if "build" in service:
            command = [*yaml.safe_load(re.search("ENTRYPOINT (.*)", DOCKERFILE)[1]), *command]
            settings = (
                dict(re.findall(r"(FMCLP_\w+)=(\S+)", DOCKERFILE)) | settings | {"FMCLP_PORT": self.port}
            )
        else:
            command = [*command, "--bind", "127.0.0.1", "--port", redis_port]
            self._check = [self._check[0], "-p", str(redis_port), *self._check[1:]]
        self._env = os.environ | {name: self._here(value or "") for name, value in settings.items()}
        self._env |= {"PATH": f"{Path(FMCLP).parent}:{os.environ['PATH']}", "TMPDIR": str(self.folder)}
        self.process = stack.run(*map(self._here, command), env=self._env)

    def _here(self, word):
        return re.sub("|".join(self._places), lambda place: str(self._places[place[0]]), str(word))

    def let_time_pass(self):
        for file in self.folder.iterdir():
            os.utime(file, (0, 0))

    def is_healthy(self):
        return subprocess.run(self._check, env=self._env, capture_output=True, check=False).returncode == 0


@pytest.mark.skipif(not shutil.which("redis-server"), reason="redis-server is not installed")
def test_two_workers_solve_jobs_and_each_health_check_tells_the_truth(stack):
    services, redis_port = compose_file()["services"], free_port()
    (secret,) = services["api"]["secrets"]
    (stack.folder / compose_file()["secrets"][secret]["file"]).write_text('acme = ["compose-key"]')
    assert "ports" not in services["redis"]
    names = ("redis", "api", "worker-1", "worker-2")
    containers = [Container(stack, name, services[name.partition("-")[0]], redis_port) for name in names]
    redis, api, *workers = containers
    for container in containers:
        eventually(container.is_healthy)

    client = fmclp_client.Client(f"http://127.0.0.1:{api.port}", "compose-key")
    long = with_a_plan(client.submit(endless()))
    assert_north_side(client.submit(north_side()).wait())
    assert long.cancel().state == "cancelled"
    assert all("job started" in worker.process.output for worker in workers)
    assert not any(
        '"message": "Redis ' in line and ": set " in line for line in api.process.output.split("\n")
    )

    for container in (redis, *workers, api):
        container.let_time_pass()
        eventually(container.is_healthy)  # without Redis too, since a restart would not bring it back
        assert container.process.stop() == 0
        container.let_time_pass()
        assert not container.is_healthy()
