"""Whether a table of distances has a row for each pair or is a matrix, by its headers, ids and cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median_low, mode

from fmclp_service.inputs.columns.headers import Wanted
from fmclp_service.inputs.columns.numbers import holds_figures, is_blank, is_figure
from fmclp_service.inputs.columns.vocabulary import FIELDS, TRIP_END, is_known, is_usual
from fmclp_service.inputs.distances.known_ids import Known
from fmclp_service.inputs.formats.grid import HEAD_ROWS, Grid, Row, cell_at, filled
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.simplifying import simplify
from fmclp_service.inputs.units import UNITS, words_of

_NAMES_A_PLACE = {
    *("id", "fid", "oid", "no", "nr", "code", "name", "near", "nearest", "closest"),
    *("site", "facility", "hub", "station", "depot", "store", "hospital", "clinic", "school"),
}
_NAMES_A_FIGURE = {
    *("dist", "distance", "time", "duration", "length", "cost", "travel"),
    *(
        unit for unit in UNITS if len(unit) > 1 and unit not in ("mile", "foot", "second")
    ),  # Mile End is a place
}


@dataclass(frozen=True)
class Corner:
    """Where the row of labels meets the column of labels, and the first labels of each."""

    row: int
    column: int
    across: list[str]
    down: list[str]


def find_corner(rows: Sequence[Row]) -> Corner:
    head = rows[:HEAD_ROWS]
    column = mode(next((column for column, cell in enumerate(row) if cell), 0) for row in reversed(head))
    # The header labels every column, so no row of distances is fuller, and a title is emptier.
    counts = [len(filled(row[column + 1 :])) for row in head]
    enough = max(median_low(counts), max(counts) // 2 + 1)
    row = next((row for row, count in enumerate(counts) if count >= enough), 0)
    down = filled([cell_at(below, column) for below in head[row + 1 :]])
    return Corner(row, column, filled(head[row][column + 1 :]), down)


def with_whole_header(grid: Grid, known: Known, notes: Notes) -> Grid:
    """The header of a list of pairs that has none, and the corner of a matrix that leaves it out."""
    if grid.separator is None:
        return grid
    if _is_bare_list(grid.head, known):
        notes.add(f"{grid.label}: there is no header; the third column was read as the distance.")
        return replace(
            grid, rows=[("from", "to", "distance"), *grid.rows], row_numbers=[0, *grid.row_numbers]
        )
    at = _short_header(grid.head, known)
    if at is None:
        return grid
    notes.add(f"{grid.label}: the header is one cell short, so it starts above the second column.")
    return replace(grid, rows=[*grid.rows[:at], ("", *grid.rows[at]), *grid.rows[at + 1 :]])


def _is_bare_list(head: Sequence[Row], known: Known) -> bool:
    if {len(row) for row in head} != {3} or not all(head[0]) or not is_figure(head[0][2]):
        return False
    one, other, figures = zip(*head, strict=True)
    repeating = 2 * min(len(set(one)), len(set(other))) <= len(head) and len(
        set(zip(one, other, strict=True))
    ) == len(head)
    named = not any(is_figure(cell) or is_blank(cell, "distance") for cell in other)
    is_grid = repeating and len(set(one)) * len(set(other)) <= 2 * len(head)
    return (
        (named or is_grid)
        and holds_figures(figures, "distance")
        and 1 in (known.share(set(one)), known.share(set(other)))
    )


def _short_header(head: Sequence[Row], known: Known) -> int | None:
    width = mode(map(len, reversed(head)))
    at = next((at for at, row in enumerate(head) if len(row) == width and len(filled(row)) > 1), 0) - 1
    if at < 0 or len(head[at]) != width - 1 or not all(head[at]):
        return None
    body = [row for row in head[at + 1 :] if len(row) == width]
    labels, first = [row[0] for row in body], head[at][0]
    if len(set(labels)) < len(labels) or not any(row[-1] for row in body) or known.share(labels) <= 0.5:
        return None
    # Then it is the last label that is missing, or a separator has split every row.
    is_corner = is_known("points", "id", first) or is_known("distances", "point", first)
    return None if is_corner and not known.share([first]) else at


def long_form_header(wanted: Wanted, known: Known, head: Sequence[Row]) -> int | None:
    """The header's row; None for a matrix."""
    counts = [_columns_named(wanted, row) for row in head]
    at = counts.index(max(counts))
    corner = find_corner(head)
    # The sites along the top of a matrix may have names such as `Depot`.
    labelled = known.share(corner.across) > 0.5
    if counts[at] >= 2:
        return None if labelled and at == corner.row else at
    if labelled:
        return None
    # With one known header it may still be a matrix, under the title or with the corner `Distance`.
    distance = wanted.candidates(head[corner.row]).get("distance")
    if distance and (distance != [corner.column] or known.share(corner.down) <= 0.5):
        return corner.row
    return corner.row if _is_long_by_its_cells(corner, head, known) else None


