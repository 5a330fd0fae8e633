"""Which sheet, layer or member of a file is the table that is wanted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import Fit, Row
from fmclp_service.inputs.formats.sources import Source
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.simplifying import simplify
from fmclp_service.inputs.wording import listed, printable, quoted

AREAS = "areas"  # sought in place of a table

_USUAL_NAMES = {
    AREAS: ("regions", "boundary", "boundaries"),
    "points": ("point", "demand", "demandpoints"),
    "sites": ("site", "candidates", "candidatesites", "facilities"),
    "distances": ("distance", "matrix", "distancematrix"),
}


@dataclass(frozen=True)
class Sought:
    table: str  # points, sites, existing, distances or areas
    fit: Fit
    notes: Notes


def named_part(source: Source, noun: str, names: Sequence[str]) -> str | None:
    """The one that `FILE:NAME` asks for."""
    if source.part is None:
        return None
    matches = [name for name in names if name == source.part] or [
        name for name in names if name.casefold().strip() == source.part.casefold().strip()
    ]
    if len(matches) != 1:
        raise InputError(f"{source.name}: there is no {noun} {quoted(source.part)}. It has {listed(names)}.")
    return matches[0]


def fitting_part(
    source: Source, noun: str, names: Sequence[str], head_of: Callable[[str], Sequence[Row]], sought: Sought
) -> str | None:
    """The one that is called after the table, or whose first rows fit best. None if all are empty."""
    called = [name for name in names if simplify(name) == sought.table]
    if len(called) == 1 and head_of(called[0]):
        return called[0]
    fits = {name: sought.fit(head) for name in names if (head := head_of(name))}
    best = [name for name in fits if fits[name] == max(fits.values())]
    chosen = [name for name in best if simplify(name) in _USUAL_NAMES[sought.table]] or best
    if len(chosen) > 1:
        raise InputError(
            f"{source.name}: it is not clear which of the {noun}s {listed(chosen)} holds the {sought.table}. "
            f"Name it, as in {quoted(f'{printable(source.name)}:{chosen[0]}', 300)}."
        )
    return chosen[0] if chosen else None


def part_label(source: Source, noun: str, chosen: str, names: Sequence[str], sought: Sought) -> str:
    label = f"{source.name}, {noun} {quoted(chosen)}"
    if others := [name for name in names if name != chosen]:
        sought.notes.add(f"{label}: read as the {sought.table}; other {noun}s: {listed(others)}.")
    return label
