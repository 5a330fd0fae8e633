"""Each mode's table of tags.

The facts are from the OpenStreetMap wiki and the profiles of OSRM, GraphHopper and Valhalla. Where two of
these three agree, the table follows them; docs/roads.md lists the exceptions.
"""

from dataclasses import dataclass

from fmclp_service.inputs.roads.rules.classes import FOOTWAYS, MOTORWAYS, ROADS, words


@dataclass(frozen=True)
class Mode:
    label: str
    speed: tuple[float, ...] | None  # km/h; None goes by each road's limit
    keys: tuple[str, ...]  # what the tags call it, the most specific first
    classes: frozenset[str]  # open unless a tag closes them; the others are closed unless one opens them
    closing_tags: tuple[tuple[str, str], ...]  # these go before all access tags
    barriers: frozenset[str]  # these stop it unless a tag lets it through; no others do


_FOR_ALL = ROADS | words("service ferry")
_IMPASSABLE = ("impassable", "yes")
_WALLS = words("fence wall")

WALK = Mode(
    label="on foot",
    speed=(3.5, 4.5, 5.5),
    keys=("foot",),
    classes=_FOR_ALL | FOOTWAYS | words("track path corridor elevator"),
    closing_tags=(_IMPASSABLE,),
    barriers=_WALLS,
)
BIKE = Mode(
    label="by bicycle",
    speed=(12, 15, 18),
    keys=("bicycle", "vehicle"),
    classes=_FOR_ALL | FOOTWAYS | words("track path cycleway"),
    closing_tags=(_IMPASSABLE,),
    barriers=_WALLS,
)
DRIVE = Mode(
    label="by car",
    speed=None,
    keys=("motorcar", "motor_vehicle", "vehicle"),
    classes=_FOR_ALL | MOTORWAYS,
    closing_tags=(
        _IMPASSABLE,
        ("status", "impassable"),
        ("smoothness", "impassable"),
        ("service", "emergency_access"),
        ("area", "yes"),
    ),
    barriers=_WALLS
    | words(
        "bollard block chain bar jersey_barrier barrier_board debris bus_trap sump_buster cycle_barrier "
        "motorcycle_barrier stile kissing_gate turnstile "
        # Only OSRM stops at these, but no car fits through them.
        "rope planter log wicket_gate horse_stile full-height_turnstile hedge guard_rail ditch"
    ),
)

MODES = {"walk": WALK, "bike": BIKE, "drive": DRIVE}
