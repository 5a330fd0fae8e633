"""`make image`: builds deploy/Dockerfile, and runs it by the Compose file and by the Kubernetes base.

The containers run in a network namespace that is made for them, and that has no way out.
"""

import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import click

from tests.shipping.trials import compose, engine, kubernetes

TRIALS = {"compose": compose.try_it, "kubernetes": kubernetes.try_it}
DEBIANS = ("buildah", "podman", "runc", "catatonit", "mmdebstrap", "iptables", "ip")
CONDA_FORGES = ("docker-compose", "kubectl")


@click.command()
@click.argument("trials", nargs=-1, type=click.Choice(TRIALS))
@click.option("--keep", type=click.Path(path_type=Path, resolve_path=True), help="A folder for the images.")
@click.option("--built", is_flag=True, help="Use the image that it has.")
@click.option("--inside", is_flag=True, hidden=True)
def main(trials, keep, built, inside):
    if missing := [name for name in (*DEBIANS, *CONDA_FORGES) if not shutil.which(name)]:
        sys.exit(f"Install {', '.join(missing)} first. docs/architecture.md says from where.")
    with ExitStack() as cleanup:
        folder = keep or Path(cleanup.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        folder.mkdir(exist_ok=True)
        engine.use_folder(folder)
        if inside:
            engine.run("ip link set lo up")
            for name in trials or TRIALS:
                print(f"## {name}", flush=True)
                TRIALS[name]()
            return
        if not keep:
            cleanup.callback(engine.succeeds, "podman rmi --all --force")
        if not built:
            engine.build_images(folder)
        command = [
            "unshare",
            "--net",
            sys.executable,
            "-m",
            __spec__.name,
            *trials,
            "--keep",
            folder,
            "--inside",
        ]
        sys.exit(subprocess.run(command, check=False).returncode)


if __name__ == "__main__":
    main()
