"""The classes of ways, whatever the mode of travel."""

from collections.abc import Mapping

Tags = Mapping[str, str]


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


MOTORWAYS = words("motorway motorway_link")
ROADS = words(
    "trunk trunk_link primary primary_link secondary secondary_link tertiary tertiary_link "
    "unclassified residential living_street road"
)
FOOTWAYS = words("footway pedestrian steps platform pier")
# Any other highway, such as construction or proposed, is no street whatever its access tags say.
STREETS = (
    MOTORWAYS | ROADS | FOOTWAYS | words("service track path cycleway bridleway busway corridor elevator")
)
WATERS = words("river shore")

# The tags that make a way worth reading, with its class. The first that a way has decides.
CLASSES = {
    ("route", "ferry"): "ferry",
    ("route", "shuttle_train"): "ferry",
    **{("highway", street): street for street in sorted(STREETS)},
    ("man_made", "pier"): "pier",
    ("railway", "platform"): "platform",
    ("waterway", "river"): "river",
    ("waterway", "canal"): "river",
    ("waterway", "riverbank"): "shore",
    ("natural", "water"): "shore",
    ("natural", "coastline"): "shore",
}
_CLASS_KEYS = tuple(dict.fromkeys(key for key, _ in CLASSES))

# What the keys that are read here begin with, up to any colon.
KEYS = words("bridge tunnel motorroad").union(_CLASS_KEYS)


def class_of(tags: Tags) -> str:
    for key in _CLASS_KEYS:
        if key in tags and (key, tags[key]) in CLASSES:
            return CLASSES[key, tags[key]]
    return ""


def is_street(tags: Tags) -> bool:
    return class_of(tags) in STREETS


def has_frontage(tags: Tags) -> bool:
    """Whether one can step onto the way from beside it."""
    return is_street(tags) and _is_on_the_ground(tags) and not _is_motorway(tags)


def sides_of_obstacle(tags: Tags) -> int:
    """How many of an obstacle's two sides the line stands for. One shore alone may be that of a wet place."""
    if not _is_on_the_ground(tags):
        return 0
    return 2 if _is_motorway(tags) else {"river": 2, "shore": 1}.get(class_of(tags), 0)


def _is_motorway(tags: Tags) -> bool:
    return class_of(tags) in MOTORWAYS or tags.get("motorroad") == "yes"


def _is_on_the_ground(tags: Tags) -> bool:
    bridge, tunnel = tags.get("bridge", "no"), tags.get("tunnel", "no")
    return bridge in ("no", "boardwalk") and tunnel in ("no", "building_passage")
