import numpy as np
import orjson

from fmclp_service.outputs.report.map import streets as thinning
from fmclp_service.outputs.report.map.projection import Plane, azimuthal_equidistant
from fmclp_service.streets import Streets


def lines_of(thinned, rank):
    numbers, lines = thinned["ranks"][str(rank)], []
    while numbers:
        end = 1 + 2 * numbers[0]
        lines.append(np.cumsum(np.reshape(numbers[1:end], (-1, 2)), axis=0) * thinned["step"])
        numbers = numbers[end:]
    return lines


def around(lon, lat):
    return Plane(np.empty((0, 2)), np.empty((0, 2)), spherical=True, centre=(lon, lat))


def test_a_street_keeps_its_ends_and_its_corner_and_loses_the_rest():
    along = np.linspace(0, 0.01, 40)
    coordinates = np.concatenate([np.c_[along, 0 * along], np.c_[0.01 + 0 * along, along][1:]])
    thinned = thinning.thin(
        Streets(coordinates, np.array([0]), np.array([4])), around(0, 0), thinning.MOST_BYTES
    )
    (line,) = lines_of(thinned, 4)
    assert thinned["whole"]
    assert np.abs(line - azimuthal_equidistant(coordinates[[0, 39, -1]], (0, 0))).max() <= thinned["step"]


def test_minor_streets_give_way_all_over_the_town():
    rng, count = np.random.default_rng(0), 100_000
    starts = np.sort(rng.random((count, 1, 2)), axis=0)
    coordinates = (starts + np.array([(0, 0), (0.002, 0.001)])).reshape(-1, 2)
    ranks = np.where(np.arange(count) % 100, 4, 1)
    thinned = thinning.thin(
        Streets(coordinates, 2 * np.arange(count), ranks), around(0.5, 0.5), thinning.MOST_BYTES
    )
    assert not thinned["whole"]
    assert 0.99 * thinning.MOST_BYTES < len(orjson.dumps(thinned)) < thinning.MOST_BYTES + 100
    assert len(lines_of(thinned, 1)) == 1000
    east = np.array(thinned["ranks"]["4"][1::5]) > 0
    assert 0.4 < east.mean() < 0.6
