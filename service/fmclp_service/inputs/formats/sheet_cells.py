"""One cell of a workbook as a cell of a grid."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import Any

from fmclp_service.inputs.formats.grid import StoredNumber, Unusable

UNCALCULATED = Unusable(
    "=…", "the formula has no stored result. Open the workbook in a spreadsheet program and save it again."
)


def convert_cell(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unusable(str(value), f"the cell shows the error {value}. Correct it in the workbook.")
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value).replace("\u200b", "").strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return _stored_number(value, cell.number_format)
    shown = str(value).removesuffix(" 00:00:00")
    return Unusable(
        shown,
        f"the cell holds a date or time ({shown}), perhaps because the spreadsheet took what was typed "
        "for one. Format the column as number or text and type the value again.",
    )


def _stored_number(value: float, number_format: str) -> str:
    if not -math.inf < value < 1e300:
        return Unusable(str(value), "the number is too large. Correct it in the workbook.")
    # A formula's 80.00000000000001 is 80; a figure that really has many digits keeps them all.
    short = float(f"{value:.12g}")
    if short == float(f"{value:.15g}"):
        value = short
    text = str(int(value)) if value == int(value) else repr(value)
    mask = _zero_mask(number_format)
    return StoredNumber(_padded(text, mask) if mask and text[0] != "-" else text, float(value))


@lru_cache(maxsize=256)
def _zero_mask(number_format: str) -> str | None:
    """A format that shows leading zeros, such as `00000`, `00000-000` or `000000000.00`."""
    mask = re.sub(r'[\\"]', "", number_format.partition(";")[0])
    return mask if re.fullmatch(r"00+([- ]0+)*(\.0+)?", mask) else None


def _padded(text: str, mask: str) -> str:
    whole, _, decimals = text.partition(".")
    whole_mask, _, decimals_mask = mask.partition(".")
    digits = list(whole.zfill(whole_mask.count("0")))
    shown = [digits.pop() if place == "0" else place for place in reversed(whole_mask)]
    decimals = decimals.ljust(len(decimals_mask), "0")
    return "".join(digits + shown[::-1]) + (f".{decimals}" if decimals else "")
