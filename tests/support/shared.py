"""The outside data and right answers in ../shared. Tests that need them skip when they are absent."""

import csv
import json
from pathlib import Path

import pytest

from benchmarks.cases.generator import Generator

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the public test data in ../shared is absent")


def named_instance(name, dense=False):
    """The JSON instance of a name such as ms30-card-p5-s0."""
    return Generator(SHARED / "data").instance(name, dense)


def expected_fronts():
    path = SHARED / "expected/fronts.json"
    return json.loads(path.read_text()) if path.exists() else {}


def published_optima():
    path = SHARED / "expected/published.csv"
    rows = csv.DictReader(path.read_text().splitlines()) if path.exists() else []
    return {row["name"]: float(row["percent_covered"]) for row in rows}
