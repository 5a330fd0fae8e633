"""`make image`: builds deploy/Dockerfile with buildah, and runs a job through it with podman.

No registry is asked. The base is a stand-in made from Debian's packages, which trusts the certificates that
this machine trusts. The containers share this machine's network and listen on loopback. All is kept in a
temporary folder and removed at the end.
"""

import shutil
import ssl
import subprocess
import sys
from contextlib import ExitStack

import fmclp_client
from tests.support.instances import north_side
from tests.support.jobs import assert_north_side
from tests.support.shared import ROOT
from tests.support.stack import Stack, eventually, free_port

TRUSTED = "/etc/ssl/certs/ca-certificates.crt"
STAND_IN = f"FROM scratch\nADD debian.tar /\nENV PATH=/usr/sbin:/usr/bin:/sbin:/bin PIP_CERT={TRUSTED}\n"
# As in compose.yaml.
CONFINED = "--read-only --read-only-tmpfs=false --tmpfs /tmp --cap-drop ALL --security-opt no-new-privileges"
# By default podman asks for higher limits than a confined machine grants.
MODEST = "--ulimit nofile=1024:1024 --ulimit nproc=1024:1024"


class Engine:
    def __init__(self, folder):
        self._storage = ["--root", folder / "storage", "--runroot", folder / "run"]

    def command(self, words, *more):
        program, *words = words.split()
        # runc, because Debian 12's crun does not run where control groups are in hybrid mode.
        if program == "buildah":
            return [program, *self._storage, words[0], "--runtime", "runc", *words[1:], *more]
        return [program, *self._storage, "--runtime", "runc", *words, *more]

    def run(self, words, *more, check=True, **options):
        ran = subprocess.run(self.command(words, *more), text=True, check=False, **options)
        if check and ran.returncode:
            sys.exit(f"`{words}` failed, for the reason above.")
        return ran


def build(engine, folder):
    (base := folder / "base").mkdir()
    (base / "Containerfile").write_text(STAND_IN)
    trust = f"--customize-hook=upload {ssl.get_default_verify_paths().cafile or TRUSTED} {TRUSTED}"
    packages = "--include=python3-venv,python-is-python3,ca-certificates,passwd,libstdc++6,tzdata"
    subprocess.run(
        ["mmdebstrap", "--variant=essential", packages, trust, "bookworm", base / "debian.tar"], check=True
    )
    engine.run("buildah build --pull-never --tag stand-in", base)
    flags = "--pull-never --network host --format docker --from localhost/stand-in --tag fmclp"
    engine.run(f"buildah build {flags} --file", ROOT / "deploy/Dockerfile", ROOT)


def run_a_job(engine, stack, cleanup):
    stack.start_redis()
    port, keys = free_port(), stack.folder / "api-keys.toml"
    keys.write_text('acme = ["key"]')
    keys.chmod(0o644)

    def start(name, flags, command):
        cleanup.callback(engine.run, f"podman rm --force --ignore {name}", check=False)
        shared = f"--name {name} --pull never --network host {CONFINED} {MODEST}"
        shared += f" --env FMCLP_REDIS_URL={stack.settings['redis_url']}"
        return stack.run(*engine.command(f"podman run {shared} {flags} localhost/fmclp {command}"))

    secret = f"--volume {keys}:/run/secrets/api-keys:ro --env FMCLP_API_KEYS_FILE=/run/secrets/api-keys"
    api = start("api", f"{secret} --env FMCLP_HOST=127.0.0.1 --env FMCLP_PORT={port}", "api")
    worker = start("worker", "", "worker --concurrency 1")
    api.says("listening"), worker.says("worker started")
    job = fmclp_client.Client(f"http://127.0.0.1:{port}", "key").submit(north_side())
    assert_north_side(job.wait(120))
    assert "north side" in job.report()
    assert "compiling" not in worker.output, "the loops that the build compiled were not used"

    stack.processes[0].kill()
    worker.says("cannot use Redis")
    for name, container in (("api", api), ("worker", worker)):
        assert engine.run(f"podman exec {name} id -u", capture_output=True).stdout.strip() == "10001"
        assert engine.run(f"podman exec {name} test -w /home/fmclp", check=False).returncode == 1
        eventually(lambda name=name: not engine.run(f"podman healthcheck run {name}", check=False).returncode)
        engine.run(f"podman stop --time 30 {name}")
        assert container.popen.wait(30) == 0


def main():
    if missing := [name for name in ("buildah", "podman", "runc", "mmdebstrap") if not shutil.which(name)]:
        sys.exit(f"Install Debian's {', '.join(missing)} first.")
    with Stack() as stack, ExitStack() as cleanup:
        engine = Engine(stack.folder)
        cleanup.callback(engine.run, "podman rmi --all --force", check=False, capture_output=True)
        build(engine, stack.folder)
        run_a_job(engine, stack, cleanup)
    print("The image ran a job as user 10001 with a read-only root, and stayed healthy without Redis.")


if __name__ == "__main__":
    main()
