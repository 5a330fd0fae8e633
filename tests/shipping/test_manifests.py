"""No container engine is needed: the files are checked against their schemas and against each other."""

import subprocess

import pytest
import yaml

from tests.support.shared import ROOT
from tests.support.stack import program

DEPLOY = ROOT / "deploy"
KUSTOMIZATIONS = sorted(DEPLOY.glob("kubernetes/*/kustomization.yaml"))
MANIFESTS = sorted(set(DEPLOY.glob("kubernetes/*/*.yaml")) - set(KUSTOMIZATIONS))


@pytest.mark.parametrize(
    "command",
    [
        ["hadolint", DEPLOY / "Dockerfile"],
        ["check-jsonschema", "--builtin-schema", "vendor.compose-spec", *DEPLOY.glob("compose*.yaml")],
        ["kubernetes-validate", "--strict", *MANIFESTS],
    ],
    ids=lambda command: command[0],
)
def test_the_checker_finds_nothing(command):
    ran = subprocess.run([program(command[0]), *command[1:]], capture_output=True, text=True, check=False)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    assert "WARN" not in ran.stdout  # a kind that is not known passes with a warning


def test_the_kustomizations_list_every_manifest():
    listed = {
        path.parent / name
        for path in KUSTOMIZATIONS
        for name in yaml.safe_load(path.read_text())["resources"]
    }
    assert sorted(path for path in listed if not path.is_dir()) == MANIFESTS


def test_every_container_is_confined_and_probed():
    documents = [document for path in MANIFESTS for document in yaml.safe_load_all(path.read_text())]
    pods = [document["spec"]["template"]["spec"] for document in documents if "template" in document["spec"]]
    assert len(pods) == 3
    for pod in pods:
        (container,) = pod["containers"]
        assert pod["securityContext"]["runAsNonRoot"]
        assert pod["terminationGracePeriodSeconds"] > 10
        assert container["securityContext"]["readOnlyRootFilesystem"]
        assert container["resources"]["limits"].keys() == {"cpu", "memory"}
        assert container["livenessProbe"]


def test_the_api_can_read_its_key_file_and_is_neither_restarted_nor_cut_off_for_want_of_redis():
    pod = next(yaml.safe_load_all((DEPLOY / "kubernetes/base/api.yaml").read_text()))["spec"]["template"][
        "spec"
    ]
    (container,) = pod["containers"]
    (path,) = (setting["value"] for setting in container["env"] if setting["name"] == "FMCLP_API_KEYS_FILE")
    folder, _, name = path.rpartition("/")
    (mount,) = (mount for mount in container["volumeMounts"] if mount["mountPath"] == folder)
    (secret,) = (volume["secret"] for volume in pod["volumes"] if volume["name"] == mount["name"])
    assert ([item["path"] for item in secret["items"]], "subPath" in mount) == ([name], False)
    assert (secret["defaultMode"] & 0o047, pod["securityContext"]["fsGroup"]) == (0o040, 10001)
    probes = "startupProbe", "livenessProbe", "readinessProbe"
    assert {container[probe]["httpGet"]["path"] for probe in probes} == {"/healthz"}
