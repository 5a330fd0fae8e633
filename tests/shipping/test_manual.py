"""The manual's snippets run, and print what the manual says."""

import os
import re
import subprocess
import sys
from dataclasses import fields
from itertools import pairwise
from pathlib import Path

import pytest

from fmclp_service.api import problems
from fmclp_service.hosting.settings import ApiSettings, WorkerSettings
from fmclp_service.schemas import Limits
from fmclp_worker.jobs import failures
from fmclp_worker.jobs.settings import JobSettings
from tests.support.shared import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def words(text):
    return {" ".join(line.split()) for line in text.split("\n") if line}


def shows(excerpt, output):
    """A line of the excerpt may end in an ellipsis, as where plans tie and the solver picks the sites."""
    lines = words(output)
    return all(
        any(line.startswith(shown[:-1]) for line in lines) if shown.endswith("…") else shown in lines
        for shown in words(excerpt)
    )


@pytest.mark.parametrize(
    "page", ["README.md", "docs/tutorial.md", "docs/open-data.md", "docs/python.md", "docs/api.md"]
)
def test_the_snippets_run(served, tmp_path, page):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / ".curlrc").write_text("fail\n")
    env = os.environ | {"FMCLP_URL": served.url, "CURL_HOME": str(tmp_path)}
    env["PATH"] = f"{Path(sys.executable).parent}:{env['PATH']}"
    text = (ROOT / page).read_text().replace("http://127.0.0.1:8000", served.url)
    blocks, ran = re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL), 0
    for (language, code), (next_language, printed) in pairwise([*blocks, ("", "")]):
        if language in ("sh", "python") and not code.startswith("make "):
            run = subprocess.run(
                [language, "-c", code], cwd=tmp_path, env=env, capture_output=True, text=True, check=False
            )
            assert run.returncode == 0, code + run.stderr
            assert next_language != "text" or shows(printed, run.stdout), run.stdout
            ran += 1
    assert ran


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub("[`']", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_every_setting_is_explained():
    kinds = (Limits, ApiSettings, WorkerSettings, JobSettings)
    settings = {f"FMCLP_{field.name.upper()}" for kind in kinds for field in fields(kind)}
    assert settings <= set(re.findall(r"FMCLP_\w+", (ROOT / "docs/operations.md").read_text()))


def test_every_kind_of_problem_is_listed():
    listed = set(re.findall(r"`([a-z-]+)`", (ROOT / "docs/api.md").read_text()))
    assert {*problems.STATUSES, *failures.KINDS_OF_FAILURE} <= listed
