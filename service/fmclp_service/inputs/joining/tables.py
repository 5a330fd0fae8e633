"""Tables of points, sites and distances into a draft."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from fmclp_service.inputs.arguments import Arguments
from fmclp_service.inputs.columns.column_flags import Choices, parse_column_flags
from fmclp_service.inputs.columns.headers import Wanted
from fmclp_service.inputs.columns.origins import row_locator
from fmclp_service.inputs.columns.vocabulary import FIELDS, ON_REQUEST, POINT_FIELDS, SITE_TERMS
from fmclp_service.inputs.distances.known_ids import Known, KnownIds, ids_in_json, ids_in_table
from fmclp_service.inputs.distances.one_table import split_one_table
from fmclp_service.inputs.distances.reader import distances_grid, read_distances
from fmclp_service.inputs.errors import InputError, Refusals
from fmclp_service.inputs.formats.grid import Grid
from fmclp_service.inputs.formats.sources import Source
from fmclp_service.inputs.formats.text.router_reply import is_router_reply, read_router_reply
from fmclp_service.inputs.joining.draft import EXISTING, JSON, Draft
from fmclp_service.inputs.joining.existing import has_own_ids
from fmclp_service.inputs.joining.listed.cost_matrix import add_cost_matrix
from fmclp_service.inputs.joining.listed.pairing import Pairing
from fmclp_service.inputs.joining.listed.router_table import add_router_table
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.places import gaps
from fmclp_service.inputs.places.coordinates import Needs
from fmclp_service.inputs.places.reader import Places, places_grid, read_places
from fmclp_service.inputs.places.unread import note_counting_one
from fmclp_service.inputs.request import FrameRows
from fmclp_service.inputs.wording import flag

_PART = {"points": "demand_points", "sites": "sites", "existing": EXISTING}


def add_tables(draft: Draft, sources: Mapping[str, Source], arguments: Arguments) -> None:
    """`sources` are by the name of the table. Each replaces that part of a JSON instance."""
    if "sites" in sources and "distances" not in sources and not arguments.roads and draft.lists("matrix"):
        raise InputError(
            f"{flag('sites')} {sources['sites'].name}: the distance matrix of {JSON} has a column for each "
            f"of its own sites, so they cannot be replaced alone. Give {flag('distances', ...)} as well."
        )
    # The table of points may be a list of pairs itself.
    alone = (
        "points" in sources and not arguments.roads and _is_same(sources["points"], sources.get("distances"))
    )
    choices = parse_column_flags(arguments.columns, [*sources, *["distances"] * alone])
    wanted = {name: _wanted(name, choices, sources, draft) for name in FIELDS}
    grids, refusals = {}, Refusals()
    for name in filter(sources.__contains__, _PART):
        with refusals.collecting():
            grids[name] = places_grid(sources[name], wanted[name], draft.notes)
    refusals.raise_any()
    if alone:
        _split(
            draft,
            grids,
            wanted,
            arguments,
            expected="distances" not in sources and bool(choices["distances"]),
        )

    matrix = sources["distances"].matrix if "distances" in sources else None
    is_reply = "distances" in sources and is_router_reply(sources["distances"])
    unlabelled = is_reply or matrix is not None
    joined = ("distances" in sources or "distances" in grids) and not unlabelled
    listed = joined or unlabelled or draft.uses_listed_distances(arguments)
    places = _read_places(draft, grids, wanted, arguments, measured=not listed)
    if existing := places.pop("existing", None):
        _add_places(draft, existing.settled(None), arguments, None, joined=joined)
    if joined:
        known = _known(draft, places)
        grid = grids.get("distances") or distances_grid(
            sources["distances"], wanted["distances"], known, draft.notes
        )
        pairs = read_distances(grid, wanted["distances"], known, arguments.radius_unit, draft.notes)
        pairing = Pairing(draft, pairs, known)
        places = pairing.keyed(places)
    for name, table in places.items():
        frame = None if "distances" in grids else sources[name].frame
        _add_places(draft, table, arguments, frame, joined=listed and not unlabelled)
    if matrix is not None:
        add_cost_matrix(draft, matrix, sources["distances"].name)
    if is_reply:
        add_router_table(draft, read_router_reply(sources["distances"], arguments.radius_unit, draft.notes))
    if joined:
        pairing.add_distances()


def _is_same(points: Source, distances: Source | None) -> bool:
    return distances is None or (
        distances.matrix is None
        and distances.frame is points.frame
        and (distances.data, distances.part) == (points.data, points.part)
    )


def _wanted(name: str, choices: Mapping[str, Choices], given: Collection[str], draft: Draft) -> Wanted:
    """A rule's column stays unread unless its rule is given, so that older tables mean what they did."""
    named = {field.partition("_")[0] for field, header in choices[name].items() if header}
    unasked = [
        field
        for field, column in ON_REQUEST.items()
        if draft.asked.isdisjoint(column.read_with or ()) and (column.is_needed or field not in named)
    ]
    fields = (
        POINT_FIELDS if name == "points" and ("sites" in given or "grid" in draft.asked) else FIELDS[name]
    )
    if "regions" in draft.asked:  # that layer takes the column's place
        fields = tuple(field for field in fields if field != "region")
    for field in unasked:
        for rule in (ON_REQUEST[field].read_with or ()) if choices[name].get(field) else ():
            draft.notes.add(f"{flag('columns')} {name}.{field} is read only with {flag(rule, ...)}.")
    kept = tuple(field for field in fields if field.partition("_")[0] not in unasked)
    return Wanted(
        name,
        kept,
        {field: header for field, header in choices[name].items() if field in kept},
        tuple(f for f in unasked if f in fields),
    )


