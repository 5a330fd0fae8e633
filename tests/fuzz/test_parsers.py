"""A quick, seeded round for each parser. `make fuzz` runs a long one."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.fuzz.seeds import WORDS
from tests.fuzz.targets import TARGETS


@st.composite
def damaged(draw, seeds):
    """A sound input in which a few pieces are replaced."""
    data = draw(st.sampled_from(seeds))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.sampled_from(range(len(data) + 1)))
        piece = draw(st.sampled_from(WORDS) | st.binary(max_size=3))
        data = data[:start] + piece + data[start + draw(st.integers(0, 6)) :]
    return data


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", TARGETS)
def test_each_seed_is_sound(name):
    for seed in TARGETS[name].seeds:
        TARGETS[name].parse(seed)


@pytest.mark.parametrize("name", TARGETS)
@settings(
    max_examples=200, derandomize=True, database=None, deadline=None, suppress_health_check=[*HealthCheck]
)
@given(data=st.data())
def test_any_input_gives_a_result_or_a_refusal(name, data):
    TARGETS[name].run(data.draw(damaged(TARGETS[name].seeds)))
