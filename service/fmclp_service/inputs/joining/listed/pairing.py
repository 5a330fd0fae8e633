"""The pairs of a table of distances, joined to the points and the sites."""

from collections.abc import Mapping

import numpy as np

from fmclp_service.columns.numbers import Numbers
from fmclp_service.columns.pairs import Ends, PairColumns
from fmclp_service.columns.places import Columns
from fmclp_service.inputs.columns.origins import Path, index_in, list_locator
from fmclp_service.inputs.columns.vocabulary import COORDINATES
from fmclp_service.inputs.distances.keys import Join, join
from fmclp_service.inputs.distances.known_ids import Known, refers_to_counter
from fmclp_service.inputs.distances.named_sites import site_names
from fmclp_service.inputs.distances.pairs import End, Pairs
from fmclp_service.inputs.errors import Refusals
from fmclp_service.inputs.joining.draft import Draft, Listing
from fmclp_service.inputs.joining.listed.gaps import note_gaps, note_odd_figures
from fmclp_service.inputs.places.reader import Places
from fmclp_service.inputs.wording import flag, listed
from fmclp_worker.model.fuzzy import TRIANGLE

# From each label that names a row to its id; None if that row was left out.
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
        ends = _ends(pairs.points, points), _ends(pairs.sites, sites)
        is_kept = pairs.distances.present & (ends[0].index >= 0) & (ends[1].index >= 0)
        # Under two spellings of an id, a pair may be listed twice alike.
        if any(
            len(end.ids) < sum(map(bool, names.values()))
            for end, names in zip(ends, (points, sites), strict=True)
        ):
            alike = np.column_stack([*(it.index for it in ends), pairs.distances.lifted(TRIANGLE, 0)])
            rows = np.flatnonzero(is_kept)
            is_kept[np.delete(rows, np.unique(alike[rows], axis=0, return_index=True)[1])] = False
        kept, locate_pair = np.flatnonzero(is_kept), pairs.locate
        columns = PairColumns(ends[0].among(kept), ends[1].among(kept), pairs.distances.among(is_kept))

        def locate(path: Path) -> str | None:
            pair = index_in(path, len(kept))
            return locate_pair(() if pair is None else (int(kept[pair]), *path[1:]))

        draft.set("distances", {"pairs": columns}, pairs.label, locate)
        draft.listing = Listing(pairs.label, pairs.header, pairs.unit)
        site_ids = draft.ids("sites") if self._known.sites else ()
        note_gaps(pairs.label, columns, draft.ids("demand_points"), site_ids, draft.notes)
        note_odd_figures(pairs.label, columns, draft.notes)

    def _names(self, joined: Join, table: str) -> Names:
        left_out = self._left_out.get(table, ())
        return {
            label: None if row in left_out else str(joined.key.ids[row]) for label, row in joined.rows.items()
        }

    def _add_named_sites(self) -> Names:
        draft, pairs, key = self._draft, self._pairs, self._joins["points"].key
        rows = {label: key.row(label) for label in pairs.sites.labels}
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
        first: dict[str, str] = {}
        for label in pairs.sites.labels:
            if (name := names[label]) is not None:
                first.setdefault(name, label)
        points = draft.columns("demand_points")
        row_of = {str(id_): row for row, id_ in enumerate(points.plain("id"))}
        if "sites" in draft.document or (at_points and first.keys() == row_of.keys()):
            return names  # a site at every point is what the instance means without any
        if at_points:
            taken = [row_of[site] for site in first]
            ids = points.plain("id")
            places = {axis: Numbers.of(points.numbers(axis).likely[taken]) for axis in COORDINATES}
            sites = Columns.of(len(first), {"id": [ids[row] for row in taken]} | places)
            remark = "Each stands at the point of the same id"
        else:
            sites = Columns.of(len(first), {"id": list(first)})
            remark = "They have no coordinates"
        draft.notes.add(
            f"{pairs.label}: the sites are those named here, {listed(list(first), 5)}. {remark}; "
            f"{flag('sites', ...)} can place them."
        )
        draft.set(
            "sites",
            sites,
            pairs.label,
            list_locator(pairs.label, list(map(pairs.sites.place, first.values()))),
        )
        return names


def _ends(end: End, names: Names) -> Ends:
    """A label that is left out has the index -1."""
    ids = list(dict.fromkeys(filter(None, names.values())))
    position = {id_: at for at, id_ in enumerate(ids)}
    index = np.array([position.get(names.get(label) or "", -1) for label in end.labels], dtype=np.int32)
    return Ends(ids, index[end.index])
