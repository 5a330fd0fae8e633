"""Who may go where: each mode's table, and how a way's or a barrier's tags are read against it.

The facts are from the OpenStreetMap wiki: Key:access, Key:oneway, Key:oneway:bicycle, Barriers, and the
worldwide defaults of "OSM tags for routing/Access restrictions".
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

Tags = Mapping[str, str]


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


@dataclass(frozen=True)
class Mode:
    label: str
    speed: tuple[float, ...] | None  # km/h; None goes by each road's limit
    access_keys: tuple[str, ...]  # the most specific first
    oneway_keys: tuple[str, ...]
    highways: frozenset[str]  # open unless a tag closes them; the others are closed unless one opens them
    barriers: frozenset[str]  # likewise


_MOTORWAYS = _words("motorway motorway_link")
_ROADS = _words(
    "trunk trunk_link primary primary_link secondary secondary_link tertiary tertiary_link "
    "unclassified residential living_street service road"
)
_FOOTWAYS = _words("footway pedestrian steps corridor platform elevator")
# Any other value, such as construction or proposed, is no street whatever its access tags say.
HIGHWAYS = _MOTORWAYS | _ROADS | _FOOTWAYS | _words("track path cycleway bridleway busway")

_GATES = _words(
    "gate lift_gate swing_gate sliding_gate sliding_beam bump_gate hampshire_gate entrance toll_booth "
    "border_control cattle_grid sally_port height_restrictor arch kerb no"
)
_CAR_STOPS = _words(
    "bollard block chain rope bar planter jersey_barrier log bus_trap sump_buster cycle_barrier "
    "motorcycle_barrier wicket_gate"
)
_STILES = _words("stile horse_stile kissing_gate turnstile full-height_turnstile")

MODES = {
    "walk": Mode(
        label="on foot",
        speed=(3.5, 4.5, 5.5),
        access_keys=("foot", "access"),
        oneway_keys=("oneway:foot",),
        highways=_ROADS | _FOOTWAYS | {"track", "path"},
        barriers=_GATES | _CAR_STOPS | _STILES,
    ),
    "bike": Mode(
        label="by bicycle",
        speed=(12, 15, 18),
        access_keys=("bicycle", "vehicle", "access"),
        oneway_keys=("oneway:bicycle", "oneway:vehicle", "oneway"),
        highways=_ROADS | {"track", "path", "cycleway"},
        barriers=_GATES | _CAR_STOPS,
    ),
    "drive": Mode(
        label="by car",
        speed=None,
        access_keys=("motorcar", "motor_vehicle", "vehicle", "access"),
        oneway_keys=("oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway"),
        highways=_ROADS | _MOTORWAYS,
        barriers=_GATES,
    ),
}

_OPEN = _words("yes designated official permissive destination discouraged optional_sidepath dismount")
_CLOSED = _words(
    "no private customers delivery permit residents agricultural forestry military emergency psv bus "
    "use_sidepath"
)
# Whether one may go along the way as it is drawn, and against it.
_ONEWAY = {
    **dict.fromkeys(("yes", "true", "1"), (True, False)),
    **dict.fromkeys(("-1", "reverse"), (False, True)),
    **dict.fromkeys(("no", "false", "0", "alternating"), (True, True)),
    "reversible": (False, False),  # it changes by the hour, so neither way can be promised
}
_CYCLE_LANES = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")

# What the keys that are read here begin with, up to any colon.
KEYS = _words("highway junction motorroad cycleway oneway barrier locked").union(
    *(mode.access_keys for mode in MODES.values())
)


def directions(mode: Mode, tags: Tags) -> tuple[bool, bool]:
    """Whether the mode may go along the way as it is drawn, and against it."""
    forward, backward = _oneway(mode, tags)
    return _may_go(mode, tags, "forward", forward), _may_go(mode, tags, "backward", backward)


def is_pushed(mode: Mode, tags: Tags) -> bool:
    return "bicycle" in mode.access_keys and tags.get("bicycle") == "dismount"


def passes(mode: Mode, barrier: Tags) -> bool:
    stated = _stated(barrier, mode.access_keys)
    return barrier.get("locked") != "yes" and (
        barrier["barrier"] in mode.barriers if stated is None else stated
    )


def _may_go(mode: Mode, tags: Tags, direction: str, with_the_flow: bool) -> bool:
    own = mode.access_keys[:-1]
    if not with_the_flow:
        return bool(_stated(tags, (f"{key}:{direction}" for key in own)))
    stated = _stated(tags, (name for key in own for name in (f"{key}:{direction}", key)))
    if stated is not None:
        return stated
    if tags.get("motorroad") == "yes" and "motorway" not in mode.highways:
        return False
    # The general key only ever closes: access=yes on a footway does not let cars in.
    return tags["highway"] in mode.highways and _stated(tags, (f"access:{direction}", "access")) is not False


def _stated(tags: Tags, keys: Iterable[str]) -> bool | None:
    """What the first of the keys with a known value says."""
    for key in keys:
        values = {value.strip() for value in tags.get(key, "").split(";")}
        if values & (_OPEN | _CLOSED):
            return bool(values & _OPEN)
    return None


def _oneway(mode: Mode, tags: Tags) -> tuple[bool, bool]:
    key = next((key for key in mode.oneway_keys if tags.get(key) in _ONEWAY), None)
    if key:
        flows = [_ONEWAY[tags[key]]]
    else:
        implied = tags["highway"] in _MOTORWAYS or tags.get("junction") in ("roundabout", "circular")
        flows = [(True, not (implied and "oneway" in mode.oneway_keys))]
    if "bicycle" in mode.access_keys and key != "oneway:bicycle":
        for lane in _CYCLE_LANES:
            if tags.get(lane, "").startswith("opposite"):
                return True, True
            if tags.get(lane) not in ("no", "separate"):
                flows.append(_ONEWAY.get(tags.get(f"{lane}:oneway", ""), (False, False)))
    return any(forward for forward, _ in flows), any(backward for _, backward in flows)
