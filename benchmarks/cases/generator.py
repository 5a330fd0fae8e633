"""From a name to its instance, as JSON values. docs/performance.md says what a name means.

The order of the random draws is part of each name's meaning.
"""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.cases import maps

DEFAULT_FOLDER = Path(__file__).resolve().parents[3] / "shared/data"

_NAME = re.compile(r"(\w+)-(card|budget|crisp)-p(\d+)-s\d+(?:-w(\d+))?")
_SPREAD = 0.2
_LISTED_RADII = 1.5  # no pair that lies farther apart can cover, under either rule


@dataclass(frozen=True)
class Generator:
    folder: Path = DEFAULT_FOLDER

    def is_made_up(self, name):
        return not all(path.exists() for path in self._paths(name))

    def instance(self, name, dense=False):
        """`dense` gives a town its whole matrix of distances."""
        if name.startswith("bmcp_"):
            return {"name": name} | self._matrix(name)
        if not (parts := _NAME.fullmatch(name)):
            raise ValueError(f"{name!r} is not a name such as sjc818-budget-p8-s0")
        source, kind, p, wide = parts.groups()
        draw = _Draw(maps.random_stream(name), kind)
        if source in maps.TOWNS:
            spread = int(wide) / 100 if wide else _SPREAD
            body = _town(*self._table(source), maps.TOWNS[source].radius, draw, int(p), spread, dense)
        else:
            body = self._by_coordinates(source, draw) | {"max_sites": int(p)}
        return {"name": name} | body

    def _paths(self, name):
        return [self.folder / file for file in maps.files_of(name.partition("-")[0])]

    def _table(self, source):
        return (
            maps.made_up_table(source) if self.is_made_up(source) else maps.read_table(*self._paths(source))
        )

    def _matrix(self, name):
        covers, demand, cost, budget = (
            maps.made_up_matrix(name) if self.is_made_up(name) else maps.read_matrix(*self._paths(name))
        )
        sites, points = np.nonzero(covers)
        return {
            "demand_points": _rows(range(len(demand)), demand=demand),
            "sites": _rows(range(len(cost)), cost=cost),
            "radius": 1,
            "budget": budget,
            "distances": {"pairs": np.column_stack([points, sites, 0 * sites]).tolist()},
        }

    def _by_coordinates(self, source, draw):
        if source in maps.CITIES:
            return {
                "demand_points": _census(self._table(source)[1], draw),
                "radius": maps.CITIES[source].radius,
            }
        if km := re.fullmatch(r"us(\d+)", source):
            points, sites = (
                maps.made_up_country()
                if self.is_made_up(source)
                else (maps.read_table(path)[1] for path in self._paths(source))
            )
            sites = _rows(lat=sites[:, 0], lon=sites[:, 1])
            return {"demand_points": _census(points, draw), "sites": sites, "radius": 1000 * int(km[1])}
        if size := re.fullmatch(r"uniform(\d+)", source):
            sites, points = (draw.rng.uniform(0, 30, (2, count)).round(4) for count in (100, int(size[1])))
            demand = draw.around(draw.rng.randint(1, 101, int(size[1])), digits=0)
            points = _rows(x=points[0], y=points[1], demand=demand)
            return {"demand_points": points, "sites": _rows(x=sites[0], y=sites[1]), "radius": 4}
        raise ValueError(f"there is no map called {source!r}")


@dataclass(frozen=True)
class _Draw:
    rng: np.random.RandomState
    kind: str

    def around(self, likely, digits, spread=_SPREAD):
        """A triangle for each value, with its ends up to `spread` away."""
        reach, size = spread * (self.kind != "crisp"), np.shape(likely)
        factors = self.rng.uniform(1 - reach, 1, size), np.ones(size), self.rng.uniform(1, 1 + reach, size)
        return np.round(np.stack(factors, axis=-1) * np.expand_dims(likely, -1), digits)


def _town(ids, table, radius, draw, p, demand_spread, dense):
    x, y, people = table.T
    apart = np.sqrt(np.subtract.outer(x, x) ** 2 + np.subtract.outer(y, y) ** 2)
    prices = draw.rng.normal(100, 10, len(ids)) if draw.kind == "budget" else np.ones(len(ids))
    lengths, radii = draw.around(apart, 4), np.tile(draw.around(radius, 4), (len(ids), 1))
    points = _rows(ids, x=x, y=y, demand=draw.around(people, 2, demand_spread))
    sites = _rows(ids, x=x, y=y, cost=draw.around(prices, 3), radius=radii)
    budget = draw.around(np.sort(prices)[:p].sum(), 3).tolist()
    if dense:
        distances = {"matrix": lengths.tolist()}
    else:
        near = np.nonzero(apart <= _LISTED_RADII * radius)
        listed = zip(*near, lengths[near].tolist(), strict=True)
        distances = {"pairs": [[ids[point], ids[site], length] for point, site, length in listed]}
    return {"demand_points": points, "sites": sites, "budget": budget, "distances": distances}


def _census(table, draw):
    return _rows(lat=table[:, 0], lon=table[:, 1], demand=draw.around(table[:, 2], digits=0))


def _rows(ids=None, **columns):
    """Numbered from 1 unless there are ids."""
    lists = [column.tolist() for column in columns.values()]
    rows = zip(ids or range(1, len(lists[0]) + 1), *lists, strict=True)
    return [dict(zip(("id", *columns), values, strict=True)) for values in rows]
