"""podman and buildah with all their state in one folder, and stand-ins for the two base images.

No registry is asked. The stand-ins are made from Debian's packages, and trust what this machine trusts.
"""

import os
import re
import ssl
import subprocess
import sys

from tests.support.shared import ROOT

TRUSTED = "/etc/ssl/certs/ca-certificates.crt"
PACKAGES = "python3-venv,python-is-python3,ca-certificates,passwd,libstdc++6,tzdata"
IMAGE = "docker.io/library/fmclp:0.1.0"

# runc, because Debian 12's crun does not run where control groups are in hybrid mode. By default podman
# asks for higher limits than a confined machine grants.
SETTINGS = """
[containers]
default_ulimits = ["nofile=1024:1024", "nproc=4096:4096"]
log_driver = "k8s-file"
[engine]
runtime = "runc"
cgroup_manager = "cgroupfs"
events_logger = "file"
tmp_dir = "{folder}/tmp"
[network]
network_backend = "netavark"
network_config_dir = "{folder}/networks"
"""
STORAGE = '[storage]\ndriver = "overlay"\ngraphroot = "{folder}/storage"\nrunroot = "{folder}/run"\n'


def use_folder(folder):
    """For the programs that this process starts from now on."""
    for variable, text in (("CONTAINERS_CONF", SETTINGS), ("CONTAINERS_STORAGE_CONF", STORAGE)):
        (file := folder / f"{variable.lower()}.toml").write_text(text.format(folder=folder))
        os.environ[variable] = str(file)
    os.environ["BUILDAH_RUNTIME"] = "runc"


def run(words, *more, check=True, **options):
    """What it prints."""
    ran = subprocess.run([*words.split(), *more], text=True, stdout=subprocess.PIPE, check=False, **options)
    if check and ran.returncode:
        sys.exit(f"{ran.stdout}`{words}` failed, for the reason above.")
    return ran.stdout.strip()


def succeeds(words):
    return not subprocess.run(words.split(), capture_output=True, check=False).returncode


def build_images(folder):
    """The stand-ins take the names that the files in deploy/ ask for, so that those run unchanged."""
    dockerfile = ROOT / "deploy/Dockerfile"
    python = re.search(r"FROM (\S+)", dockerfile.read_text())[1]
    redis = re.search(r"image: (redis\S+)", (ROOT / "deploy/compose.yaml").read_text())[1]
    _stand_in(folder / "python", python, PACKAGES, f"ENV PIP_CERT={TRUSTED}")
    _stand_in(
        folder / "redis", redis, "redis-server", "RUN mkdir /data && chown 999:999 /data\nWORKDIR /data"
    )
    run(f"buildah build --pull-never --network host --format docker --tag {IMAGE} --file", dockerfile, ROOT)


def _stand_in(folder, name, packages, steps):
    if succeeds(f"podman image exists docker.io/library/{name}"):
        return
    folder.mkdir(exist_ok=True)
    (folder / "Containerfile").write_text(
        f"FROM scratch\nADD debian.tar /\nENV PATH=/usr/sbin:/usr/bin:/sbin:/bin\n{steps}\n"
    )
    trusted = ssl.get_default_verify_paths().cafile or TRUSTED
    trust = [f"--customize-hook=upload {trusted} {TRUSTED}"] * ("ca-certificates" in packages)
    run(
        f"mmdebstrap --quiet --variant=essential --include={packages}",
        *trust,
        "bookworm",
        folder / "debian.tar",
    )
    run(f"buildah build --pull-never --network host --tag docker.io/library/{name}", folder)
