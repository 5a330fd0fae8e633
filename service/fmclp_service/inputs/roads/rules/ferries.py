"""How long a ferry takes, and how long one may have to wait for it."""

import re

from fmclp_service.inputs.roads.rules.classes import Tags, words

# Assumptions, for a ferry with no tag `interval` or `duration`.
USUAL_INTERVAL_MINUTES = 20.0
_USUAL_METRES_PER_MINUTE = 10_000 / 60

KEYS = words("duration interval")

_NUMBER = r"(\d{1,4}(?:\.\d+)?)"
# Each gives hours, minutes and seconds.
_SPELLINGS = [
    re.compile(rf"(){_NUMBER}()"),
    re.compile(r"(\d{1,3}):(\d\d?)(?::(\d\d?))?"),
    re.compile(rf"(?:pt)?(?:{_NUMBER}h(?:ours?)?)?(?:{_NUMBER}m(?:in(?:ute)?s?)?)?(?:{_NUMBER}s)?"),
]


def crossing_minutes(tags: Tags, metres: float) -> float:
    """For the whole way, which is so long."""
    return _minutes(tags.get("duration", "")) or metres / _USUAL_METRES_PER_MINUTE


def longest_wait(tags: Tags) -> float:
    return _minutes(tags.get("interval", "")) or USUAL_INTERVAL_MINUTES


def _minutes(text: str) -> float:
    """0 for what cannot be read."""
    for spelling in _SPELLINGS:
        if found := spelling.fullmatch(text.lower().replace(" ", "")):
            hours, minutes, seconds = (float(part or 0) for part in found.groups())
            return 60 * hours + minutes + seconds / 60
    return 0
