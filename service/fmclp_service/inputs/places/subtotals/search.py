"""The search for sums among the rows, level by level."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from fmclp_service.inputs.columns.table import Table
from fmclp_service.inputs.formats.grid import HEAD_ROWS, cell_at
from fmclp_service.inputs.formats.records import first_rows
from fmclp_service.inputs.places.subtotals.chance import (
    NO_ROWS,
    rounding_step,
)
from fmclp_service.inputs.places.subtotals.groups import groups_by_label, groups_by_prefix
from fmclp_service.inputs.places.subtotals.runs import all_before_the_parts, each_before_its_parts
from fmclp_worker.model.arrays import Floats, Indices

_TRIAL_ROWS = 4_000  # a longer table is searched only if its first rows have sums
_MOST_COLUMNS = 8

# From the demands and their rounding step to the rows that are sums.
_Search = Callable[[Floats, float], Indices]


def rows_of_subtotals(table: Table, demands: Floats) -> Indices:
    if len(demands) > _TRIAL_ROWS:
        first = replace(table, rows=first_rows(table.rows, _TRIAL_ROWS))
        if not rows_of_subtotals(first, demands[:_TRIAL_ROWS]).size:
            return NO_ROWS
    stated = np.where(demands > 0, demands, 0)
    if np.count_nonzero(stated) < 6:
        return NO_ROWS
    step, left = rounding_step(stated[stated > 0]), stated.copy()
    searches = list(_searches(table))
    # Once the lowest level is gone, the next is the sum of what is left.
    while found := [rows for search in searches if (rows := search(left, step)).size]:
        left[max(found, key=len)] = 0
    return np.flatnonzero(left != stated)


def _searches(table: Table) -> Iterator[_Search]:
    rows = np.arange(len(table.rows))
    for order in (rows, rows[::-1]):
        yield partial(each_before_its_parts, order)
        yield partial(all_before_the_parts, order)
        yield partial(all_before_the_parts, order[1:])  # after the row of the whole
    columns = [list(table.cells(column)) for column in _label_columns(table)]
    yield from (groups.sums for groups in groups_by_label(columns, len(rows)))
    for codes in columns:
        if any(code[-1:].isdecimal() for code in codes[:HEAD_ROWS]) and len(set(codes)) == len(codes):
            yield from (groups.sums for groups in groups_by_prefix(codes))
            if codes != sorted(codes):  # `01000` sorts before `01001`
                yield partial(each_before_its_parts, np.array(sorted(rows.tolist(), key=codes.__getitem__)))


def _label_columns(table: Table) -> list[int]:
    """Those without decimals, names before figures."""
    head = table.rows[:HEAD_ROWS]
    columns = [at for at in range(len(table.header)) if at not in table.number_columns]
    figures = [at for at in columns if table.holds_figures(at)]
    codes = [at for at in figures if not any("." in cell_at(row, at) for row in head)]
    return [*(at for at in columns if at not in figures), *codes][:_MOST_COLUMNS]
