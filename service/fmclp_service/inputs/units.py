"""Units of length and time."""

import re
from dataclasses import dataclass
from typing import Literal

from fmclp_worker.model.figures import clean


@dataclass(frozen=True)
class Unit:
    symbol: str
    name: str
    kind: Literal["length", "time"]
    size: float  # in metres or seconds

    def convert(self, value: float, to: "Unit") -> float:
        return value if self == to else float(clean(value * self.size / to.size))


METRES = Unit("m", "metres", "length", 1)
MINUTES = Unit("min", "minutes", "time", 60)
_SPELLINGS = {
    METRES: "m meter meters metre metres metros metri mtr",
    Unit("km", "kilometres", "length", 1000): "km kms kilometer kilometers kilometre kilometres kilometros",
    Unit("mi", "miles", "length", 1609.344): "mi mile miles",
    Unit("ft", "feet", "length", 0.3048): "ft foot feet",
    Unit("s", "seconds", "time", 1): "s sec secs second seconds sek sekunden segundos secondes",
    MINUTES: "min mins minute minutes minuten minutos minuti",
    Unit("h", "hours", "time", 3600): "h hr hrs hour hours std stunden horas heures",
}
UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}

_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+")
_RUN_TOGETHER = re.compile(r"(?:travel|drive|total)?(?:distance|dist|length|time|duration|radius)([a-z]+)")


def words_of(header: str) -> list[str]:
    """`Total_WalkTime` is total, walk, time."""
    return [word.lower() for word in _WORD.findall(header[:200])]


def unit_in(header: str) -> Unit | None:
    """The unit that a header states, as `Total_Miles` and `Distance (m)` do."""
    words = [found[1] if (found := _RUN_TOGETHER.fullmatch(word)) else word for word in words_of(header)]
    # `min_distance` is the least, and a lone letter may be anything unless it comes last.
    stated = [
        word
        for at, word in enumerate(words)
        if word in UNITS and (at == len(words) - 1 or (len(word) > 1 and (word != "min" or at > 0)))
    ]
    units = {UNITS[word] for word in stated}
    if len(units) > 1 and "min" in stated:
        units.discard(MINUTES)
    return units.pop() if len(units) == 1 else None
