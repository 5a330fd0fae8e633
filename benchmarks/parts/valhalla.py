"""The lengths of Porto Alegre's shortest routes, against those of the router Valhalla."""

import json
import subprocess
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.measuring import check, heading, row
from benchmarks.parts.roads import porto_alegre
from fmclp_service.inputs.roads import road_pairs
from fmclp_worker.model.distances import arc_lengths, on_globe
from fmclp_worker.model.instance import MAX_COVERING_PAIRS

COSTINGS = {"walk": "pedestrian", "bike": "bicycle", "drive": "auto"}
PAIRS = 2_000
STRAIGHT_METRES = (300, 3_000)
ANY_ROUTE_METRES = 100_000


def run(bench):
    modes = [name.partition("-")[2] for name in bench.pick([f"porto_alegre-{mode}" for mode in COSTINGS])]
    if not (city := modes and porto_alegre(bench)):
        return
    if find_spec("valhalla") is None:
        print("\nValhalla is left out: it needs pyvalhalla, from the extra bench.")
        return
    import valhalla

    extract, cells = city
    pairs = _sample(cells)
    heading(
        f"{PAIRS:,} lengths in Porto Alegre: how far from those of Valhalla {valhalla.__version__}",
        *("mode", "median", "worst twentieth, from", "worst", "over 10% longer", "over 10% shorter"),
        *("only Valhalla has a route", "only fmclp"),
    )
    with TemporaryDirectory() as folder:
        router = _router(valhalla, extract, Path(folder))
        for mode in modes:
            theirs = np.array([_their_metres(router, mode, cells[pair]) for pair in pairs])
            _compare(mode, _our_metres(extract, cells, pairs, mode), theirs)


def _sample(cells):
    """Rows of two cells, chosen with no regard to the streets."""
    positions = on_globe(cells)
    straight = arc_lengths(positions[:, None], positions)
    near = np.argwhere((straight > STRAIGHT_METRES[0]) & (straight < STRAIGHT_METRES[1]))
    return np.random.default_rng(0).choice(near, PAIRS, replace=False)


def _our_metres(extract, cells, pairs, mode):
    reach = np.full(len(cells), ANY_ROUTE_METRES)
    found = road_pairs(extract, cells, cells, reach, timed=False, mode=mode, max_pairs=MAX_COVERING_PAIRS)
    metres = np.full((len(cells), len(cells)), np.nan)
    metres[found.points, found.sites] = found.values[:, 0]
    return metres[*pairs.T]


def _router(valhalla, extract, folder):
    settings = folder / "valhalla.json"
    settings.write_text(json.dumps(valhalla.get_config(tile_extract="", tile_dir=folder)))
    program = valhalla.PYVALHALLA_DIR / "bin/valhalla_build_tiles"
    command = [program, "-c", settings, "-j", "1", extract.resolve()]
    built = subprocess.run(
        command, cwd=folder, capture_output=True, text=True
    )  # it leaves files where it runs
    check(built.returncode == 0, f"Valhalla could not read the extract: {built.stderr[-500:]}")
    return valhalla.Actor(settings)


def _their_metres(router, mode, ends):
    """With the straight ways to and from the street, which ours include."""
    request = {
        "locations": [{"lon": lon, "lat": lat} for lon, lat in ends.tolist()],
        "costing": COSTINGS[mode],
        "costing_options": {COSTINGS[mode]: {"shortest": True}},
        "directions_type": "none",
        "format": "osrm",  # which says how far each end lies from its street
    }
    try:
        reply = router.route(request)
    except RuntimeError:  # no route
        return np.nan
    return reply["routes"][0]["distance"] + sum(end["distance"] for end in reply["waypoints"])


def _compare(mode, ours, theirs):
    ratios = (ours / theirs)[np.isfinite(ours + theirs)]
    row(
        mode,
        *(f"{off:.2%}" for off in np.quantile(np.abs(ratios - 1), [0.5, 0.95, 1])),
        *(f"{far.mean():.1%}" for far in (ratios > 1.1, ratios < 0.9)),
        *(int((np.isnan(one) & np.isfinite(other)).sum()) for one, other in ((ours, theirs), (theirs, ours))),
    )
