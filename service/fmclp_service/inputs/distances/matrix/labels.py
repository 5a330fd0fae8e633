"""Which column of a matrix has the labels of its rows, and whether its labels are ids at all."""

from collections import Counter
from collections.abc import Sequence

from fmclp_service.inputs.columns.numbers import holds_figures, is_figure
from fmclp_service.inputs.columns.table import Table
from fmclp_service.inputs.columns.vocabulary import COUNTER, is_known
from fmclp_service.inputs.distances.forms import Corner
from fmclp_service.inputs.distances.known_ids import ALL_FOUND, Known
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import HEAD_ROWS, Grid, Row, cell_at, filled
from fmclp_service.inputs.formats.records import column_of
from fmclp_service.inputs.simplifying import simplify
from fmclp_service.inputs.wording import listed, quoted

_LABELS = "Label its top row with the ids of the sites and its first column with those of the points."


def find_label_column(rows: Sequence[Row], corner: Corner, known: Known) -> int:
    """The first column, unless the ids are plainly in another, as after names or a count of the rows."""
    header, below = rows[corner.row], rows[corner.row + 1 :]
    counts_rows = COUNTER.fullmatch(simplify(cell_at(header, corner.column))) and holds_figures(corner.down)
    down = filled(column_of(below, corner.column))
    matched = known.share(down) > 0.5 and len(set(corner.down)) == len(corner.down)
    if matched and not counts_rows:
        return corner.column
    for column, label in enumerate(header):
        first = filled(column_of(below[:HEAD_ROWS], column))
        if column == corner.column or known.share([label]) or len(set(first)) < len(first):
            continue
        # Figures may be distances that match by chance, unless their header calls them ids.
        keyed = [
            key.header for side in (known.points, known.sites) if side for key in side.keys if key.header
        ]
        called_id = is_known("points", "id", label) or is_known("distances", "point", label) or label in keyed
        if called_id or not holds_figures(first):
            if known.share(filled(column_of(below, column))) >= ALL_FOUND:
                return column
        elif known.share(first) == 1 and not known.share(corner.down):
            return column
    return corner.column


def check_labelled(grid: Grid, corner: Corner, label_column: int, known: Known) -> None:
    """No distance may become a name, and no place is known by its position alone."""
    header = grid.rows[corner.row]
    first = cell_at(header, label_column)
    down = filled([cell_at(row, label_column) for row in grid.rows[corner.row + 1 :]])
    rows_labelled = known.share(down) > 0.5 and len(set(down)) == len(down)
    if holds_figures(corner.across, "distance") and first and not grid.has_field_names:
        if known.share([first]) and first not in down and rows_labelled and not is_figure(first):
            raise InputError(f"{grid.place(corner.row)}: this matrix has no row of labels. {_LABELS}")
        # A figure in the corner may be NumPy's filler, if the column below it is exactly the ids.
        sides = [side for side in (known.points, known.sites) if side]
        complete = any(side.count(down) == len(down) >= side.size for side in sides)
        if is_figure(first) and not (rows_labelled and complete):
            raise InputError(f"{grid.label}: this matrix has no labels, only figures. {_LABELS}")
    # With the points along the top, the figures down the side may be the only names that the sites have.
    names_sites = (
        not known.sites
        and known.points.share(corner.across) > 0.5
        and not known.share([first])
        and all(map(str.isdecimal, down))
    )
    called_id = is_known("points", "id", first) or COUNTER.fullmatch(simplify(first))
    if holds_figures(down, "distance") and not (rows_labelled or names_sites or called_id):
        raise InputError(
            f"{grid.place(corner.row)}: read as a matrix, it has no column of labels: the figures under "
            f"{quoted(first)} are not the ids of the points or the sites. {_LABELS}"
        )


def refuse_repeats(table: Table, across: list[str], down: list[str]) -> None:
    for labels, where in ((across, "along its top"), (down, "down its side")):
        if repeated := [label for label, count in Counter(labels).items() if count > 1]:
            raise InputError(
                f"{table.label}: read as a matrix, it repeats {listed(repeated, 5)} {where}. Label each row "
                "and column once. If it has a row for each pair, head its columns point, site and distance."
            )


def refuse_counted_labels(table: Table, across: list[str], down: list[str], known: Known) -> None:
    """R and pandas number the rows and columns of a matrix that has no labels. Those numbers are no ids."""
    as_r = across == [f"V{at + 1}" for at in range(len(across))]
    as_pandas = across == list(map(str, range(len(across))))
    counted = (as_r or as_pandas) and down == [str(row + as_r) for row in range(len(down))]
    if not counted or cell_at(table.header, table.columns["id"]):
        return
    rows = list(range(len(down)))
    if any(None not in (found := list(map(key.row, down))) and found != rows for key in known.points.keys):
        raise InputError(
            f"{table.label}: the labels of this matrix only count its rows and columns, while the points "
            "have "
            f'the same numbers in another order. {_LABELS} If they are the ids, write "point" in the corner.'
        )
