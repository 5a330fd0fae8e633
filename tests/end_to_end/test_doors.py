"""Every door states the figures of the JSON."""

import json

import pandas
import pytest

import fmclp
import fmclp_client
from tests.support.doors import Doors
from tests.support.instances import TOWNS_FILE
from tests.support.mixes import draw_mix
from tests.support.shared import ROOT, SHARED, needs_shared
from tests.support.solving import seeds

pytestmark = pytest.mark.filterwarnings("ignore::fmclp.ReadingNote")


def solvable_mixes(first):
    for seed in range(first, first + 1000):
        mix = draw_mix(seed)
        body = {"instance": mix.instance, "options": mix.options}
        try:
            if len(fmclp.solve(body).best.open_sites) > 1:
                yield body
        except fmclp_client.FmclpError:
            continue


@pytest.mark.parametrize("batch", seeds(4))
def test_a_mix_has_the_same_figures_at_every_door(batch, served, tmp_path):
    for _, body in zip(range(6), solvable_mixes(1000 * batch), strict=False):
        (tmp_path / "request.json").write_text(json.dumps(body))
        doors, job = Doors(tmp_path, tmp_path / "request.json"), served.client.submit(body)
        doors.check()
        doors.check_python(job.wait(), job.solution())
        if body["options"]["method"] != "crisp" and "curve" not in body["options"]:
            result = fmclp.solve(body)
            doors.check_python(result, fmclp.evaluate(body, result.best.open_sites, result.best.vehicles))


def test_the_towns_fourth_clinic_adds_180_everywhere(tmp_path):
    flags = "--radius 0.5,0.6,0.7 --distance-spread 0.1 --coverage scenario --curve 1..6"
    doors = Doors(tmp_path, TOWNS_FILE.with_suffix(".csv"), *flags.split())
    doors.check()
    assert [step["adds"] for step in doors.steps[:4:3]] == [None, [150, 180, 240]]


@pytest.mark.parametrize(
    "town", [ROOT / "examples/riverside", pytest.param(SHARED / "data/porto_alegre", marks=needs_shared)]
)
def test_the_planners_command_has_the_same_figures_at_every_door(town, tmp_path):
    flags = (
        "--mode walk --radius 10min --coverage scenario --skip-incomplete --solver highs --move 1 --add 0..2"
    )
    pandas.read_csv(f"{town}.csv")[["id", "lat", "lon"]][50::200].to_csv(
        tmp_path / "clinics.csv", index=False
    )
    files = f"{town}.csv", "--roads", f"{town}.osm.pbf", "--existing", tmp_path / "clinics.csv"
    Doors(tmp_path, *files, *flags.split()).check()
