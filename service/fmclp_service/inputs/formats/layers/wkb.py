"""Well-known binary, in the hexadecimal text that PostGIS and other databases export."""

import io
import re
import struct
from typing import Any

# The byte order and the kind of shape: plain, with PostGIS's flags, or with ISO's thousands.
HEX_SHAPE = re.compile(
    r"(?:\\x|0x)?((?:01(?:0[1-7]00|e[9a-f]03|d[1-7]07|b[9a-f]0b)00[02468ace]0"
    r"|00[02468ace]000(?:000[1-7]|03e[9a-f]|07d[1-7]|0bb[9a-f]))(?:0{8}|[0-9a-f]{32,}))",
    re.IGNORECASE,
)
_KINDS = {1: "Point", 2: "LineString", 3: "Polygon", 4: "MultiPoint", 5: "MultiLineString", 6: "MultiPolygon"}

_HAS_Z, _HAS_M, _HAS_SYSTEM = 1 << 31, 1 << 30, 1 << 29


def geometry_of_hex(digits: str) -> tuple[dict[str, Any], str | None]:
    """As GeoJSON has it, and its reference system if it states one. Raises ValueError."""
    try:
        return _geometry(io.BytesIO(bytes.fromhex(digits)))
    except (struct.error, KeyError) as error:
        raise ValueError(error) from None


def _geometry(stream: io.BytesIO) -> tuple[dict[str, Any], str | None]:
    order = "<" if stream.read(1) == b"\x01" else ">"

    def whole() -> int:
        return int(struct.unpack(f"{order}I", stream.read(4))[0])

    code = whole()
    system = whole() if code & _HAS_SYSTEM else 0
    thousands, kind = divmod(code & 0xFFFF, 1000)
    axes = 2 + bool(code & _HAS_Z) + bool(code & _HAS_M) + thousands.bit_count()

    def nested(depth: int) -> list[Any]:
        if depth:
            return [nested(depth - 1) for _ in range(whole())]
        return list(struct.unpack(f"{order}{axes}d", stream.read(8 * axes)))

    geometry: dict[str, Any]
    if kind <= 3:
        geometry = {"type": _KINDS[kind], "coordinates": nested(kind - 1)}
    else:
        geometry = {"geometries": [_geometry(stream)[0] for _ in range(whole())]}
        if kind in _KINDS:
            geometry = {
                "type": _KINDS[kind],
                "coordinates": [it["coordinates"] for it in geometry["geometries"]],
            }
    return geometry, f"EPSG:{system}" if system else None
