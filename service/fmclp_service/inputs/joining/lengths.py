"""The radii, in the unit of the distances."""

from fmclp_service.inputs.arguments import Arguments
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.flags import Figure
from fmclp_service.inputs.joining.draft import JSON, Draft
from fmclp_service.inputs.units import METRES, MINUTES, Unit, unit_in
from fmclp_service.inputs.wording import flag, quoted
from fmclp_worker.model.figures import clean_array


def distance_unit(draft: Draft, arguments: Arguments) -> Unit | None:
    """None if the files do not state it."""
    if arguments.roads:
        unit = arguments.radius_unit or column_unit(draft) or METRES
        return MINUTES if unit.kind == "time" else METRES
    if draft.lists_distances:
        return draft.listing.unit if draft.listing else None
    return METRES if draft.has("lat") else draft.plane_unit


def radius_in(unit: Unit | None, draft: Draft, arguments: Arguments) -> Figure | None:
    radius = arguments.radius
    if radius is None or radius.unit is None:
        return radius.figure if radius else None
    if unit and unit.kind == radius.unit.kind:
        return radius.in_unit(unit)
    if not draft.lists_distances and radius.unit.kind == "time":
        raise InputError(
            f"{flag('radius')} {radius}: a time needs {flag('roads', 'FILE')}, or "
            f"{flag('distances', 'FILE')} with travel times."
        )
    if not draft.lists_distances:
        return radius.in_unit(METRES)  # there are no coordinates, which the validator reports
    if not draft.listing or draft.listing.header is None:
        origin = draft.listing.label if draft.listing else JSON
        raise InputError(
            f"{flag('radius')} {radius}: {origin} does not state the unit of its distances. Give a bare "
            "number."
        )
    label, header = draft.listing.label, quoted(draft.listing.header)
    if unit:
        raise InputError(
            f"{flag('radius')} {radius} is a {radius.unit.kind}, but {label} has {unit.name} under {header}."
        )
    example = "distance_m" if radius.unit.kind == "length" else "time_min"
    raise InputError(
        f"{flag('radius')} {radius}: the header {header} of {label} does not state a unit. Give a bare "
        f"number in the table's own unit, or write the unit into the header, as in {example}."
    )


def convert_own_radii(unit: Unit | None, draft: Draft, arguments: Arguments, part: str) -> None:
    """A column of radii may state its unit too."""
    if not draft.has("radius", part):
        return
    stated, origin = column_unit(draft, part), draft.origin(part)
    if unit and stated is None and arguments.radius_unit not in (None, unit):
        draft.notes.warn(f"{origin}: the sites' own radii state no unit, and were read as {unit.name}.")
    if unit is None or stated in (None, unit):
        return
    assert stated is not None
    if stated.kind != unit.kind:
        raise InputError(
            f"{origin}: the radii are in {stated.name} by their header, but the distances are in "
            f"{unit.name}. Give both as lengths or both as times."
        )
    sites = draft.columns(part)
    radii = sites.numbers("radius").mapped(lambda values: clean_array(values * stated.size / unit.size, 15))
    draft.document[part] = sites.changing(radius=radii)
    draft.notes.add(f"{origin}: converted the radii from {stated.name} to {unit.name}.")


def column_unit(draft: Draft, part: str = "sites") -> Unit | None:
    table = draft.places[part].table if part in draft.places else None
    return unit_in(table.header[table.columns["radius"]]) if table and "radius" in table.columns else None
