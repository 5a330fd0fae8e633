"""Listed distances as columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fmclp_service.columns.numbers import Numbers, joined
from fmclp_service.fields.kinds import Columnar


@dataclass(frozen=True, eq=False)
class Ends:
    """The point or the site of each pair. Pairs may share an entry of `ids`."""

    ids: Sequence[Any]
    index: NDArray[np.integer]  # into `ids`

    @classmethod
    def of(cls, ids: Sequence[Any]) -> "Ends":
        return cls(ids, np.arange(len(ids), dtype=np.int32))

    def __getitem__(self, pair: int) -> Any:
        return self.ids[self.index[pair]]

    def among(self, pairs: NDArray[np.integer]) -> "Ends":
        return Ends(self.ids, self.index[pairs])

    def as_json(self) -> list[Any]:
        return list(np.fromiter(self.ids, object, len(self.ids))[self.index].tolist())


@dataclass(frozen=True, eq=False)
class PairColumns(Columnar):
    points: Ends
    sites: Ends
    distances: Numbers

    @classmethod
    def of_json(cls, triples: list[list[Any]]) -> "PairColumns":
        flat = joined(triples)
        return cls(Ends.of(flat[::3]), Ends.of(flat[1::3]), Numbers.of_json(flat[2::3], open_ended=True))

    def __len__(self) -> int:
        return len(self.distances)

    def among(self, kept: NDArray[np.bool_]) -> "PairColumns":
        def ends(of: Ends) -> Ends:
            used, index = np.unique(of.index[kept], return_inverse=True)
            return Ends([of.ids[at] for at in used.tolist()], index)

        return PairColumns(ends(self.points), ends(self.sites), self.distances.among(kept))

    def distance_of(self, pair: int) -> Any:
        return self.distances.among(np.arange(len(self)) == pair).as_json()[0]

    def as_json(self) -> list[Any]:
        columns = self.points.as_json(), self.sites.as_json(), self.distances.as_json()
        return list(map(list, zip(*columns, strict=True)))