def _columns_named(wanted: Wanted, row: Row) -> int:
    if any(is_figure(cell) and cell not in wanted.choices.values() for cell in row):
        return 0  # a row of data, whatever its places are called
    found = wanted.candidates(row)
    # A matrix may have an `id` and a `name` down its side, so those count only beside a distance.
    vague = () if "distance" in found else ("id", "name")
    ends = {
        at for at, cell in enumerate(map(simplify, row)) if TRIP_END.fullmatch(cell) and cell not in vague
    }
    if found.keys() == {"point"}:  # as `town` and `zone` down the side of a matrix
        found["point"] = found["point"][:1]
    return len(ends.union(*found.values()))


def _is_long_by_its_cells(corner: Corner, head: Sequence[Row], known: Known) -> bool:
    header, body = head[corner.row], head[corner.row + 1 :]
    if len(corner.across) < 2 or holds_figures(filled(header), "distance"):
        return False
    beside = [at for at in range(corner.column + 1, len(header)) if header[at]]
    columns = [filled([cell_at(row, at) for row in body]) for at in beside]
    matching = [cells for cells in (corner.down, *columns) if known.share(cells) > 0.5]
    # A matrix names each row once, though a column of names that repeat may stand before its ids.
    repeats = 4 * len(set(corner.down)) <= 3 * len(corner.down)
    if repeats and corner.down in matching:
        return True
    if not any(len(set(cells)) == len(cells) for cells in matching):
        return repeats and bool(matching)
    if _are_names_of_fields(corner.across):
        return True
    if known.sites:
        return any(known.sites.share(set(cells)) == 1 for cells in columns)
    alike = len({label.rstrip("0123456789") for label in corner.across}) == 1
    return not alike and _has_column_of_ids([cells for cells in columns if cells], len(body))


def _are_names_of_fields(labels: Sequence[str]) -> bool:
    """One label speaks of a figure and another of a place, as `nearest_clinic` and `drive_mins` do."""
    words = [set(words_of(label)) for label in labels]
    others = [some for some in words if some.isdisjoint(_NAMES_A_FIGURE)]
    return len(others) < len(words) and any(
        some & _NAMES_A_PLACE or "".join(some).isdecimal() for some in others
    )


def _has_column_of_ids(columns: list[list[str]], rows: int) -> bool:
    """Whether one column is unlike the distances beside it, as each point's nearest site would be."""
    figures = [cells for cells in columns if holds_figures(cells, "distance")]
    repeating = [cells for cells in columns if len(cells) == rows and 1 < len(set(cells)) < rows]
    few = [cells for cells in repeating if 2 * len(set(cells)) <= rows]
    if len(figures) == 1:
        return any(cells not in figures for cells in few)
    for cells in repeating if len(figures) < 5 else ():
        if not all(map(str.isdecimal, cells)):
            continue
        numbers, others = set(map(int, cells)), [other for other in figures if other is not cells]
        in_a_run = max(numbers) - min(numbers) <= len(numbers) + 1
        # Ids have one length, and often another than the distances.
        lengths = {len(re.split("[.,]", cell)[0]) for other in others for cell in other}
        if in_a_run and min(numbers) >= 100 and len(str(min(numbers))) not in lengths:
            return True
        varied = len(others) == 1 and len(set(others[0])) > 1.5 * len(numbers)
        if varied and cells in few and rows >= 6:
            return True
    return False


def fit(wanted: Wanted, known: Known, head: Sequence[Row]) -> int:
    """How much some first rows look like distances in either form."""
    if not head:
        return 0
    at = long_form_header(wanted, known, head)
    if at is not None:
        is_whole = "distance" in wanted.candidates(head[at]) and len(filled(head[at])) > 2
        return 3 if is_whole else 1
    corner = find_corner(head)
    sides = sum(known.share(labels) > 0.5 for labels in (corner.across, corner.down))
    # A sheet of points has known ids down its side too.
    named = Wanted("points", FIELDS["points"], {}).candidates(head[corner.row])
    is_places = (
        sum(
            is_usual("points", field, head[corner.row][columns[0]]) or field == "demand"
            for field, columns in named.items()
        )
        > 1
    )
    return sides + 1 if sides and corner.across and not is_places else 0
