"""Figures that stand for no data, although the raster does not declare them."""

from collections import Counter
from typing import Any

import numpy as np

from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.wording import counted, figure
from fmclp_worker.model.arrays import Floats, Indices

_NINES = [10.0**digits - 1 for digits in range(4, 11)]
_LARGEST_WHOLE = [2.0**bits - 1 for bits in (15, 16, 31, 32)]
_BEYOND_ANY_COUNT = 1e10
_BY_CHANCE = 2  # cells that may truly hold one of those figures
_LARGEST_BY_CHANCE = 1e6


class NoData:
    def __init__(self, kind: np.dtype[Any]) -> None:
        # The largest byte is a usual count in a raster of wider numbers, and a usual mark in one of bytes.
        self._marks = [*_NINES, *_LARGEST_WHOLE, *([np.iinfo(kind).max] if kind.kind in "iu" else [])]
        self._seen, self._below_zero, self._lowest = Counter[float](), 0, 0.0
        self._held: dict[float, list[int]] = {}

    def without_marks(self, numbers: Indices, stored: Floats) -> tuple[Indices, Floats]:
        self._below_zero += int((stored < 0).sum())
        self._lowest = min(self._lowest, stored.min(initial=0))
        stored = np.minimum(stored, _BEYOND_ANY_COUNT)
        is_mark = np.isin(stored, [*self._marks, _BEYOND_ANY_COUNT])
        for mark, cells in zip(*np.unique(stored[is_mark], return_counts=True), strict=True):
            self._seen[mark] += int(cells)
            if self._seen[mark] <= _BY_CHANCE:
                self._held.setdefault(mark, []).extend(numbers[stored == mark].tolist())
        return numbers[~is_mark], stored[~is_mark]

    def settle(self, name: str, notes: Notes, *, are_below_zero: bool) -> tuple[Indices, Floats]:
        """Tell what was left out, and give back the few cells whose figure is more likely a count."""
        if self._below_zero and are_below_zero:
            notes.add(
                f"{name}: {counted(self._below_zero, 'cell')} below 0, down to {self._lowest:.6g}, count as "
                "no data."
            )
        counts: dict[int, float] = {}
        for mark, cells in self._seen.items():
            if cells <= _BY_CHANCE and mark < _LARGEST_BY_CHANCE:
                counts |= dict.fromkeys(self._held[mark], mark)
            elif mark == _BEYOND_ANY_COUNT:
                notes.add(f"{name}: {counted(cells, 'cell')} beyond any count were taken for no data.")
            else:
                notes.warn(
                    f"{name}: {cells:,} of its cells hold {figure(mark)}, which was taken for no data. If "
                    "it is a count, check that the figures were not cut off there."
                )
        return np.array(list(counts), dtype=np.intp), np.array(list(counts.values()), dtype=float)
