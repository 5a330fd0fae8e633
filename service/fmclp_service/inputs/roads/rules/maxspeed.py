"""A road's speed limit in km/h, from its tags or else its class."""

import re

from fmclp_service.inputs.roads.rules.classes import Tags, class_of, words

# Traffic, lights and turns: a car averages this share of the limit, at worst, most likely and at best.
SHARES_OF_LIMIT = (0.5, 0.75, 1.0)
# Also holds between a place and its street.
LANE_LIMIT = 20.0

KEYS = frozenset({"maxspeed", "zone", "source:maxspeed"})

_MPH = 1.609344
_BY_CLASS = {
    "motorway": 110,
    "trunk": 80,
    "primary": 60,
    "secondary": 50,
    "tertiary": 40,
    "unclassified": 40,
    "motorway_link": 60,
    "trunk_link": 50,
    "primary_link": 40,
    "secondary_link": 40,
    "tertiary_link": 30,
    "residential": 30,
    "road": 30,
    "living_street": 10,
}
# On a smaller road, maxspeed=none only means that there is no sign.
_MAY_BE_UNLIMITED = words("motorway motorway_link trunk trunk_link primary")
_UNLIMITED = 130
_HIGHEST_CREDIBLE = 160
# A town's or a country's general limit says little of how fast one drives on a smaller road.
_DRIVEN_AT_ZONE_LIMIT = words("motorway trunk primary secondary tertiary")
# A country's own entry goes before the general one.
_BY_NAME = {
    "walk": 7,
    "living_street": 10,
    "bicycle_road": 30,
    "urban": 50,
    "rural": 90,
    "trunk": 100,
    "motorway": 120,
    "nsl_restricted": 30 * _MPH,
    "nsl_single": 60 * _MPH,
    "nsl_dual": 70 * _MPH,
    **{f"{country}:urban": 60 for country in ("ru", "by")},
    **{f"{country}:rural": 100 for country in ("de", "at")},
    **{f"{country}:rural": 80 for country in ("fr", "ch", "nl", "dk", "no", "fi")},
    **{f"{country}:motorway": 130 for country in ("de", "at", "fr", "it", "ro", "cz", "dk", "ua")},
    **{f"{country}:motorway": 70 * _MPH for country in ("gb", "uk")},
    "ru:motorway": 110,
}
_UNITS = {"": 1, "km/h": 1, "kmh": 1, "kph": 1, "mph": _MPH, "knots": 1.852}
_NUMBER = re.compile(r"(\d+(?:[.,]\d+)?)\s*([a-z/]*)")
_ZONE = re.compile(r"([a-z]{2})(?:-\w+)?:(?:zone:?)?(\w+)(?::\w+)?")


def speed_limit(tags: Tags, direction: str) -> float:
    """The limit for a car that goes `forward` or `backward` along the way."""
    way = class_of(tags)
    usual = _BY_CLASS.get(way, LANE_LIMIT)
    signed = (f"maxspeed:motorcar:{direction}", "maxspeed:motorcar", f"maxspeed:{direction}", "maxspeed")
    if limit := _first_limit(tags, signed):
        return limit
    if limit := _first_limit(tags, ("maxspeed:type", "source:maxspeed", "zone:maxspeed", "zone:traffic")):
        return limit if way in _DRIVEN_AT_ZONE_LIMIT else min(limit, usual)
    return usual


def _first_limit(tags: Tags, keys: tuple[str, ...]) -> float | None:
    unlimited = _UNLIMITED if class_of(tags) in _MAY_BE_UNLIMITED else None
    for key in filter(tags.__contains__, keys):
        parts = map(str.strip, re.split("[;|]", tags[key].lower()))
        limits = (unlimited if part == "none" else _read(part) for part in parts)
        if credible := [limit for limit in limits if limit and limit <= _HIGHEST_CREDIBLE]:
            return min(credible)
    return None


def _read(text: str) -> float | None:
    if number := _NUMBER.fullmatch(text):
        return float(number[1].replace(",", ".")) * _UNITS.get(number[2], 0)
    if zone := _ZONE.fullmatch(text):
        country, kind = zone.groups()
        if kind.isdecimal():
            return float(kind) * (_MPH if country in ("gb", "uk", "us") else 1)
        return _BY_NAME.get(f"{country}:{kind}", _BY_NAME.get(kind))
    return _BY_NAME.get(text)
