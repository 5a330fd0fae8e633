"""deploy/kubernetes/base, through `kubectl kustomize` and `podman kube play`.

podman is no cluster. It plays pods, and what a controller or the kubelet would do for them is done here.
"""

import base64
import copy
import re
from contextlib import ExitStack

import yaml

from tests.shipping.trials.engine import run
from tests.shipping.trials.operating import operate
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


class Pods:
    def __init__(self, folder):
        documents = yaml.safe_load_all(run("kubectl kustomize", ROOT / "deploy/kubernetes/base"))
        self._workloads = {it["metadata"]["name"]: it for it in documents if "template" in it["spec"]}
        self._file = folder / "played.yaml"
        keys = {"api-keys.toml": base64.b64encode(b'acme = ["old"]').decode()}
        self._play({"apiVersion": "v1", "kind": "Secret", "metadata": {"name": "fmclp"}, "data": keys})

    def _play(self, *documents):
        self._file.write_text(yaml.safe_dump_all(documents))
        run(f"podman kube play --quiet --build=false --network {NETWORK}", self._file)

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
        for volume in pod["spec"]["volumes"]:  # podman does not know that a Secret may be missing
            if volume.get("secret", {}).get("secretName") == "gurobi" and volume.pop("secret")["optional"]:
                volume["emptyDir"] = {}
        (container,) = pod["spec"]["containers"]
        _expand_variables(container)
        self._play(pod)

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
        source = '{{range .Mounts}}{{if eq .Destination "/keys"}}{{.Source}}{{end}}{{end}}'
        folder = ROOT / run("podman inspect --format", source, *self.containers("api"))
        (folder / "next").write_text(f'acme = ["{key}"]')
        (folder / "next").replace(folder / "api-keys.toml")


def try_it():
    with Stack() as stack, ExitStack() as cleanup:
        run(f"podman network create {NETWORK}")
        for words in (f"network rm {NETWORK}", "secret rm --all", "volume rm --all", "pod rm --all --force"):
            cleanup.callback(run, f"podman {words}", check=False)
        pods = Pods(stack.folder)
        for role in ("redis", "api"):
            pods.start(role, f"fmclp-{role}")
        pods.scale(1)
        operate(pods)
