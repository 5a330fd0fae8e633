"""Tables of points, sites and distances put together as one instance."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from fmclp_service.inputs.columns.column_flags import Choices, parse_column_flags
from fmclp_service.inputs.columns.headers import Wanted
from fmclp_service.inputs.columns.table import Table
from fmclp_service.inputs.columns.vocabulary import COORDINATES, FIELDS, POINT_FIELDS, SITE_TERMS
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.files import Source
from fmclp_service.inputs.joining.distances import read_distances
from fmclp_service.inputs.joining.known_ids import Known, KnownIds
from fmclp_service.inputs.joining.origins import Locator, list_locator, row_locator
from fmclp_service.inputs.joining.pairs import Pairs
from fmclp_service.inputs.joining.places import read_places
from fmclp_service.inputs.joining.spreads import check_spread, widen_demand, widen_distances
from fmclp_service.inputs.wording import listed

_JSON = "the JSON instance"


@dataclass(frozen=True, eq=False)
class TableInstance:
    """An instance as JSON values, not validated yet, with sentences on how its tables were read."""

    document: dict[str, Any]
    notes: tuple[str, ...]
    _locators: dict[str, Locator] = field(default_factory=dict, repr=False)

    def locate(self, path: Sequence[str | int]) -> str | None:
        """The file, row and column behind a path into the document; None if no table gave that part."""
        locator = self._locators.get(str(path[0])) if path else None
        if locator is None:
            return None
        steps = [int(step) if isinstance(step, str) and step.isdecimal() else step for step in path]
        return locator(steps[2:] if path[0] == "distances" else steps[1:])


def read_tables(
    points: Source | None,
    *,
    sites: Source | None = None,
    distances: Source | None = None,
    columns: Sequence[str] = (),
    demand_spread: float | None = None,
    distance_spread: float | None = None,
    base: dict[str, Any] | None = None,
) -> TableInstance:
    """The instance that the tables describe. They replace those parts of `base`, which is left untouched."""
    if points is None and base is None:
        raise InputError("There are no demand points. Give a table of them, or a JSON instance.")
    check_spread("--demand-spread", demand_spread)
    check_spread("--distance-spread", distance_spread)
    sources = {"points": points, "sites": sites, "distances": distances}
    choices = parse_column_flags(columns, [name for name, source in sources.items() if source])

    draft = _Draft(dict(base or {}))
    measured = distances is None and not draft.lists("pairs") and not draft.lists("matrix")
    if points:
        draft.add_points(points, choices["points"], measured=measured, also_sites=sites is None)
    if sites:
        if distances is None and draft.lists("matrix"):
            raise InputError(
                f"--sites {sites.name}: the distance matrix of {_JSON} has a column for each of its own "
                "sites, so they cannot be replaced alone. Give --distances as well."
            )
        draft.add_sites(sites, choices["sites"], measured=measured)
    if distances:
        draft.add_distances(distances, choices["distances"])
    if demand_spread is not None:
        widen_demand(draft.document, demand_spread, points.name if points else _JSON)
    if distance_spread is not None:
        widen_distances(draft.document, distance_spread, distances.name if distances else _JSON, draft.notes)
    return TableInstance(draft.document, tuple(draft.notes), draft.locators)


@dataclass
class _Draft:
    document: dict[str, Any]
    notes: list[str] = field(default_factory=list)
    locators: dict[str, Locator] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)

    def lists(self, form: str) -> bool:
        distances = self.document.get("distances")
        return isinstance(distances, dict) and form in distances

    def add_points(self, source: Source, choices: Choices, *, measured: bool, also_sites: bool) -> None:
        wanted = Wanted("points", FIELDS["points"] if also_sites else POINT_FIELDS, choices)
        places = read_places(source, wanted, self.notes, measured=measured)
        self._set_rows("demand_points", places.records(POINT_FIELDS), places.table)
        if terms := [term for term in SITE_TERMS if term in places.values]:
            places.table.note(f"every point is also a site, with its {', '.join(terms)} from this table.")
            self._set_rows("sites", places.records(FIELDS["sites"]), places.table)

    def add_sites(self, source: Source, choices: Choices, *, measured: bool) -> None:
        places = read_places(source, Wanted("sites", FIELDS["sites"], choices), self.notes, measured=measured)
        self._set_rows("sites", places.records(FIELDS["sites"]), places.table)

    def add_distances(self, source: Source, choices: Choices) -> None:
        point_ids, site_ids = self._ids("demand_points"), self._ids("sites")
        if not point_ids:
            raise InputError(f"--distances {source.name}: {_JSON} has no demand points with ids. Add them.")
        known = Known(
            KnownIds("points", dict.fromkeys(point_ids), self.tables.get("demand_points")),
            KnownIds("sites", dict.fromkeys(site_ids), self.tables.get("sites")) if site_ids else None,
        )
        pairs = read_distances(source, choices, known, self.notes)
        if "sites" not in self.document:
            self._add_sites_named_in(pairs, point_ids)
        triples = [
            [point_ids.get(point, point), (site_ids or point_ids).get(site, site), distance]
            for point, site, distance in zip(pairs.points, pairs.sites, pairs.distances, strict=True)
        ]
        self._set("distances", {"pairs": triples}, pairs.label, pairs.locate)

    def _add_sites_named_in(self, pairs: Pairs, point_ids: dict[str, str]) -> None:
        places = {point_ids.get(site, site): place for site, place in pairs.site_places().items()}
        points = self._by_id("demand_points")
        if places.keys() == points.keys():
            return  # a site at every point is what the instance means without any
        if strangers := [site for site in places if site not in points]:
            sites = [{"id": site} for site in places]
            remark = f"They have no coordinates, as not all are points ({listed(strangers, 3)})"
        else:
            kept = ("id", *COORDINATES)
            sites = [{key: points[site][key] for key in kept if key in points[site]} for site in places]
            remark = "Each stands at the point of the same id"
        self.notes.append(
            f"{pairs.label}: the sites are those named here, {listed(list(places), 5)}. "
            f"{remark}; --sites can place them."
        )
        self._set("sites", sites, pairs.label, list_locator(pairs.label, list(places.values())))

    def _by_id(self, part: str) -> dict[str, dict[str, Any]]:
        rows = self.document.get(part)
        if not isinstance(rows, list):
            return {}
        return {str(row["id"]): row for row in rows if isinstance(row, dict) and "id" in row}

    def _ids(self, part: str) -> dict[str, str]:
        """From each id as a table spells it, with its accents composed, to the instance's spelling."""
        return {unicodedata.normalize("NFC", given): given for given in self._by_id(part)}

    def _set_rows(self, part: str, records: list[dict[str, Any]], table: Table) -> None:
        self.tables[part] = table
        self._set(part, records, table.label, row_locator(table.layout))

    def _set(self, part: str, value: Any, label: str, locator: Locator) -> None:
        if part in self.document:
            self.notes.append(f"{label}: replaces the {part} of {_JSON}.")
        self.document[part], self.locators[part] = value, locator
