"""Whom a turn restriction binds."""

from fmclp_service.inputs.roads.rules.classes import Tags, words
from fmclp_service.inputs.roads.rules.modes import BIKE, DRIVE, WALK, Mode

# The values of a relation's `type`. An old style names the vehicle there.
TYPES = sorted({"restriction", *(f"restriction:{key}" for key in BIKE.keys + DRIVE.keys)})
KEYS = words("type restriction except hour_on day_on")

_TURNS = words("left_turn right_turn straight_on u_turn")
_SIGNS = words("no_entry no_exit no_turn") | {f"{word}_{turn}" for word in ("no", "only") for turn in _TURNS}


def binding_sign(mode: Mode, tags: Tags) -> str | None:
    """Such as `no_left_turn` or `only_straight_on`, if it holds for the mode at all hours."""
    own = [f"restriction:{key}" for key in mode.keys]
    if mode is WALK or tags["type"] not in ("restriction", *own) or "hour_on" in tags or "day_on" in tags:
        return None
    is_exempt = any(name.strip() in mode.keys for name in tags.get("except", "").replace(",", ";").split(";"))
    sign = next((tags[key] for key in own if key in tags), None if is_exempt else tags.get("restriction"))
    return sign if sign in _SIGNS else None
