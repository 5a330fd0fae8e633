"""Compact forms of the page's data."""

import base64
from collections.abc import Iterable, Sequence

import numpy as np
import orjson

from fmclp_service.outputs.account.wording import shorten
from fmclp_worker.model.arrays import Indices, Mask
from fmclp_worker.model.figures import clean
from fmclp_worker.model.instance import Id

_BYTES_FOR_NAMES = 500_000


def script_json(value: object) -> bytes:
    """JSON that can stand inside a <script> element: without a "<", no text can end it."""
    return orjson.dumps(value).replace(b"<", rb"\u003c")


def pack(values: Indices | Mask) -> tuple[list[int], str]:
    """Up to 256 different whole numbers: those that occur, and each value's place among them.

    The places are in base64, with as few bits to each as they need, lowest bit first.
    """
    palette, places = np.unique(values, return_inverse=True)
    bits = np.arange(max(len(palette) - 1, 0).bit_length(), dtype=np.uint8)
    digits = (places.astype(np.uint8)[:, None] >> bits) & 1
    return palette.astype(int).tolist(), base64.b64encode(
        np.packbits(digits, bitorder="little").tobytes()
    ).decode()


def plain(values: Iterable[float], digits: int = 14) -> list[float]:
    """Figures for JSON, in which whole numbers stay exact and lose their ".0"."""
    return [
        round(value) if abs(value) < 2**53 and value == round(value) else clean(value, digits)
        for value in values
    ]


def fit_names(ids: Sequence[Id]) -> list[str]:
    """The ids as text, shortened only if together they would take too much room."""
    names = [str(name) for name in ids]
    length = max(map(len, names), default=0)
    while length > 1 and len(script_json(names)) > _BYTES_FOR_NAMES:
        length = length * 3 // 4
        names = [shorten(name, length) for name in ids]
    return names
