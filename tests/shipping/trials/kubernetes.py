"""deploy/kubernetes/base, through `kubectl kustomize` and `podman kube play`.

podman is no cluster. It plays pods, and what a controller or the kubelet would do for them is done here.
"""

import copy
import re
from contextlib import ExitStack

import yaml

from tests.shipping.trials.engine import run
from tests.shipping.trials.operating import operate, print_logs_on_failure
from tests.support.shared import ROOT
from tests.support.stack import Stack

NETWORK, PASSWORD = "fmclp-pods", "0123abcd"


def _expand_variables(container):
    """As the kubelet does. Debian 12's podman takes none from a Secret, and expands no $(NAME)."""
    known = {}

    def expanded(text):
        return re.sub(r"\$\((\w+)\)", lambda found: known[found[1]], text)

    for entry in container["env"]:
        source = entry.get("valueFrom", {}).get("secretKeyRef")
        if not source:
            known[entry["name"]] = expanded(entry["value"])
        elif not source.get("optional"):
            known[entry["name"]] = {("fmclp", "redis-password"): PASSWORD}[source["name"], source["key"]]
    container["env"] = [{"name": name, "value": value} for name, value in known.items()]
    container["args"] = list(map(expanded, container["args"]))


def _name_volumes_apart(pod):
    """podman would give all pods the same emptyDir."""
    (container,) = pod["spec"]["containers"]
    for entry in (*pod["spec"]["volumes"], *container["volumeMounts"]):
        entry["name"] += f"-of-{pod['metadata']['name']}"


class Pods:
    def __init__(self, folder):
        documents = yaml.safe_load_all(run("kubectl kustomize", ROOT / "deploy/kubernetes/base"))
        self._workloads = {it["metadata"]["name"]: it for it in documents if "template" in it["spec"]}
        self._file, self._secret = folder / "played.yaml", folder / "secret"
        self._secret.mkdir()
        self.list_keys("old")

    def _play(self, pod):
        self._file.write_text(yaml.safe_dump(pod))
        run(f"podman kube play --quiet --build=false --start=false --network {NETWORK}", self._file)

    def start(self, role, name):
        """A pod of the role's Deployment or StatefulSet. Its name stands in for the Service's."""
        workload = self._workloads[f"fmclp-{role}"]["spec"]
        pod = copy.deepcopy(workload["template"]) | {"apiVersion": "v1", "kind": "Pod"}
        pod["metadata"]["name"] = name
        for claim in workload.get("volumeClaimTemplates", ()):
            volume = claim["metadata"]["name"]
            pod["spec"].setdefault("volumes", []).append(
                {"name": volume, "persistentVolumeClaim": {"claimName": volume}}
            )
        for volume in pod["spec"]["volumes"]:  # Debian 12's podman does not fill them
            if secret := volume.pop("secret", None):
                is_given = secret["secretName"] == "fmclp"
                volume |= {"hostPath": {"path": str(self._secret)}} if is_given else {"emptyDir": {}}
        _name_volumes_apart(pod)
        (container,) = pod["spec"]["containers"]
        _expand_variables(container)
        self._play(pod)
        mounts = "{{range .Mounts}}{{.Source}} {{end}}"
        for folder in run("podman inspect --format", mounts, f"{name}-{role}").split():  # as fsGroup asks
            run(f"chgrp --recursive {pod['spec']['securityContext']['fsGroup']} {folder}")
            run(f"chmod --recursive g+rwX {folder}")
        run(f"podman pod start {name}")

    @property
    def url(self):
        address = f'{{{{(index .NetworkSettings.Networks "{NETWORK}").IPAddress}}}}'
        return f"http://{run('podman inspect --format', address, *self.containers('api'))}:8000"

    def containers(self, role):
        return [name for name in run("podman ps --format {{.Names}}").split() if name.endswith(f"-{role}")]

    def scale(self, workers):
        for number in range(len(self.containers("worker")), workers):
            self.start("worker", f"fmclp-worker-{number}")

    def list_keys(self, key):
        """As the kubelet brings a changed secret: a new file takes the name."""
        (draft := self._secret / "next").write_text(f'acme = ["{key}"]')
        draft.replace(self._secret / "api-keys.toml")


def try_it():
    with Stack() as stack, ExitStack() as cleanup:
        run(f"podman network create {NETWORK}")
        for words in (
            f"network rm {NETWORK}",
            "volume rm --all --force",
            "pod rm --all --force",
        ):
            cleanup.callback(run, f"podman {words}", check=False)
        cleanup.push(print_logs_on_failure)
        pods = Pods(stack.folder)
        for role in ("redis", "api"):
            pods.start(role, f"fmclp-{role}")
        pods.scale(1)
        operate(pods)
