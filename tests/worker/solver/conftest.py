import pytest

from tests.support.solving import as_if_large, without_sweeps


@pytest.fixture(params=["gurobi", "highs", "narrowed"])
def way(request, monkeypatch):
    """The options for each solver by itself, and for HiGHS after all that only larger instances get."""
    if request.param == "narrowed":
        as_if_large(monkeypatch)
    else:
        without_sweeps(monkeypatch)
    return {"solver": "gurobi" if request.param == "gurobi" else "highs"}
