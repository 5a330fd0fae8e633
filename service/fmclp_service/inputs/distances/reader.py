"""A table of distances, in either of its two forms."""

from functools import partial

from fmclp_service.inputs.columns.headers import Wanted
from fmclp_service.inputs.distances.checks.zeros import without_false_zeros
from fmclp_service.inputs.distances.forms import find_corner, fit, long_form_header, with_whole_header
from fmclp_service.inputs.distances.known_ids import Known
from fmclp_service.inputs.distances.long_form import read_long_form
from fmclp_service.inputs.distances.matrix.reader import read_matrix
from fmclp_service.inputs.distances.pairs import Pairs
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.files import read_grid
from fmclp_service.inputs.formats.grid import Grid
from fmclp_service.inputs.formats.parts import Sought
from fmclp_service.inputs.formats.sources import Source
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.units import Unit


def distances_grid(source: Source, wanted: Wanted, known: Known, notes: Notes) -> Grid:
    return read_grid(source, Sought("distances", partial(fit, wanted, known), notes))


def read_distances(grid: Grid, wanted: Wanted, known: Known, unit: Unit | None, notes: Notes) -> Pairs:
    """`unit` is that of the radius, which tells a length from a time where the table has both."""
    grid = with_whole_header(grid, known, notes)
    at = long_form_header(wanted, known, grid.head)
    if at is None and wanted.choices:
        at = find_corner(grid.head).row  # the flags ask for columns, so the message should be about those
    try:
        pairs = (
            read_matrix(grid, known, notes)
            if at is None
            else read_long_form(grid, at, wanted, known, unit, notes)
        )
    except InputError as error:
        raise InputError(*dict.fromkeys([*error.lines, *filter(None, [grid.garbled])])) from None
    if not pairs.distances.present.any():
        raise InputError(f"{grid.label}: every distance is empty. Fill in those that are within reach.")
    return without_false_zeros(pairs, known, notes)
