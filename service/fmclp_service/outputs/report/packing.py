"""Compact forms of the page's data, each with a size that is known beforehand."""

import base64
from collections.abc import Sequence

import numpy as np
import orjson

from fmclp_service.outputs.report.wording import shorten
from fmclp_worker.model.arrays import Indices, Mask
from fmclp_worker.model.instance import Id

_BYTES_FOR_NAMES = 500_000


def script_json(value: object) -> bytes:
    """JSON that can stand inside a <script> element: without a "<", no text can end it."""
    return orjson.dumps(value).replace(b"<", rb"\u003c")


def pack(values: Indices | Mask, bits: int) -> str:
    """Small whole numbers in base64, `bits` to each, lowest bit first."""
    digits = (values.astype(np.uint8)[:, None] >> np.arange(bits, dtype=np.uint8)) & 1
    return base64.b64encode(np.packbits(digits, bitorder="little").tobytes()).decode()


def fit_names(ids: Sequence[Id]) -> list[str]:
    """The ids as text, shortened only if together they would take too much room."""
    names = [str(name) for name in ids]
    length = max(map(len, names), default=0)
    while length > 1 and len(script_json(names)) > _BYTES_FOR_NAMES:
        length = length * 3 // 4
        names = [shorten(name, length) for name in ids]
    return names
