import math
from dataclasses import replace

import numpy as np
import pytest

from fmclp_worker.model import merging
from fmclp_worker.model.coverage import find_coverage
from fmclp_worker.model.distances import MetricDistances
from fmclp_worker.model.instance import NO_DECAY, DecayStep, Labels
from fmclp_worker.model.plans.evaluation import evaluate
from tests.service.outputs.builders import make_instance


def crowd(seed):
    """Half of the points stand on a grid, so that many share a spot or lie on the very edge of a reach."""
    random, geographic = np.random.default_rng(seed), seed % 2
    places = random.uniform(-10, 10, (12_000, 2))
    places[::2] = places[::2].round()
    instance = make_instance(
        places,
        np.sort(random.random((len(places), 3)) * 10.0 ** random.integers(-9, 9, (len(places), 1))),
        random.integers(-10, 10, (12, 2)),
        np.array([3, 4, 5]) * (111_195.08 if geographic else 1),
        geographic=bool(geographic),
        coverage=("scenario", "componentwise")[seed // 2 % 2],
        decay=(NO_DECAY, (DecayStep(0.4, 1), DecayStep(1, 0.3)))[seed // 4],
        distances=MetricDistances(("euclidean", "haversine")[geographic], (0, 0.2, 1)[seed % 3]),
    )
    regions = Labels(["a", "b"], random.integers(-1, 2, len(places)))
    return replace(instance, points=replace(instance.points, region=regions))


@pytest.mark.parametrize("seed", range(8))
def test_merging_changes_no_pair_and_no_digit(seed, monkeypatch):
    monkeypatch.setattr(merging, "TILE", 500)
    instance, sites = crowd(seed), np.arange(1, 12, 2)
    merged, apart = find_coverage(instance), find_coverage(instance, merging=False)
    classes, regions = merged.classes, instance.points.region.index
    assert len(classes.first) < len(regions) / 3
    assert (regions[classes.first][classes.of_point] == regions).all()
    for one, other in zip(merged.layers, apart.layers, strict=True):
        assert (one.cover.toarray()[:, classes.of_point] == other.cover.toarray()).all()
    assert math.fsum(classes.parts[..., 1].ravel()) == math.fsum(instance.points.demand[:, 1])

    def told():
        detail = evaluate(instance, sites)
        return detail.plan, detail.regions, detail.assignment.site.tolist(), [it.site for it in detail.order]

    with_merging = told()
    monkeypatch.setattr(merging, "FEWEST_POINTS", np.inf)
    assert told() == with_merging
