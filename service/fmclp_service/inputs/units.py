"""Units of length and time."""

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
