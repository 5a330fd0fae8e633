"""Which columns of a matrix hold distances, by their headers and the kind of their cells."""

import re

from fmclp_service.inputs.columns.numbers import is_blank
from fmclp_service.inputs.columns.table import Table
from fmclp_service.inputs.columns.vocabulary import COUNTER, is_known, is_usual
from fmclp_service.inputs.distances.known_ids import Known
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import Unusable, cell_at, filled
from fmclp_service.inputs.places.totals import is_total_label
from fmclp_service.inputs.simplifying import simplify

_FIGURE = re.compile(r"\W*\d")
_SUMMARY = re.compile("(min|minimum|max|maximum|nearest|closest|stddev)(dist|distance|time|site)?")


def _is_remark(table: Table, column: int, known: Known) -> bool:
    """Whether a column tells about its rows, like their names or demand, and holds no distances."""
    label, cells = cell_at(table.header, column), filled(table.cells(column))
    if not cells or known.share([label]):
        return False
    if not label:
        return column < table.columns["id"]
    name, names = simplify(label), set(map(simplify, table.header))
    points = known.points.places.table if known.points.places else None
    in_points = points is not None and label in [points.header[at] for at in points.columns.values()]
    about_points = (
        name == "id"
        or in_points
        or (name in ("x", "y") and {"x", "y"} <= names and "z" not in names)
        or COUNTER.fullmatch(name or "-")
        or _SUMMARY.fullmatch(name)
        or is_known("points", "demand", label)
        # The labels of a matrix stand beside its distances, not among them.
        or (
            column < table.columns["id"]
            and not known.sites
            and 2 * table.columns["id"] < len(filled(table.header)) - 2
        )
        or any(is_usual("points", field, label) for field in ("lat", "lon"))
    )
    figures = (isinstance(c, Unusable) or _FIGURE.match(c) or is_blank(c, "distance") for c in cells)
    return bool(about_points) or not (any(map(_FIGURE.match, cells)) or all(figures))


def is_total(label: str, known: Known) -> bool:
    return is_total_label(label) and not known.share([label])


def distance_columns(table: Table, label_column: int, known: Known) -> list[int]:
    columns = []
    for column in range(max(map(len, [table.header, *table.rows]))):
        label = cell_at(table.header, column)
        if column == label_column:
            continue
        if is_total(label, known):
            table.note(f"skipped column {table.column_name(column)} (totals).")
        elif _is_remark(table, column, known):
            table.note(f"ignored column {table.column_name(column)}, which holds no distances.")
        elif label:
            columns.append(column)
        elif any(cells := table.cells(column)):
            row = next(row for row, cell in enumerate(cells) if cell)
            raise InputError(
                f"{table.place(row, column)}: this column has no id in row {table.header_number}. "
                "Add the id, or empty the column."
            )
    if not columns or not table.rows:
        raise InputError(
            f"{table.header_place}: this is not a table of distances. Give columns headed point, site and "
            "distance, or a matrix with labels along its top and down its side."
        )
    return columns
