"""A table of demand points or of sites."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from fmclp_service.columns.numbers import Numbers
from fmclp_service.columns.places import Columns, Values
from fmclp_service.fields.kinds import YesNo
from fmclp_service.inputs.columns.body import table_below
from fmclp_service.inputs.columns.headers import Wanted, find_header, settle
from fmclp_service.inputs.columns.numbers import holds_figures, is_blank
from fmclp_service.inputs.columns.spellings import DIFFERENCES, spelt_alike
from fmclp_service.inputs.columns.table import Table, read_ids
from fmclp_service.inputs.columns.vocabulary import COORDINATE_PAIRS, COORDINATES, DECLARED, LABEL_FIELDS
from fmclp_service.inputs.errors import InputError, Refusals
from fmclp_service.inputs.formats.files import read_grid
from fmclp_service.inputs.formats.grid import Grid, Row, filled
from fmclp_service.inputs.formats.parts import Sought
from fmclp_service.inputs.formats.sources import Source
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.places import gaps, totals
from fmclp_service.inputs.places.coordinates import (
    Coordinates,
    Needs,
    axis_columns,
    parts_of_angles,
    read_coordinates,
    with_one_pair,
)
from fmclp_service.inputs.places.ids import ids_of, with_one_id
from fmclp_service.inputs.places.repeats import refuse_periods
from fmclp_service.inputs.places.shape_column import with_shapes_as_geometry
from fmclp_service.inputs.units import Unit
from fmclp_service.inputs.wording import column_flag, flag, listed, quoted
from fmclp_worker.model.arrays import Floats, Mask


@dataclass(frozen=True, eq=False)
class Places:
    """Every row of data. Which column is the id, a table of distances may yet decide."""

    table: Table
    wanted: Wanted
    values: Columns
    left_out: set[int] = field(default_factory=set)
    sums: int | None = None  # a row that holds totals, unless distances show it to be a place
    other_unit: str | None = None  # of the layer's own system, unless it is the metre
    plane_unit: Unit | None = None  # of x and y, where a local system states it

    @property
    def kept(self) -> Mask:
        kept = np.ones(len(self.values), dtype=bool)
        kept[list(self.left_out)] = False
        return kept

    @property
    def no_places(self) -> set[int]:
        """The rows that are left out, or may yet be."""
        return self.left_out if self.sums is None else self.left_out | {self.sums}

    @property
    def _axes(self) -> list[Floats]:
        return [self.values.numbers(name).likely for name in COORDINATES if name in self.values]

    def keyed_by(self, column: int | None) -> "Places":
        if column is None:
            return self
        return replace(self, table=replace(self.table, columns=self.table.columns | {"id": column}))

    def with_sums_found(self) -> "Places":
        if "demand" not in self.values:
            return self
        demands = self.values.numbers("demand").likely
        if subtotals := totals.subtotals(self.table, demands):
            return replace(self, left_out=subtotals)
        return replace(self, sums=totals.row_of_sums(self.table, demands))

    def settled(self, named: Collection[int] | None) -> "Places":
        """Without the row of sums, if it is no place. `named` are the rows that a table of distances has."""
        if self.sums is None:
            return self
        demands = self.values.numbers("demand").likely
        listed = None if named is None else self.sums in named
        is_total = totals.is_totals_row(self.table, self.sums, demands, self._axes, has_distances=listed)
        return replace(self, left_out=self.left_out | {self.sums} if is_total else self.left_out, sums=None)

    def ids(self, *, joined: bool) -> Sequence[str]:
        return ids_of(self.table, self.wanted.table, self.kept, self.values, joined=joined)

    def columns(self, ids: Sequence[str], fields: Collection[str]) -> Columns:
        kept = self.values.among(self.kept).values
        return Columns.of(len(ids), {"id": ids} | {name: it for name, it in kept.items() if name in fields})


def places_grid(source: Source, wanted: Wanted, notes: Notes) -> Grid:
    return read_grid(source, Sought(wanted.table, partial(_fit, wanted), notes))


def read_places(grid: Grid, wanted: Wanted, needs: Needs, notes: Notes, *, skip_incomplete: bool) -> Places:
    at = find_header(grid, wanted)
    grid = with_shapes_as_geometry(grid, at, wanted)
    header = grid.rows[at]
    try:
        found = with_one_id(grid, header, wanted, with_one_pair(grid, at, wanted, needs))
        columns = settle(grid.place(at), header, wanted, found)
        _check_enough(grid, at, wanted.table, columns, needs.measured)
    except InputError:
        if grid.garbled and not all(map(str.isascii, header)):
            raise InputError(grid.garbled) from None
        raise
    table = totals.without_totals(table_below(grid, at, columns | parts_of_angles(grid, at, columns), notes))
    if not table.rows:
        raise InputError(f"{grid.place(at)}: there are only totals below this header. Add the rows of data.")

    refusals, coordinates = Refusals(), Coordinates({})
    read: dict[str, Values] = {}
    with refusals.collecting():
        coordinates = read_coordinates(table, wanted, needs)
        read |= {name: Numbers.of(axis) for name, axis in coordinates.values.items()}
    for name in sorted(DECLARED, key=lambda name: name in LABEL_FIELDS):
        if name in columns:
            with refusals.collecting():
                read[name] = _read_field(table, name)
    values = Columns(len(table.rows), read)
    places = Places(
        table, wanted, values, other_unit=coordinates.other_unit, plane_unit=coordinates.plane_unit
    )
    if not refusals.lines:
        refuse_periods(table, values)
        places = places.with_sums_found()
    with refusals.collecting():
        places = places.settled(None) if needs.measured else places
        needed = [name for name in read if name == "demand" or (needs.measured and name in COORDINATES)]
        places.left_out.update(
            gaps.incomplete_rows(table, values, needed, places.left_out, skip=skip_incomplete)
        )
    refusals.raise_any()
    gaps.note_defaults(table, values)
    return places


def _read_field(table: Table, name: str) -> Values:
    column = table.columns[name]
    if isinstance(DECLARED[name].kind, YesNo):
        return [answer or None for answer in table.answers(name)]
    if name in LABEL_FIELDS:
        cells = table.texts(column)
        labels = read_ids([cell or "-" for cell in cells], partial(table.place, column=column))
        return _labels(table, name, labels)
    return gaps.without_sentinels(table.fuzzy(name)) if name == "demand" else table.fuzzy(name)


def _labels(table: Table, name: str, cells: list[str]) -> list[str | None]:
    """A group or a region. `NA` may be North America, but is far more often R's word for none."""
    blanks = {cell for cell in set(cells) if is_blank(cell)}
    if marks := sorted(blanks - {"-"}):
        table.warn(f"read {listed(marks)} as no {name}. If it is the name of one, write it out.")
    if alike := spelt_alike(cell for cell in cells if cell not in blanks):
        twins = alike[0]
        raise InputError(
            f"{table.place(cells.index(twins[1]), table.columns[name])}: {quoted(twins[1])} and "
            f"{quoted(twins[0])} differ only in {DIFFERENCES}. Write one {name} in one way."
        )
    return [None if cell in blanks else cell for cell in cells]


