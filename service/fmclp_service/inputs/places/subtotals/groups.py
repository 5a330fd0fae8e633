"""Sums whose parts share a label: the name of their region, or the start of their codes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fmclp_service.inputs.places.subtotals.chance import (
    EXACTLY,
    NEARLY,
    NO_ROWS,
    ROUNDED,
    is_beyond_chance,
)
from fmclp_worker.model.arrays import Floats, Indices, Mask


@dataclass(frozen=True)
class Groups:
    """The rows that share a cell of one column, such as the name of their region."""

    group: Indices  # of each row
    namesake: Indices  # for each group the row that bears its name, or -1
    is_sparse: Mask  # the rows that leave a label empty which most others have

    def sums(self, demands: Floats, step: float) -> Indices:
        totals, sizes = (np.bincount(self.group, it).astype(float) for it in (demands, demands > 0))
        order = np.lexsort((demands, self.group))
        largest = order[np.cumsum(np.bincount(self.group)) - 1]
        is_named = (self.namesake >= 0) & (demands[self.namesake] >= demands[largest])
        heads = np.where(is_named, self.namesake, largest)
        is_inside = self.group[heads] == np.arange(len(heads))
        figures, parts = np.maximum(demands[heads], 1e-300), sizes - is_inside
        gaps = np.abs(totals - is_inside * figures - figures) / figures
        is_marked, is_telling = is_named | self.is_sparse[heads], parts > 1
        for tolerance in (EXACTLY, ROUNDED, NEARLY):
            chances = np.minimum(1.5 * np.maximum(step, 2 * tolerance * figures), figures) / figures
            chances[is_marked] /= 100 if tolerance == EXACTLY else 10
            if any(
                is_beyond_chance(int((gaps <= tolerance)[some].sum()), float(chances[some].sum()))
                for some in (is_telling, is_telling & is_marked)
            ):
                is_usual = (gaps <= NEARLY)[is_telling].mean() >= 0.5
                return np.extract(
                    (parts > 0) & (gaps <= np.where(is_marked | is_usual, NEARLY, tolerance)), heads
                )
        return self._upper_level(demands, totals, sizes, step)

    def _upper_level(self, demands: Floats, totals: Floats, sizes: Floats, step: float) -> Indices:
        """Where the column says `region` or `town`, the regions add up to what the towns do."""
        lowest = sizes.argmax()
        is_upper = (np.abs(totals - totals[lowest]) <= EXACTLY * totals) & (2 * sizes <= sizes[lowest])
        # Shares add up to 1 or 100 in every group.
        is_round = len(f"{totals[lowest]:.4g}".partition("e")[0].replace(".", "").strip("0")) < 2
        if is_round or len(totals) > 6 or totals[lowest] < 1000 * step:
            return NO_ROWS
        return np.flatnonzero(is_upper[self.group] & (demands > 0))


def groups_by_label(columns: Sequence[list[str]], count: int) -> Iterator[Groups]:
    distinct = [dict.fromkeys(cells) for cells in columns]
    grouping = [at for at, names in enumerate(distinct) if 1 < len(names) <= 0.6 * count]
    if not grouping:
        return
    is_sparse = np.zeros(count, dtype=bool)
    row_of: dict[str, int] = {}
    for cells, names in zip(columns, distinct, strict=True):
        if "" in names and 2 * cells.count("") < count:
            is_sparse |= [not cell for cell in cells]
        if len(names) > 0.6 * count:
            row_of |= zip(reversed(cells), reversed(range(count)), strict=True)
    row_of.pop("", None)
    for at in grouping:
        number = {name: group for group, name in enumerate(distinct[at])}
        group = np.fromiter(map(number.__getitem__, columns[at]), np.intp, count)
        yield Groups(group, np.array([row_of.get(name, -1) for name in number]), is_sparse)


def groups_by_prefix(codes: list[str]) -> Iterator[Groups]:
    """`DE11` and `DE12` are parts of `DE1`."""
    lengths = sorted(set(map(len, codes)))
    if not 1 < len(lengths) <= 6 or (
        lengths[0] < 2 and all(map(str.isdecimal, codes))
    ):  # the latter count the rows
        return
    row_of = {code: row for row, code in enumerate(codes) if code}
    above = [
        next((row_of[code[:end]] for end in lengths[::-1] if end < len(code) and code[:end] in row_of), -1)
        for code in codes
    ]
    heads, group = np.unique(above, return_inverse=True)
    if len(heads) > 2:
        yield Groups(group, heads, np.zeros(len(codes), dtype=bool))
