"""Rows that are the sums of other rows without being called totals, as a region is among its towns.

Any figure may equal a sum by chance. So rows count as sums only where far more match than chance explains.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fmclp_service.inputs.columns.table import Table
from fmclp_service.inputs.formats.grid import HEAD_ROWS, cell_at
from fmclp_service.inputs.formats.records import first_rows
from fmclp_worker.model.arrays import Floats, Indices, Mask

NEARLY = 0.02  # a sum may be of another year than its parts, or include some that are withheld

_TOLERANCES = (1e-9, 1e-3, NEARLY)
_CHANCE = 1e-4
_TRIAL_ROWS = 4_000  # a longer table is searched only if its first rows have sums
_MOST_COLUMNS = 8
_NONE: Indices = np.empty(0, dtype=np.intp)


def rows_of_subtotals(table: Table, demands: Floats) -> Indices:
    if len(demands) > _TRIAL_ROWS:
        first = replace(table, rows=first_rows(table.rows, _TRIAL_ROWS))
        if not rows_of_subtotals(first, demands[:_TRIAL_ROWS]).size:
            return _NONE
    stated = np.where(demands > 0, demands, 0)
    if np.count_nonzero(stated) < 6:
        return _NONE
    step, left = _step(stated[stated > 0]), stated.copy()
    searches: list[Callable[[Floats, float], Indices]] = [
        *(partial(_before_their_parts, order) for order in _orders(table)),
        *(groups.sums for groups in _groupings(table)),
    ]
    # Once the lowest level is gone, the next is the sum of what is left.
    while found := [rows for search in searches if (rows := search(left, step)).size]:
        left[max(found, key=len)] = 0
    return np.flatnonzero(left != stated)


def _step(figures: Floats) -> float:
    """What the figures were rounded to. The rounder they are, the more often sums match by chance."""
    sample = figures[:_TRIAL_ROWS]
    steps = np.outer(10.0 ** np.arange(9, -7, -1), [5, 2.5, 1]).ravel()
    multiples = sample[:: len(sample) // HEAD_ROWS + 1, None] / steps
    shares = ((np.abs(multiples - multiples.round()) < 1e-6) & (multiples > 0.5)).mean(axis=0)
    step = float(steps[np.argmax(shares > 0.6)]) if shares.max() > 0.6 else 0
    distinct = np.unique(sample)
    # Few distinct figures are multiples of something, as where each building counts for 3.21 people.
    return (
        max(step, float(np.median(np.diff(distinct, prepend=0)))) if 2 * len(distinct) < len(sample) else step
    )


def _is_beyond_chance(matches: int, expected: float, chance: float = _CHANCE) -> bool:
    if matches < max(10 * expected, 1):
        return False
    return matches * math.log(max(expected, 1e-12)) - math.lgamma(matches + 1) < math.log(chance)


def _label_columns(table: Table) -> list[int]:
    """Those without decimals, names before figures."""
    head = table.rows[:HEAD_ROWS]
    columns = [at for at in range(len(table.header)) if at not in table.number_columns]
    figures = [at for at in columns if table.holds_figures(at)]
    codes = [at for at in figures if not any("." in cell_at(row, at) for row in head)]
    return [*(at for at in columns if at not in figures), *codes][:_MOST_COLUMNS]


def _orders(table: Table) -> Iterator[Indices]:
    """As in the file, backwards, and by each code: `DE1` sorts before `DE11`, and `01000` before `01001`."""
    rows = np.arange(len(table.rows))
    yield from (rows, rows[::-1])
    for column in _label_columns(table):
        if any(cell_at(row, column)[-1:].isdecimal() for row in table.rows[:HEAD_ROWS]):
            cells = list(table.cells(column))
            order = np.array(sorted(range(len(cells)), key=cells.__getitem__))
            if len(set(cells)) == len(cells) and (order != rows).any():
                yield order


def _before_their_parts(order: Indices, demands: Floats, step: float) -> Indices:
    rows = order[demands[order] > 0]
    figures, at = demands[rows], np.arange(len(rows))
    running = np.append(0, np.cumsum(figures))
    for tolerance in reversed(_TOLERANCES[:2]):
        counts, is_sum = _runs(running, at + 1, figures, tolerance)
        is_telling = counts > 1
        chances = np.maximum(step, 2 * tolerance * figures) * counts / figures
        # The same search from the wrong rows shows how often these very figures match by chance.
        idle = [_runs(running, at + shift, figures, tolerance) for shift in (2, 3, 4)]
        control = sum(int((matched & (others > 1)).sum()) for others, matched in idle) / len(idle)
        expected = max(float(np.minimum(chances, 1)[is_telling].sum()), control - 1)
        # No label ties these rows together, so sums over a small part of the table need far more proof.
        is_widespread = 2 * (counts + 1)[is_sum & is_telling].sum() > len(rows)
        if not _is_beyond_chance(
            int((is_sum & is_telling).sum()), expected, _CHANCE if is_widespread else _CHANCE**2
        ):
            continue
        # A row that is a part of one sum matches another only by chance.
        found, end = [], 0
        for row in np.flatnonzero(is_sum).tolist():
            if row >= end:
                found.append(row)
                end = row + counts[row] + 1
        return rows[found]
    return _NONE


def _runs(running: Floats, starts: Indices, sums: Floats, tolerance: float) -> tuple[Indices, Mask]:
    """How many rows from each start come nearest to each sum, and whether they match it."""
    last = len(running) - 1
    starts = np.minimum(starts, last)
    targets = running[starts] + sums
    ends = np.minimum(np.searchsorted(running, targets), last)
    ends -= targets - running[ends - 1] < running[ends] - targets
    return ends - starts, np.abs(running[ends] - targets) <= tolerance * sums


@dataclass(frozen=True)
class _Groups:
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
        for tolerance in _TOLERANCES:
            chances = np.minimum(1.5 * np.maximum(step, 2 * tolerance * figures), figures) / figures
            expected = float(np.where(is_marked, chances / 10, chances)[is_telling].sum())
            if _is_beyond_chance(int((gaps <= tolerance)[is_telling].sum()), expected):
                is_usual = (gaps <= NEARLY)[is_telling].mean() >= 0.5
                return np.extract(
                    (parts > 0) & (gaps <= np.where(is_marked | is_usual, NEARLY, tolerance)), heads
                )
        return self._upper_level(demands, totals, sizes, step)

    def _upper_level(self, demands: Floats, totals: Floats, sizes: Floats, step: float) -> Indices:
        """Where the column says `region` or `town`, the regions add up to what the towns do."""
        lowest = sizes.argmax()
        is_upper = (np.abs(totals - totals[lowest]) <= 1e-9 * totals) & (2 * sizes <= sizes[lowest])
        # Shares add up to 1 or 100 in every group.
        is_round = len(f"{totals[lowest]:.4g}".partition("e")[0].replace(".", "").strip("0")) < 2
        if is_round or len(totals) > 6 or totals[lowest] < 1000 * step:
            return _NONE
        return np.flatnonzero(is_upper[self.group] & (demands > 0))


def _groupings(table: Table) -> Iterator[_Groups]:
    columns = [list(table.cells(column)) for column in _label_columns(table)]
    distinct = [dict.fromkeys(cells) for cells in columns]
    count = len(table.rows)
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
        yield _Groups(group, np.array([row_of.get(name, -1) for name in number]), is_sparse)
