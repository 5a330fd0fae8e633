import pytest

from tests.service.inputs.roads.maps import Map


@pytest.fixture
def town(tmp_path):
    return Map(tmp_path)
