"""Who may go along a way, in which direction, and who may pass a barrier."""

from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple

from fmclp_service.inputs.roads.rules.classes import FOOTWAYS, WATERS, Tags, class_of, words
from fmclp_service.inputs.roads.rules.modes import BIKE, DRIVE, MODES, WALK, Mode


class Access(IntEnum):
    """From the most open to the least. The middle two serve the places on and behind them alone."""

    PUBLIC = 0
    DESTINATION = 1
    PRIVATE = 2
    CLOSED = 3


class Passage(NamedTuple):
    """A way in one direction."""

    access: Access
    pushed: bool = False
    against_traffic: bool = False


_VALUES = {
    value: access
    for access, values in {
        Access.PUBLIC: "yes designated official permissive public allowed discouraged use_sidepath "
        "optional_sidepath dismount",
        Access.DESTINATION: "destination",
        Access.PRIVATE: "private customers delivery permit residents",
        Access.CLOSED: "no agricultural forestry military restricted emergency psv bus",
    }.items()
    for value in values.split()
}
# Whether one may go along the way as it is drawn, and against it.
_ONEWAY = {
    **dict.fromkeys(("yes", "true", "1"), (True, False)),
    **dict.fromkeys(("-1", "reverse"), (False, True)),
    **dict.fromkeys(("no", "false", "0", "alternating"), (True, True)),
    "reversible": (False, False),  # it changes by the hour, so neither way can be promised
}
_CYCLE_LANES = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")
_CLOSED = Passage(Access.CLOSED)

# A node with one of these may stop somebody.
NODE_KEYS = words("barrier access").union(*(mode.keys for mode in MODES.values()))
# What the keys that are read here begin with, up to any colon.
KEYS = NODE_KEYS.union(
    words("junction cycleway oneway locked bollard tracktype"),
    (key for mode in MODES.values() for key, _ in mode.closing_tags),
)


def passages(mode: Mode, tags: Tags) -> tuple[Passage, Passage]:
    """How the mode may go along the way as it is drawn, and against it."""
    if class_of(tags) in WATERS or any(tags.get(key) == value for key, value in mode.closing_tags):
        return _CLOSED, _CLOSED
    forward, backward = _oneway(mode, tags)
    return _passage(mode, tags, "forward", forward), _passage(mode, tags, "backward", backward)


def node_access(mode: Mode, tags: Tags) -> Access:
    if "barrier" not in tags and tags.get("highway") == "crossing":
        return Access.PUBLIC  # its tags are for those who cross the street
    if (stated := _stated(tags, (*mode.keys, "access"))) is not None:
        return stated
    if tags.get("barrier") in mode.barriers and tags.get("bollard") != "rising":
        return Access.CLOSED
    return Access.PRIVATE if tags.get("locked") == "yes" else Access.PUBLIC


def _passage(mode: Mode, tags: Tags, direction: str, with_the_flow: bool) -> Passage:
    access = _access(mode, tags, direction)
    if not with_the_flow:
        exempt = _stated(tags, (f"{key}:{direction}" for key in mode.keys))
        if exempt is None and mode is BIKE and not _is_oneway_by_nature(tags):
            return Passage(max(access, _on_foot(tags, direction)), pushed=True, against_traffic=True)
        access = Access.CLOSED if exempt is None else exempt
    if mode is not BIKE:
        return Passage(access)
    if class_of(tags) in FOOTWAYS and _stated(tags, mode.keys) is None:
        return Passage(max(access, _on_foot(tags, direction)), pushed=True)
    too_rough = class_of(tags) == "steps" or tags.get("smoothness") == "impassable"
    return Passage(access, pushed=too_rough or tags.get("bicycle") == "dismount")


def _on_foot(tags: Tags, direction: str) -> Access:
    return passages(WALK, tags)[direction == "backward"].access


def _access(mode: Mode, tags: Tags, direction: str) -> Access:
    own = _stated(tags, (name for key in mode.keys for name in (f"{key}:{direction}", key)))
    if own is not None:
        return own
    general = _stated(tags, (f"access:{direction}", "access"))
    return max(_by_class(mode, tags, general is Access.PUBLIC), general or Access.PUBLIC)


def _by_class(mode: Mode, tags: Tags, said_to_be_public: bool) -> Access:
    way = class_of(tags)
    if mode is DRIVE:
        if way in ("track", "pedestrian") and said_to_be_public:
            return Access.PUBLIC
        if way == "track" and tags.get("tracktype") not in ("grade4", "grade5"):
            return Access.DESTINATION
        if way == "ferry" and _stated(tags, ("foot", "bicycle")) is Access.PUBLIC and not said_to_be_public:
            return Access.CLOSED  # it names its passengers, and cars are not among them
    elif tags.get("motorroad") == "yes":
        return Access.CLOSED
    return Access.PUBLIC if way in mode.classes else Access.CLOSED


def _stated(tags: Tags, keys: Iterable[str]) -> Access | None:
    """What the first of the keys with a known value says. Of several values, the most open holds."""
    for key in keys:
        if key in tags and (known := _VALUES.keys() & map(str.strip, tags[key].split(";"))):
            return min(_VALUES[value] for value in known)
    return None


def _is_oneway_by_nature(tags: Tags) -> bool:
    return class_of(tags) == "motorway" or tags.get("junction") in ("roundabout", "circular")


def _oneway(mode: Mode, tags: Tags) -> tuple[bool, bool]:
    keys = [f"oneway:{key}" for key in mode.keys]
    if mode is not WALK or class_of(tags) in ("steps", "ferry"):
        keys.append("oneway")
    key = next((key for key in keys if tags.get(key) in _ONEWAY), None)
    flows = [_ONEWAY[tags[key]] if key else (True, mode is WALK or not _is_oneway_by_nature(tags))]
    if mode is BIKE and key != "oneway:bicycle":
        if tags.get("cycleway:both") in ("lane", "track") and not _is_oneway_by_nature(tags):
            return True, True
        for lane in _CYCLE_LANES:
            if tags.get(lane, "").startswith("opposite"):
                return True, True
            if tags.get(lane) not in ("no", "separate"):
                flows.append(_ONEWAY.get(tags.get(f"{lane}:oneway", ""), (False, False)))
    return any(forward for forward, _ in flows), any(backward for _, backward in flows)
