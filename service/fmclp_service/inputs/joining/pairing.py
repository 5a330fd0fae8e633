"""The pairs of a table of distances, joined to the points and the sites."""

from collections.abc import Mapping
from typing import Any

from fmclp_service.inputs.columns.origins import Path, index_in, list_locator
from fmclp_service.inputs.columns.vocabulary import COORDINATES
from fmclp_service.inputs.distances.keys import Join, join
from fmclp_service.inputs.distances.known_ids import Known, refers_to_counter
from fmclp_service.inputs.distances.named_sites import site_names
from fmclp_service.inputs.distances.pairs import Distance, Pairs
from fmclp_service.inputs.errors import Refusals
from fmclp_service.inputs.joining.draft import Draft
from fmclp_service.inputs.joining.gaps import note_gaps, note_odd_figures
from fmclp_service.inputs.places.reader import Places
from fmclp_service.inputs.wording import listed

# From each label to its id; None for a row that was left out.
Names = Mapping[str, str | None]


class Pairing:
    """First the labels settle which columns are the ids; once those are in the draft, the pairs follow."""

    def __init__(self, draft: Draft, pairs: Pairs, known: Known) -> None:
        self._draft, self._pairs, self._known = draft, pairs, known
        self._joins: dict[str, Join] = {}
        self._left_out: dict[str, set[int]] = {}
        refusals = Refusals()
        with refusals.collecting():
            self._joins["points"] = join(pairs.label, pairs.points, known.points, draft.notes)
        if known.sites and not (refusals.lines and self._one_table):
            with refusals.collecting():
                key = self._joins["points"].key if self._one_table else None
                self._joins["sites"] = join(pairs.label, pairs.sites, known.sites, draft.notes, key)
        refusals.raise_any()

    @property
    def _one_table(self) -> bool:
        return self._known.sites is not None and self._known.sites.keys is self._known.points.keys

    def keyed(self, places: Mapping[str, Places]) -> dict[str, Places]:
        """With the id that the labels refer to, and without a totals row that they do not name."""
        keyed = {}
        for name, table in places.items():
            key, named = self._joins[name].key, set(self._joins[name].rows.values())
            if table.sums is not None and key.ids[table.sums] in self._pairs.sites.labels:
                named.add(table.sums)
            keyed[name] = table.keyed_by(key.column).settled(named)
        self._left_out = {name: table.left_out for name, table in keyed.items()}
        if self._one_table:
            self._left_out["sites"] = self._left_out["points"]
        return keyed

    def add_distances(self) -> None:
        draft, pairs = self._draft, self._pairs
        points = self._names(self._joins["points"], "points")
        sites = self._names(self._joins["sites"], "sites") if self._known.sites else self._add_named_sites()
        triples: list[list[Any]] = []
        kept = []
        # Under two spellings of an id, a pair may be listed twice alike.
        respelt = any(len(set(names.values())) < len(names) for names in (points, sites))
        seen: dict[tuple[str | None, str | None], Distance] = {}
        for at, (point, site, distance) in enumerate(
            zip(pairs.points.labels, pairs.sites.labels, pairs.distances, strict=True)
        ):
            pair = points[point], sites[site]
            if distance is None or None in pair or (respelt and seen.get(pair) == distance):
                continue
            if respelt:
                seen[pair] = distance
            triples.append([*pair, distance])
            kept.append(at)
        locate_pair = pairs.locate

        def locate(path: Path) -> str | None:
            pair = index_in(path, len(kept))
            return locate_pair(() if pair is None else (kept[pair], *path[1:]))

        draft.set("distances", {"pairs": triples}, pairs.label, locate)
        draft.pairs = pairs
        ids = [[str(row.get("id")) for row in draft.rows(part)] for part in ("demand_points", "sites")]
        note_gaps(pairs.label, triples, ids[0], ids[1] if self._known.sites else (), draft.notes)
        note_odd_figures(pairs.label, triples, draft.notes)

    def _names(self, joined: Join, table: str) -> Names:
        left_out = self._left_out.get(table, ())
        return {
            label: None if row in left_out else str(joined.key.ids[row]) for label, row in joined.rows.items()
        }

    def _add_named_sites(self) -> Names:
        draft, pairs, key = self._draft, self._pairs, self._joins["points"].key
        rows = {label: key.row(label) for label in dict.fromkeys(pairs.sites.labels)}
        found = {label: row for label, row in rows.items() if row is not None}
        # A site is a point if it is spelt like the point's id, or as this table spells that point.
        spelt = self._joins["points"].rows
        # A map program counts the rows of each layer apart, so its site 1 is not its point 1.
        apart = refers_to_counter(pairs.sites.header)
        at_points = (
            not apart
            and len(found) == len(rows)
            and all(label in spelt or key.is_text or key.ids[row] == label for label, row in found.items())
        )
        names = self._names(Join(key, found), "points") if at_points else site_names(pairs, draft.notes)
        first: dict[str, int] = {}
        for at, label in enumerate(pairs.sites.labels):
            if (name := names[label]) is not None:
                first.setdefault(name, at)
        points = {str(row["id"]): row for row in draft.rows("demand_points") if "id" in row}
        if "sites" in draft.document or (at_points and first.keys() == points.keys()):
            return names  # a site at every point is what the instance means without any
        if at_points:
            sites = [
                {k: points[site][k] for k in ("id", *COORDINATES) if k in points[site]} for site in first
            ]
            remark = "Each stands at the point of the same id"
        else:
            sites = [{"id": site} for site in first]
            remark = "They have no coordinates"
        draft.notes.add(
            f"{pairs.label}: the sites are those named here, {listed(list(first), 5)}. {remark}; --sites can "
            "place them."
        )
        draft.set(
            "sites",
            sites,
            pairs.label,
            list_locator(pairs.label, list(map(pairs.sites.place, first.values()))),
        )
        return names
