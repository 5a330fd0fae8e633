"""What a report says about the inputs, beyond what it can tell from the instance."""

from collections.abc import Mapping

from fmclp_service.inputs.arguments import Arguments
from fmclp_service.inputs.formats.sources import Source
from fmclp_service.inputs.joining.draft import Draft
from fmclp_service.inputs.units import Unit
from fmclp_service.inputs.wording import counted, flag


def state_facts(draft: Draft, sources: Mapping[str, Source], arguments: Arguments, unit: Unit | None) -> None:
    facts = draft.notes.facts
    # A report is passed around, so it names files without their folders.
    names = [
        (source.path.name if source.path else source.name) + (f":{source.part}" if source.part else "")
        for source in sources.values()
    ]
    if names:
        facts["Read from"] = ", ".join(dict.fromkeys(names))
    if arguments.radius and (arguments.radius.unit or unit) and not draft.has("radius", "sites"):
        facts["Radius"] = (
            str(arguments.radius)
            if arguments.radius.unit or not unit
            else f"{arguments.radius} {unit.symbol}"
        )
    if grid := draft.grid:
        where = " near a street" if arguments.roads else ""
        facts["Grid"] = f"{counted(grid.size, 'candidate')}{where}, {grid.label} apart"
        draft.notes.add(f"{flag('grid')}: {facts['Grid']}.")
    if draft.listing:
        facts["Distances"] = "From a table" + (f", in {unit.name}" if unit else ", in its own unit")
    spreads = {"demand": arguments.demand_spread, "distances": arguments.distance_spread}
    if widened := [f"{name} by ±{100 * spread:.6g} %" for name, spread in spreads.items() if spread]:
        facts["Widened"] = ", ".join(widened).capitalize()
