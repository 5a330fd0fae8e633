import json
import os
import pty
import signal
import subprocess
import threading
from contextlib import suppress
from pathlib import Path

import pytest

from tests.support.instances import TOWNS_FILE, endless
from tests.support.stack import FMCLP, eventually


def collect(terminal, screen):
    with suppress(OSError), os.fdopen(terminal, "rb", buffering=0) as file:
        while text := file.read(4096):
            screen.extend(text)


@pytest.mark.parametrize("where", ["here", "on a service"])
def test_a_terminal_shows_progress_and_ctrl_c_prints_the_best_plans(served, tmp_path, where):
    (tmp_path / "a.json").write_text(json.dumps(endless()))
    (ours, theirs), screen = pty.openpty(), bytearray()
    command = [FMCLP, "solve", tmp_path / "a.json", "--json", "--time-limit", "60"]
    command += ["--url", served.url] if where != "here" else []
    env = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=theirs, env=env) as solving:
        os.close(theirs)
        threading.Thread(target=collect, args=(ours, screen), daemon=True).start()
        eventually(lambda: b"good plans" in screen or b"Proving" in screen)
        solving.send_signal(signal.SIGINT)
        result = json.load(solving.stdout)
    assert (solving.returncode, result["status"]) == (0, "cancelled")
    assert result["solutions"][0]["open_sites"]


@pytest.mark.parametrize(("solver", "status"), [("auto", 0), ("gurobi", 1)])
def test_a_bad_licence_is_named_and_never_quoted(tmp_path, solver, status):
    (tmp_path / "gurobi.lic").write_text("TYPE=s3cret\nKEY=s3cret\n")
    env = os.environ | {"GRB_LICENSE_FILE": str(tmp_path / "gurobi.lic")}
    command = [FMCLP, "solve", TOWNS_FILE, "--solver", solver]
    ran = subprocess.run(command, env=env, capture_output=True, text=True, check=False)
    assert ran.returncode == status
    assert "Gurobi found no licence that it can use" in ran.stdout + ran.stderr
    assert "s3cret" not in ran.stdout + ran.stderr


def test_files_are_written_though_standard_output_fails(tmp_path):
    command = [FMCLP, "solve", TOWNS_FILE, "--report", "plan.html", "--export", "plan.csv"]
    with Path("/dev/full").open("w") as full:
        ran = subprocess.run(
            command, cwd=tmp_path, stdout=full, stderr=subprocess.PIPE, text=True, check=False
        )
    assert (ran.returncode, "No space left" in ran.stderr, "Traceback" in ran.stderr) == (1, True, False)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["plan.csv", "plan.html"]