def _fit(wanted: Wanted, head: Sequence[Row]) -> int:
    header = head[wanted.header_row(head)] if head else ()
    named = len(wanted.candidates(header))
    if named < 2:
        return named
    # Demand is what tells a sheet of points from a sheet of sites.
    if wanted.table == "points":
        return 2 + ("demand" in wanted.candidates(header))
    return 2 + (not Wanted("points", ("demand",), {}).candidates(header))


def _check_enough(grid: Grid, at: int, table: str, columns: Collection[str], measured: bool) -> None:
    place, header = grid.place(at), grid.rows[at]

    def refusal(cause: str) -> InputError:
        return InputError(
            f"{place}: {cause}{_hint(grid, at, table)} The headers are {listed(filled(header), 40)}."
        )

    for pair in COORDINATE_PAIRS:
        for present, missing in (pair, pair[::-1]):
            if present in columns and missing not in columns:
                raise refusal(
                    f"there is a column for {present} but none for {missing}. "
                    f"Name it with {column_flag(table, missing)}."
                )
    if not columns and not any(any(map(str.isalpha, cell)) for cell in header[1:] or header):
        raise refusal("the table has no header. Add a first row such as id,lat,lon,demand.")
    if measured and not any(name in columns for name in COORDINATES):
        raise refusal(
            f"no columns hold coordinates. Name them with {column_flag(table, 'lat')} "
            f"{column_flag(table, 'lon')} (or x and y), or give {flag('distances', 'FILE')}."
        )


def _hint(grid: Grid, at: int, table: str) -> str:
    """What the cells of a table without coordinates look like."""
    columns = axis_columns(grid, at)
    if 2 <= len(degrees := columns.like_degrees()) <= 4:
        return f" The figures under {listed(degrees)} look like degrees."
    beside = range(1, len(columns.header))
    if (
        table == "points"
        and len(beside) > 1
        and all(holds_figures(columns.cells(it), "distance") for it in beside)
    ):
        return f" If this is a matrix of distances, give the same file as {flag('distances', ...)} too."
    return ""
