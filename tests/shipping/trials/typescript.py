"""`make typescript`: lints openapi.yaml, and drives the real service through the types made from it."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import yaml

from tests.support.every_field import REQUESTS
from tests.support.mock_service import OK, MockService
from tests.support.shared import ROOT
from tests.support.stack import Stack

# The tools fetch their packages, and otherwise call nobody.
QUIET = {
    "REDOCLY_TELEMETRY": "off",
    "REDOCLY_SUPPRESS_UPDATE_NOTICE": "true",
    **{f"npm_config_{name}": "false" for name in ("audit", "fund", "update_notifier")},
}


def main():
    with Stack(api_keys="key") as stack, MockService(OK) as receiver:
        folder = shutil.copytree(Path(__file__).with_name("typescript_client"), stack.folder / "client")
        env = os.environ | QUIET | {"PATH": f"{folder}/node_modules/.bin:{os.environ['PATH']}"}

        def run(command, *more):
            subprocess.run([*command.split(), *more], cwd=folder, env=env, check=True)

        paths = yaml.safe_load(Path(shutil.copy(ROOT / "openapi.yaml", folder)).read_text())["paths"]
        operations = [f"{method.upper()} {path}" for path in paths for method in paths[path]]
        (folder / "operations.json").write_text(json.dumps(operations))
        (folder / "requests.ts").write_text(
            'import type { components } from "./api.js";\n'
            f'export const requests: components["schemas"]["JobRequest"][] = {json.dumps(REQUESTS)};'
        )
        run("npm install --ignore-scripts")
        run("redocly lint openapi.yaml --format stylish")
        run("openapi-typescript openapi.yaml --output api.ts")
        run("tsc --strict --target es2022 --module nodenext drive.ts")
        stack.settings["webhook_origins"] = receiver.url
        stack.serve()
        run("node drive.js", stack.url, receiver.url)


if __name__ == "__main__":
    main()
