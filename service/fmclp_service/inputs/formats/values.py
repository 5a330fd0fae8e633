"""A typed value, from a workbook, a layer or a data frame, as a cell of a grid."""

import datetime
import math
import unicodedata
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from fmclp_service.inputs.formats.grid import StoredNumber, Unusable


def cell_of(value: Any) -> str:
    if type(value) is float:
        return _stored_number(value)
    if isinstance(value, str):
        text = str(value) if value.isascii() else unicodedata.normalize("NFC", value).replace("\u200b", "")
        return (text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text).strip()
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | Integral) and abs(int(value)) < 1e300:
        return StoredNumber(str(value), float(value))
    if isinstance(value, Real | Decimal):
        return _stored_number(float(str(value)))
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        shown = str(value).removesuffix(" 00:00:00")
        return Unusable(
            shown,
            f"the cell holds a date or time ({shown}), perhaps because a spreadsheet took what was typed "
            "for one. Format the column as number or text and type the value again.",
        )
    kind = type(value).__name__
    return Unusable(f"<{kind}>", f"the cell holds a value of the type {kind}, not a number or text.")


def _stored_number(value: float) -> str:
    if not math.isfinite(value):
        return "" if math.isnan(value) else str(value)
    text = repr(value)
    if len(text) > 13:
        # A formula's 80.00000000000001 is 80; a figure that really has many digits keeps them all.
        short = float(f"{value:.12g}")
        if short == float(f"{value:.15g}"):
            value, text = short, repr(short)
    return StoredNumber(str(int(value)) if value.is_integer() and abs(value) < 1e30 else text, value)
