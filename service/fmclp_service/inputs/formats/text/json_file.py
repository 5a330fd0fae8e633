"""A JSON file to Python values, in whichever encoding it was saved."""

from typing import Any

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.sources import Source
from fmclp_service.inputs.formats.text.code_pages import settle_code_page
from fmclp_service.inputs.formats.text.encoding import decode
from fmclp_service.inputs.notes import Notes
from fmclp_service.schemas import BrokenJson, InvalidRequest, parse_json

# Byte-order marks, the zeros of UTF-16, white space, and the mark of a record in a sequence.
_BEFORE_JSON = b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n\x1e"


def first_character(source: Source) -> bytes:
    return source.data[:4096].lstrip(_BEFORE_JSON)[:1]


def may_be_json(source: Source) -> bool:
    """Also under a comment or in a Markdown fence, so that the refusal names that."""
    return first_character(source) in (b"{", b"[", b"/", b"`")


def read_json(source: Source, notes: Notes) -> Any:
    decoded = decode(source.data, source.name, source.encoding)
    decoded, garbled = settle_code_page(source.name, source.data, decoded, notes)
    if garbled:
        raise InputError(garbled)
    try:
        return parse_json(decoded.text.encode(), source.limits)
    except BrokenJson as error:
        raise InputError(f"{source.name}: {error}") from None
    except InvalidRequest as error:
        places = (
            f"{source.name}, at {fault.pointer}" if fault.path else source.name for fault in error.faults
        )
        raise InputError(
            *(f"{place}: {fault.detail}" for place, fault in zip(places, error.faults, strict=True))
        ) from None
