import pytest

from tests.support.solving import as_if_large


@pytest.fixture(params=["gurobi", "highs", "narrowed"])
def way(request, monkeypatch):
    """The options for each solver, and for HiGHS after all that only larger instances get."""
    if request.param == "narrowed":
        as_if_large(monkeypatch)
    return {"solver": "gurobi" if request.param == "gurobi" else "highs"}
