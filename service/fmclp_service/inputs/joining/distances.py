"""A table of distances, in either of its two forms."""

from collections.abc import Sequence
from functools import partial

from fmclp_service.inputs.columns.column_flags import Choices
from fmclp_service.inputs.columns.headers import Wanted
from fmclp_service.inputs.columns.vocabulary import FIELDS, TRIP_END, simplify
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.files import Source, read_grid
from fmclp_service.inputs.formats.grid import HEAD_ROWS, Row
from fmclp_service.inputs.joining.known_ids import Known
from fmclp_service.inputs.joining.long_form import read_long_form
from fmclp_service.inputs.joining.matrix import find_corner, read_matrix
from fmclp_service.inputs.joining.pairs import Pairs
from fmclp_service.inputs.wording import listed


def read_distances(source: Source, choices: Choices, known: Known, notes: list[str]) -> Pairs:
    wanted = Wanted("distances", FIELDS["distances"], choices)
    grid = read_grid(source, "distances", partial(_fit, wanted, known), notes)
    head = grid.rows[:HEAD_ROWS]
    at = _long_form_header(wanted, known, head)
    if at is None and choices:
        at = find_corner(head).row  # the flags ask for columns, so the message should be about those
    pairs = read_matrix(grid, known, notes) if at is None else read_long_form(grid, at, wanted, known, notes)
    if not pairs.distances:
        raise InputError(f"{grid.label}: every distance is empty. Fill in those that are within reach.")
    _note_gaps(pairs, known, notes)
    return pairs


def _long_form_header(wanted: Wanted, known: Known, head: Sequence[Row]) -> int | None:
    counts = [_columns_named(wanted, row) for row in head]
    at = counts.index(max(counts))
    corner = find_corner(head)
    if counts[at] >= 2:
        # The sites along the top of a matrix may have names such as `Depot`.
        is_matrix = at == corner.row and known.share(corner.across) > 0.5
        return None if is_matrix else at
    # With one usual header it may still be a matrix, under the title or with the corner `Distance`.
    distance = wanted.candidates(head[corner.row]).get("distance")
    if not distance or len(corner.across) < 2 or known.share(corner.across) > 0.5:
        return None
    return None if distance == [corner.column] and known.share(corner.down) > 0.5 else corner.row


def _columns_named(wanted: Wanted, row: Row) -> int:
    found = wanted.candidates(row)
    # A matrix may have an `id` and a `name` down its side, so those count only beside a distance.
    vague = () if "distance" in found else ("id", "name")
    ends = {
        at for at, cell in enumerate(map(simplify, row)) if TRIP_END.fullmatch(cell) and cell not in vague
    }
    return len(ends.union(*found.values()))


def _fit(wanted: Wanted, known: Known, head: Sequence[Row]) -> int:
    if not head:
        return 0
    at = _long_form_header(wanted, known, head)
    if at is not None:
        return 3 if "distance" in wanted.candidates(head[at]) else 1
    corner = find_corner(head)
    sides = sum(known.share(labels) > 0.5 for labels in (corner.across, corner.down))
    # A sheet of points has known ids down its side too.
    is_places = len(Wanted("points", FIELDS["points"], {}).candidates(head[corner.row])) > 1
    return sides + 1 if sides and corner.across and not is_places else 0


def _note_gaps(pairs: Pairs, known: Known, notes: list[str]) -> None:
    """What is not listed is out of reach, which surprises where the table was meant to imply it."""
    points, sites = set(pairs.points), set(pairs.sites)
    for side, named in ((known.points, points), (known.sites, sites)):
        if side and (absent := [label for label in side.ids if label not in named]):
            notes.append(f"{pairs.label}: no distances for these {side.name}: {listed(absent, 5)}.")
    if known.points.share(sites) < 1 or points.isdisjoint(sites):
        return
    trips = {trip for trip in zip(pairs.points, pairs.sites, strict=True) if trip[0] in sites}
    if not any(point == site for point, site in trips):
        notes.append(
            f"{pairs.label}: no site has a distance to the point of the same id, so none covers it. "
            "If they are the same place, list the distance 0."
        )
    between = [(point, site) for point, site in trips if point != site]
    if between and not any((site, point) in trips for point, site in between):
        notes.append(
            f"{pairs.label}: each pair is given in one direction only, and the other is out of reach. "
            "If distances hold both ways, list both."
        )
