import numpy as np
import pytest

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