def _split(
    draft: Draft, grids: dict[str, Grid], wanted: dict[str, Wanted], arguments: Arguments, *, expected: bool
) -> None:
    parts = split_one_table(
        grids["points"], wanted["points"], wanted["distances"], arguments.radius_unit, draft.notes
    )
    if parts is None and expected:
        raise InputError(
            f"{flag('columns')} distances.{next(iter(wanted['distances'].choices))}: there is no table of "
            f"distances; give one with {flag('distances', 'FILE')}. Otherwise leave it out."
        )
    for name, part in vars(parts).items() if parts else ():
        if part:
            grids[name], wanted[name] = part


def _read_places(
    draft: Draft,
    grids: Mapping[str, Grid],
    wanted: Mapping[str, Wanted],
    arguments: Arguments,
    *,
    measured: bool,
) -> dict[str, Places]:
    has_unit = (measured and arguments.radius_unit) or arguments.length_with_unit
    needs = Needs(measured, bool(has_unit or arguments.roads), arguments.crs is not None)
    places, refusals = {}, Refusals()
    for name in _PART:
        if name in grids:
            with refusals.collecting():
                places[name] = read_places(
                    grids[name], wanted[name], needs, draft.notes, skip_incomplete=arguments.skip_incomplete
                )
                gaps.note_rules(places[name].table, wanted[name])
    refusals.raise_any()
    return places


def _known(draft: Draft, places: Mapping[str, Places]) -> Known:
    def ids(name: str) -> KnownIds | None:
        if name in places:
            return ids_in_table(places[name])
        given = draft.ids(_PART[name])
        return ids_in_json(name, given) if given else None

    points = ids("points")
    if points is None:
        raise InputError(f"{flag('distances')}: {JSON} has no demand points with ids. Add them.")
    also_sites = "points" in places and _site_terms(places["points"])
    sites = replace(points, name="sites") if also_sites else ids("sites")
    if sites and EXISTING in draft.places and has_own_ids(draft.places[EXISTING]):
        sites = sites.with_more(draft.ids(EXISTING))
    return Known(points, sites)


def _site_terms(points: Places) -> list[str]:
    return [term for term in SITE_TERMS if term in points.values]


def _add_places(draft: Draft, places: Places, arguments: Arguments, frame: Any, *, joined: bool) -> None:
    table, wanted = places.table, places.wanted
    table.note_columns()
    ids, rows = places.ids(joined=joined), np.flatnonzero(places.kept)
    parts = {_PART[wanted.table]: POINT_FIELDS if wanted.table == "points" else FIELDS["sites"]}
    if wanted.table == "points" and (terms := _site_terms(places)):
        table.note(f"every point is also a site, with its {', '.join(terms)} from this table.")
        parts["sites"] = FIELDS["sites"]
    for part, fields in parts.items():
        draft.set(part, places.columns(ids, fields), table.label, row_locator(table.layout, rows))
        draft.places[part] = places
        if frame is not None:
            header = table.header[table.columns["id"]] if "id" in table.columns else None
            draft.frames[part] = FrameRows(
                frame.copy(deep=False), np.asarray(table.row_numbers)[rows] - 1, ids, header
            )
    if wanted.table == "points" and "demand" not in places.values:
        note_counting_one(table, wanted, "demand")
    if "cost" in wanted.fields and "cost" not in places.values and wanted.table != "existing":
        if "budget" in arguments.fields:
            note_counting_one(table, wanted, "cost")
        else:
            with suppress(InputError):  # headers that are garbled and unused
                note_counting_one(replace(table, notes=(later := Notes())), wanted, "cost")
                draft.notes.if_changed.update(("budget", doubt) for doubt in later.doubts)
