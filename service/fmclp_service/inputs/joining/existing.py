"""Today's sites from a table of their own, and the sites that a flag requires or excludes."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count

import numpy as np

from fmclp_service.columns.numbers import Numbers
from fmclp_service.columns.pairs import PairColumns
from fmclp_service.columns.places import Columns, Values
from fmclp_service.fields.kinds import suggestion
from fmclp_service.fields.rows import GLOBE, PLACE, PLANE
from fmclp_service.inputs.columns.vocabulary import COUNTER
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.joining.draft import EXISTING, Draft
from fmclp_service.inputs.places.reader import Places
from fmclp_service.inputs.simplifying import simplify
from fmclp_service.inputs.wording import counted, flag, listed, quoted
from fmclp_worker.model.arrays import Indices, Mask

# Two files may round one place differently: by about 10 m on the globe, and by this share of x and y.
_SAME_DEGREES, _SAME_SHARE = 1e-4, 2e-6


def has_own_ids(places: Places) -> bool:
    """As against row numbers, ours or a map program's."""
    column = places.table.columns.get("id")
    header = "" if column is None else simplify(places.table.header[column])
    return column is not None and not (header and COUNTER.fullmatch(header))


def join_existing(draft: Draft, *, measured: bool) -> None:
    """An id that a candidate has too is the same site, unless the two lie apart."""
    if EXISTING not in draft.places:
        return
    label = draft.origin(EXISTING)
    places, own = draft.places.pop(EXISTING), draft.document.pop(EXISTING)
    if "existing" in places.table.columns and not own.marked("existing").all():
        raise InputError(
            f"{label}: {flag('existing')} takes today's sites alone, but its own column says that some do "
            f"not exist. Give the table as {flag('sites', ...)}, with {flag('add', ...)}."
        )
    candidates = draft.places.get("sites" if "sites" in draft.document else "demand_points")
    sites, ids = sites_of(draft), list(map(str, own.plain("id")))
    row_of = {str(id_): row for row, id_ in enumerate(sites.plain("id"))}
    twins = np.array([row_of.get(id_, -1) for id_ in ids])
    is_named = has_own_ids(places) and (candidates is None or has_own_ids(candidates))
    is_same = (twins >= 0) & is_named & ~_lie_apart(own, sites, twins)
    clashing = [id_ for id_, clashes in zip(ids, (twins >= 0) & ~is_same, strict=True) if clashes]
    if clashing and has_own_ids(places) and not measured:
        raise InputError(
            f"{label}: {listed(clashing, 5)} also name candidates at other places, so the distances could "
            "mean either. Give each site an id of its own."
        )
    renamed = set(clashing if has_own_ids(places) else ids)
    taken = row_of.keys() | ids
    names = [next(it for it in _other_ids(id_) if it not in taken) if id_ in renamed else id_ for id_ in ids]
    if renamed:
        cause = "candidates elsewhere have the same ids" if is_named else "row numbers match no other table's"
        other = [name for name, id_ in zip(names, ids, strict=True) if name != id_]
        draft.notes.add(f"{label}: {cause}, so these existing sites are called {listed(other, 5)}.")
    draft.notes.add(
        f"{label}: {counted(len(own), 'existing site')}, of which {is_same.sum():,} "
        f"{'is' if is_same.sum() == 1 else 'are'} among the candidates."
    )
    own = own.changing(id=names, existing=[True] * len(own))
    further = own.among(~is_same)
    if not measured:
        _check_listed(draft, label, list(further.plain("id")))
    draft.document["sites"] = _updated(sites, twins[is_same], own.among(is_same))
    rows, locator = np.flatnonzero(~is_same), draft.locators.pop(EXISTING)
    draft.append_sites(further, lambda path: locator((int(rows[int(path[0])]), *path[1:])))


def mark_sites(draft: Draft, keyword: str, field: str, ids: Sequence[str]) -> None:
    if not ids or not (sites := sites_of(draft)):
        return
    known = list(map(str, sites.plain("id")))
    if unknown := sorted(set(ids).difference(known), key=ids.index):
        raise InputError(
            f"{flag(keyword)}: there is no site {quoted(unknown[0])}. {suggestion(unknown[0], known)}"
        )
    chosen = set(ids)
    marks = [True if id_ in chosen else mark for id_, mark in zip(known, sites.plain(field), strict=True)]
    draft.document["sites"] = sites.changing(**{field: marks})


def sites_of(draft: Draft) -> Columns:
    """Without a list of sites, every point is one."""
    if "sites" in draft.document:
        return draft.columns("sites")
    points = draft.columns("demand_points")
    if locator := draft.locators.get("demand_points"):
        draft.locators["sites"] = locator
    return Columns(len(points), {name: it for name, it in points.values.items() if name in PLACE})


def _other_ids(id_: str) -> Iterator[str]:
    yield f"existing-{id_}"
    yield from (f"existing-{id_}-{number}" for number in count(2))


def _lie_apart(own: Columns, sites: Columns, twins: Indices) -> Mask:
    """Not so where either has no coordinates."""
    if not len(sites):
        return twins >= 0
    degrees = np.abs(own.coordinates(GLOBE) - sites.coordinates(GLOBE)[twins])
    here, there = own.coordinates(PLANE), sites.coordinates(PLANE)[twins]
    size = np.abs(here).max(axis=1, keepdims=True)
    return np.asarray(((degrees > _SAME_DEGREES) | (np.abs(here - there) > _SAME_SHARE * size)).any(axis=1))


def _updated(sites: Columns, rows: Indices, own: Columns) -> Columns:
    """What the table of existing sites says of a candidate holds, except for its id and its place."""
    changes: dict[str, Values] = {}
    for name, column in own.values.items() if len(own) else ():
        values = list(sites.plain(name))
        for row, value in zip(rows.tolist(), own.plain(name), strict=True):
            if value is not None and (name not in PLACE or values[row] is None):
                values[row] = value
        if isinstance(column, Numbers):
            present = np.array([value is not None for value in values])
            changes[name] = Numbers.of_json([it for it in values if it is not None]).spread_over(present)
        else:
            changes[name] = values
    return sites.changing(**changes)


def _check_listed(draft: Draft, label: str, ids: list[str]) -> None:
    """Sites that no table of candidates has need their distances too."""
    pairs, unlisted = draft.document["distances"].get("pairs", ()), set(ids)
    with suppress(LookupError, TypeError):  # what is malformed is left for the validator
        ends = pairs.sites.ids if isinstance(pairs, PairColumns) else (pair[1] for pair in pairs)
        unlisted.difference_update(map(str, ends))
    named = listed([id_ for id_ in ids if id_ in unlisted], 5)
    if ids and len(unlisted) == len(ids):
        raise InputError(
            f"{label}: the distances name none of {named}. Add their distances, under the same ids."
        )
    if unlisted:
        draft.notes.warn(f"{label}: the distances do not name {named}, so these sites cover nobody.")
