"""From a path into the instance back to the cell that it came from."""

from collections.abc import Callable, Mapping, Sequence

from fmclp_service.inputs.columns.table import Layout
from fmclp_service.inputs.columns.vocabulary import with_ends
from fmclp_worker.model.arrays import Indices

Path = Sequence[str | int]
# Takes what is left of a path below one list of the instance.
Locator = Callable[[Path], str | None]


def index_in(path: Path, length: int) -> int | None:
    """The first step of `path`, if it is an index of a list of that length."""
    return path[0] if path and isinstance(path[0], int) and 0 <= path[0] < length else None


def row_locator(
    layout: Layout, rows: Indices | None = None, fields: Mapping[str | int, str] | None = None
) -> Locator:
    """For a list with an entry for each of `rows` (default: all); `fields` renames the entries' keys."""
    taken = range(len(layout.row_numbers)) if rows is None else rows

    def locate(path: Path) -> str:
        entry = index_in(path, len(taken))
        if entry is None:
            return layout.label
        field = str((fields or {}).get(path[1], path[1])) if len(path) > 1 else ""
        component = index_in(path[2:], 3)
        part = field if component is None else with_ends(field)[component]
        return layout.place(taken[entry], layout.columns.get(part, layout.columns.get(field)))

    return locate


def list_locator(label: str, places: Sequence[str]) -> Locator:
    def locate(path: Path) -> str:
        entry = index_in(path, len(places))
        return label if entry is None else places[entry]

    return locate
