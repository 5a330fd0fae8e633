import numpy as np
import pytest

from fmclp_worker.model import figures
from fmclp_worker.model.fuzzy import TRAPEZOID, TRIANGLE, Shape, at_most, central

POLYGON = Shape((0, 0.25, 1))


@pytest.mark.parametrize(
    ("shape", "number", "lifted"),
    [
        (TRIANGLE, [5], [5, 5, 5]),
        (TRAPEZOID, [80, 100, 130], [80, 100, 100, 130]),
        (POLYGON, [80, 100, 140], [80, 85, 100, 100, 130, 140]),
        (POLYGON, [80, 96, 104, 120], [80, 84, 96, 104, 116, 120]),
    ],
)
def test_lifting_keeps_the_number(shape, number, lifted):
    assert shape.lift(np.array(number, dtype=float)).tolist() == lifted
    assert central(np.array(lifted)) == central(np.array(number))


def test_at_most_needs_every_component_and_allows_for_rounding():
    numbers = np.array([[0.1, 0.1 + 0.2, 0.4], [0.1, 0.3, 0.4000001], [0.2, 0.2, 0.2]])
    assert at_most(numbers, np.array([0.1, 0.3, 0.4])).tolist() == [True, False, False]


@pytest.mark.parametrize("digits", [12, 14, 15])
def test_many_figures_are_rounded_as_each_would_be(digits):
    random = np.random.default_rng(digits)
    sizes = 10.0 ** random.integers(-30, 30, 30_000)
    edges = [0, -0.0, np.inf, 999.999999999999, 9999999999.99999, 0.5, 2.0**-20, 1e22, 5e-324]
    values = np.concatenate(
        [random.normal(size=len(sizes)) * sizes, random.integers(999, size=999) * 0.8, edges]
    )
    assert figures.clean_array(values, digits).tolist() == [
        figures.clean(it, digits) for it in values.tolist()
    ]
