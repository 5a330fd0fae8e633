"""From files and flags to a request."""

import copy
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fmclp_service.hosting.settings import BadSetting, from_environment
from fmclp_service.inputs.arguments import Arguments, parse_arguments
from fmclp_service.inputs.errors import InputError, Refusals
from fmclp_service.inputs.formats.layers.geojson import is_json_table
from fmclp_service.inputs.formats.rasters.geotiff import as_raster
from fmclp_service.inputs.formats.sources import Source, open_source
from fmclp_service.inputs.formats.text.json_file import first_character, read_json
from fmclp_service.inputs.joining import lengths
from fmclp_service.inputs.joining.axes import settle_axes
from fmclp_service.inputs.joining.doubts import note_doubts, note_radius_beyond_pairs
from fmclp_service.inputs.joining.draft import EXISTING, JSON, Draft
from fmclp_service.inputs.joining.existing import join_existing, mark_sites
from fmclp_service.inputs.joining.facts import state_facts
from fmclp_service.inputs.joining.ground import place_on_the_ground
from fmclp_service.inputs.joining.open_data.steps import OpenData
from fmclp_service.inputs.joining.spreads import widen_demand, widen_distances
from fmclp_service.inputs.joining.strays import note_strays
from fmclp_service.inputs.joining.streets import check_road_flags, measure_along_streets
from fmclp_service.inputs.joining.tables import add_tables
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.progress import Progress
from fmclp_service.inputs.request import Request
from fmclp_service.inputs.units import METRES
from fmclp_service.schemas import Limits
from fmclp_service.schemas.json_text import collector_paused

_MOST_POINTS = 50_000_000


def local_limits() -> Limits:
    """Those of the settings. Where no service is involved, there may be more points by default."""
    return from_environment(Limits, max_demand_points=_MOST_POINTS)


def read_request(
    source: Any, *, progress: Progress | None = None, asked: Collection[str] = (), **keywords: Any
) -> Request:
    """Each table is a path, `FILE:NAME`, `-` or a data frame; `source` may be a JSON instance or a dict too.

    The keywords are those of fields/reading.py, as text or as Python values. `asked` are further ones,
    whose columns are to be read. Raises InputError.
    """
    arguments = parse_arguments(keywords)
    named = {
        "points": source,
        "sites": arguments.sites,
        "existing": arguments.existing,
        "distances": arguments.distances,
        **arguments.layers,
    }
    given = {table: name for table, name in named.items() if table == "points" or name is not None}
    check_road_flags(arguments, distances="distances" in given)
    try:
        limits = local_limits()
    except BadSetting as error:
        raise InputError(str(error)) from None
    sources = _open(given, arguments, limits)
    notes, first = Notes(), sources.get("points")
    request = Request(
        first.name if first else "the instance",
        limits,
        {},
        notes.routine,
        notes.doubts,
        notes.facts,
        notes.if_changed,
    )
    request.paths = [opened.path for opened in sources.values() if opened.path]
    # Figures so large that a check overflows are for the validator to refuse.
    with collector_paused(), np.errstate(over="ignore", invalid="ignore"):
        raster = first and as_raster(first)
        base = {} if raster else _base(source, first, request, notes)
        draft = Draft(
            dict(base or {}),
            notes,
            frozenset(
                [*asked, *arguments.fields, *arguments.sizes, *given, *(base or ()), *_curve_of(request)]
            ),
        )
        request.body["instance"], request.locate = draft.document, draft.locate
        request.frames = draft.frames
        layers = {name: sources[name] for name in arguments.layers}
        open_data = OpenData(draft, layers, arguments, request, progress or (lambda *_: None))
        if raster:
            open_data.add_raster(raster)
        tables = sources.keys() - layers.keys() - ({"points"} if base is not None else set())
        add_tables(draft, {name: opened for name, opened in sources.items() if name in tables}, arguments)
        if (raster or base is None) and first and first.path:
            draft.document["name"] = _name(first.path)[: limits.max_text_length]
        _apply_flags(draft, open_data, arguments, request, progress)
        state_facts(draft, sources, arguments, lengths.distance_unit(draft, arguments))
    draft.places.clear()  # their cells, which the request would otherwise keep alive
    return request


def _open(given: Mapping[str, Any], arguments: Arguments, limits: Limits) -> dict[str, Source]:
    if [name for name in given.values() if isinstance(name, str)].count("-") > 1:
        raise InputError("Only one file can come from standard input.")
    sources, refusals = {}, Refusals()
    for table, name in given.items():
        if not (table == "points" and isinstance(name, Mapping)):
            with refusals.collecting():
                sources[table] = open_source(name, table, arguments.encoding, limits)
    refusals.raise_any()
    return sources


def _base(given: Any, source: Source | None, request: Request, notes: Notes) -> dict[str, Any] | None:
    """The JSON instance, unless the points are a table."""
    if source is None:
        document = copy.deepcopy(dict(given))
    elif (source.name.lower().endswith(".json") or first_character(source) == b"{") and not is_json_table(
        source
    ):
        document = read_json(source, notes)
    else:
        return None
    if isinstance(document, dict) and "instance" in document and "demand_points" not in document:
        request.body, request.wrapped, document = document, True, document["instance"]
    if not isinstance(document, dict):
        raise InputError(f'{request.file}: an instance is a JSON object with "demand_points".')
    return document


def _curve_of(request: Request) -> Collection[str]:
    options = request.body.get("options")
    curve = options.get("curve") if isinstance(options, dict) else None
    return curve if isinstance(curve, dict) else ()


def _name(path: Path) -> str:
    stem = Path(path.stem).stem if path.suffix.lower() in (".gz", ".bz2", ".xz", ".zip") else path.stem
    return stem.encode(errors="replace").decode()


def _apply_flags(
    draft: Draft, open_data: OpenData, arguments: Arguments, request: Request, progress: Progress | None
) -> None:
    settle_axes(draft, arguments)
    other_unit = place_on_the_ground(draft, arguments)
    unit = lengths.distance_unit(draft, arguments)
    request.distance_unit = unit.symbol if unit else None
    for part in ("sites", EXISTING):
        lengths.convert_own_radii(unit, draft, arguments, part)
    if not draft.uses_listed_distances(arguments):
        note_strays(draft)
    open_data.shape_places()
    join_existing(draft, measured=not draft.uses_listed_distances(arguments))
    radius = lengths.radius_in(unit, draft, arguments)
    note_radius_beyond_pairs(draft, arguments, radius)
    spacings = {name: it.in_unit(draft.plane_unit or METRES) for name, it in arguments.lengths.items()}
    request.set_fields(**arguments.fields | spacings | {"radius": radius})
    open_data.lay_grid()
    mark_sites(draft, "require", "required", arguments.require)
    mark_sites(draft, "exclude", "excluded", arguments.exclude)
    note_doubts(draft, arguments, other_unit)
    if arguments.roads:
        measure_along_streets(draft, arguments, unit, request, progress)
    if arguments.demand_spread is not None:
        widen_demand(draft, arguments.demand_spread)
    if arguments.distance_spread is not None:
        origin = str(arguments.roads or (draft.listing.label if draft.listing else JSON))
        widen_distances(draft, arguments.distance_spread, origin)
    given = {"demand": arguments.demand_unit, "distance": request.distance_unit, "cost": arguments.cost_unit}
    # Only on request, since an older service refuses the field.
    if (arguments.demand_unit or arguments.cost_unit) and isinstance(
        units := draft.document.get("units", {}), dict
    ):
        draft.document["units"] = units | {name: word for name, word in given.items() if word}
