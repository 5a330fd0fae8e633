"""The places behind the instances: a public file if the data folder has it, or else a made-up one."""

import zlib
from typing import NamedTuple

import numpy as np

KM_PER_DEGREE = 111.2


class Area(NamedTuple):
    """The outline of a public map, which its made-up twin shares."""

    places: int
    people: int
    side: float  # of a square that is about as large as the settled land; in km for a city
    radius: float


# In the plane.
TOWNS = {
    "ms30": Area(30, 5_470, 5, 0.5),
    "sjc324": Area(324, 12_152, 2_200, 250),
    "sjc402": Area(402, 15_984, 2_500, 250),
    "sjc500": Area(500, 19_707, 3_300, 250),
    "sjc708": Area(708, 24_192, 4_200, 750),
    "sjc818": Area(818, 29_168, 4_600, 750),
}
# By latitude and longitude. The radii are the published 400, 600 and 800 m, moved to our smaller sphere.
CITIES = {
    "manhattan": Area(2_713, 1_585_873, 7.7, 399.5553),
    "bronx": Area(3_839, 1_385_108, 10.4, 599.3329),
    "sanfrancisco": Area(5_137, 805_235, 11, 599.3329),
    "kings": Area(7_730, 2_504_700, 13.4, 799.1106),
}
BLOCK_GROUPS, TRACTS, PEOPLE = 242_335, 85_395, 334_735_155


def random_stream(name):
    """NumPy never changes the numbers of a RandomState, so a name always gives the same ones."""
    return np.random.RandomState(zlib.crc32(name.encode()))


def files_of(source):
    if source.startswith("bmcp_"):
        return [f"bmcp/{source.removeprefix('bmcp_')}.npz"]
    if source.startswith("us"):
        return ["us_block_groups.csv.gz", "us_tracts.csv.gz"]
    return [] if source.startswith("uniform") else [f"{source}.csv"]


def read_table(path):
    """The ids as text, and a row of two coordinates and a demand for each."""
    cells = np.loadtxt(path, dtype=str, delimiter=",", skiprows=1)
    return cells[:, 0].tolist(), cells[:, 1:4].astype(float)


def read_matrix(path):
    """Sites × points, the demands, the costs and the budget."""
    with np.load(path) as arrays:
        demand = arrays["demand"]
        covers = np.unpackbits(arrays["covers"], axis=1)[:, : len(demand)]
        return covers, demand, arrays["cost"], int(arrays["budget"])


def made_up_table(source):
    """Neighbourhoods of unequal size and density, over a thinner scatter."""
    rng, area = random_stream(source), (TOWNS | CITIES)[source]
    count = round(area.places**0.5)
    sizes, density = rng.lognormal(0, 0.6, (2, count))
    home = rng.choice(count, area.places, p=sizes / sizes.sum())
    spots = rng.uniform(0.05, 0.95, (count, 2))[home] + rng.normal(0, 0.3 / count**0.5, (area.places, 2))
    scattered = rng.rand(area.places) < 0.3
    spots[scattered] = rng.rand(scattered.sum(), 2)
    spots *= area.side
    spots = _in_degrees(spots) if source in CITIES else spots.round(1)
    people = _shared_out(area.people, density[home] * rng.gamma(1.5, size=area.places))
    return [str(id_) for id_ in range(1, area.places + 1)], np.column_stack([spots, people])


def made_up_country():
    """Block groups and tracts: cities whose sizes follow Zipf's law, and a fifth in the countryside."""
    rng, corner = random_stream("us"), np.array([1_200, 2_000])
    sizes = 1 / np.arange(3, 2_003)
    sizes /= sizes.sum()
    home = rng.choice(len(sizes), BLOCK_GROUPS, p=sizes)
    # Each city has a dense core and wide suburbs.
    km = 0.21 * np.sqrt(sizes * BLOCK_GROUPS)[home] * rng.choice([0.5, 1.5], BLOCK_GROUPS)
    spots = rng.uniform(-corner, corner, (len(sizes), 2))[home] + km[:, None] * rng.randn(BLOCK_GROUPS, 2)
    rural = rng.rand(BLOCK_GROUPS) < 0.2
    spots[rural] = rng.uniform(-corner, corner, (rural.sum(), 2))
    tracts = spots[:TRACTS] + rng.normal(0, 0.5, (TRACTS, 2))
    people = _shared_out(PEOPLE, rng.gamma(4, size=BLOCK_GROUPS))
    return np.column_stack([_in_degrees(spots), people]), _in_degrees(tracts)


def made_up_matrix(name):
    rng, (sites, points, density, budget) = random_stream(name), name.split("_")[1:]
    # One public family has larger figures, and a name whose third number is not its density.
    density, lowest = (0.035, 150) if float(density) > 0.1 else (float(density), 100)
    demand, cost = (rng.randint(lowest, 2 * lowest, int(count)) for count in (points, sites))
    return rng.rand(len(cost), len(demand)) < density, demand, cost, int(budget)


def _in_degrees(km):
    """From north and east of 40° N, 95° W."""
    lat = 40 + km[:, 0] / KM_PER_DEGREE
    return np.column_stack([lat, -95 + km[:, 1] / KM_PER_DEGREE / np.cos(np.radians(lat))]).round(7)


def _shared_out(people, weights):
    return np.ceil(people * weights / weights.sum())
