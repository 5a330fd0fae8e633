"""Tables of points, sites and distances into a draft."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from fmclp_service.inputs.arguments import Arguments
from fmclp_service.inputs.columns.column_flags import Choices, parse_column_flags
from fmclp_service.inputs.columns.headers import Wanted
from fmclp_service.inputs.columns.origins import row_locator
from fmclp_service.inputs.columns.vocabulary import FIELDS, POINT_FIELDS, SITE_TERMS
from fmclp_service.inputs.distances.known_ids import Known, KnownIds, ids_in_json, ids_in_table
from fmclp_service.inputs.distances.one_table import split_one_table
from fmclp_service.inputs.distances.reader import distances_grid, read_distances
from fmclp_service.inputs.errors import InputError, Refusals
from fmclp_service.inputs.formats.grid import Grid
from fmclp_service.inputs.formats.sources import Source
from fmclp_service.inputs.joining.draft import JSON, Draft
from fmclp_service.inputs.joining.pairing import Pairing
from fmclp_service.inputs.places import gaps
from fmclp_service.inputs.places.coordinates import Needs
from fmclp_service.inputs.places.reader import Places, places_grid, read_places

_PART = {"points": "demand_points", "sites": "sites"}
_RULES = {"group": "group_limits", "region": "region_floors", "capacity": "capacity"}


def add_tables(draft: Draft, sources: Mapping[str, Source], arguments: Arguments) -> None:
    """`sources` are by the name of the table. Each replaces that part of a JSON instance."""
    if "sites" in sources and "distances" not in sources and not arguments.roads and draft.lists("matrix"):
        raise InputError(
            f"--sites {sources['sites'].name}: the distance matrix of {JSON} has a column for each of its "
            "own sites, so they cannot be replaced alone. Give --distances as well."
        )
    # The table of points may be a list of pairs itself.
    alone = (
        "points" in sources and not arguments.roads and _is_same(sources["points"], sources.get("distances"))
    )
    choices = parse_column_flags(arguments.columns, [*sources, *["distances"] * alone])
    wanted = {name: _wanted(name, choices, sources, draft, arguments) for name in FIELDS}
    grids, refusals = {}, Refusals()
    for name in sources.keys() & _PART.keys():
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

    joined = "distances" in sources or "distances" in grids
    listed = joined or (draft.lists_distances and not arguments.roads)
    places = _read_places(draft, grids, wanted, arguments, measured=not listed)
    if joined:
        known = _known(draft, places)
        grid = grids.get("distances") or distances_grid(
            sources["distances"], wanted["distances"], known, draft.notes
        )
        pairs = read_distances(grid, wanted["distances"], known, arguments.radius_unit, draft.notes)
        pairing = Pairing(draft, pairs, known)
        places = pairing.keyed(places)
    for table in places.values():
        _add_places(draft, table, arguments, joined=listed)
    if joined:
        pairing.add_distances()


def _is_same(points: Source, distances: Source | None) -> bool:
    return distances is None or (
        distances.frame is points.frame and (distances.data, distances.part) == (points.data, points.part)
    )


def _wanted(
    name: str, choices: Mapping[str, Choices], given: Collection[str], draft: Draft, arguments: Arguments
) -> Wanted:
    """A rule's column stays unread unless its rule is given, so that older tables mean what they did."""
    unasked = [
        field
        for field, rule in _RULES.items()
        if getattr(arguments, rule) is None and rule not in draft.document
    ]
    if (
        any(header for field, header in choices[name].items() if field.startswith("capacity"))
        and "capacity" in unasked
    ):
        unasked.remove("capacity")
    fields = POINT_FIELDS if name == "points" and "sites" in given else FIELDS[name]
    for field in unasked:
        if choices[name].get(field):
            draft.notes.add(f"--column {name}.{field} is read only with {gaps.RULE_FLAGS[field]}.")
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
            f"--column distances.{next(iter(wanted['distances'].choices))}: there is no table of distances; "
            "give one with --distances FILE. Otherwise drop the flag."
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
    has_unit = (measured and arguments.radius_unit) or (arguments.min_spacing and arguments.min_spacing.unit)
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
        given = [str(row["id"]) for row in draft.rows(_PART[name]) if "id" in row]
        return ids_in_json(name, given) if given else None

    points = ids("points")
    if points is None:
        raise InputError(f"--distances: {JSON} has no demand points with ids. Add them.")
    also_sites = "points" in places and _site_terms(places["points"])
    return Known(points, replace(points, name="sites") if also_sites else ids("sites"))


def _site_terms(points: Places) -> list[str]:
    return [term for term in SITE_TERMS if term in points.values]


def _add_places(draft: Draft, places: Places, arguments: Arguments, *, joined: bool) -> None:
    table, wanted = places.table, places.wanted
    table.note_columns()
    ids = places.ids(joined=joined)
    parts = {_PART[wanted.table]: POINT_FIELDS if wanted.table == "points" else FIELDS["sites"]}
    if wanted.table == "points" and (terms := _site_terms(places)):
        table.note(f"every point is also a site, with its {', '.join(terms)} from this table.")
        parts["sites"] = FIELDS["sites"]
    for part, fields in parts.items():
        draft.set(part, places.records(ids, fields), table.label, row_locator(table.layout, places.rows))
        draft.places[part] = places
    if wanted.table == "points" and "demand" not in places.values:
        gaps.note_counting_one(table, wanted, "demand")
    if arguments.budget is not None and "cost" in wanted.fields and "cost" not in places.values:
        gaps.note_counting_one(table, wanted, "cost")
